"""A home battery, through each way of controlling one."""

from dataclasses import replace
from math import pi, sin

from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
import pytest

from custom_components.loadflex.engine.home import Home
from loadflex_cli.simulation.battery import Battery

from .battery_hardware import SOC, inverter_with
from .house import HOUR, MINUTE, SECOND, SLICE, ZONE, at


async def external(house, *parts, soc=0.5, **limits):
    inverter = await inverter_with(house, *parts, soc=soc)
    return inverter, await inverter.install(mode="external", **limits)


async def test_power_is_set_before_the_mode_and_restored_after_it(house):
    inverter, battery = await external(
        house, "select", "powers", allow_grid_export=True
    )
    inverter.delay = 4 * SECOND
    await battery.schedule("12:15", energy_kwh=[0.5, 0.5, -0.75, 0])
    assert (battery.status, battery.next_start) == ("scheduled", at("12:15"))
    await house.until("12:15:02")
    assert inverter.writes == [("charge power", 2000)]
    await house.until("13:20")
    assert inverter.writes == [
        ("charge power", 2000),
        ("mode", "force_charge"),
        ("discharge power", 3000),
        ("mode", "force_discharge"),
        ("charge power", 5000),
        ("mode", "hold"),
        ("discharge power", 5000),
        ("mode", "self_consumption"),
    ]
    assert battery.activities == [
        *("scheduled", "started", "finished", "started", "finished"),
        *("interrupted", "resumed"),
    ]


@pytest.mark.parametrize(
    ("unit", "sign", "values"),
    [("W", 1, [2000, -1000, 10, 0]), ("kW", -1, [-2, 1, -0.01, 0])],
)
async def test_a_signed_number_in_either_unit_and_sign(house, unit, sign, values):
    inverter = await inverter_with(house)
    await inverter.with_signed_number(unit, sign)
    battery = await inverter.install(allow_grid_export=True)
    await battery.schedule("12:15", energy_kwh=[0.5, -0.25, 0])
    await house.until("13:05")
    assert [value for _, value in inverter.writes] == values


async def test_one_remote_option_with_a_signed_power(house):
    inverter = await inverter_with(house, "select")
    await inverter.add_number("power", "power_control_entity", 700, (-5000, 5000, 1))
    inverter.settings |= {
        "discharge_option": "force_charge",
        "hold_option": "force_charge",
    }
    battery = await inverter.install(allow_grid_export=True)
    await battery.schedule("12:15", energy_kwh=[-0.25, 0])
    await house.until("12:50")
    assert [value for _, value in inverter.writes] == [
        *(-1000, "force_charge", 0, "self_consumption", 700)
    ]


async def test_a_switch_runs_for_the_share_of_the_slice_that_the_energy_needs(house):
    inverter, battery = await external(house, "switch")
    await battery.schedule("12:15", energy_kwh=[0.5])
    await house.until("12:20:59")
    assert inverter.twin.power_kw == 5
    await house.until("12:21:01")
    assert inverter.writes == [("force charge", True), ("force charge", False)]
    with pytest.raises(ServiceValidationError, match="no control that makes it disch"):
        await battery.schedule("13:00", energy_kwh=[-0.1])


async def test_a_script_runs_again_for_a_new_power(house):
    inverter = await inverter_with(house, "powers")
    sequences = {
        mode: {"sequence": [{"event": "told", "event_data": {"mode": mode}}]}
        for mode in ("charge", "normal")
    }
    assert await async_setup_component(house.hass, "script", {"script": sequences})

    async def told(event):
        inverter.writes.append(event.data["mode"])

    house.hass.bus.async_listen("told", told)
    inverter.settings |= {
        "control_entity": "script.charge",
        "normal_control_entity": "script.normal",
    }
    battery = await inverter.install()
    await battery.schedule("12:15", energy_kwh=[0.5, 0.5, 1])
    await house.until("13:05")
    assert inverter.writes == [
        *(("charge power", 2000), "charge", ("charge power", 4000), "charge"),
        *("normal", ("charge power", 5000)),
    ]
    assert battery.status == "idle"


@pytest.mark.parametrize(
    ("limits", "values", "message"),
    [
        ({}, {"energy_kwh": [1.5]}, "6 kW, but the most power .* is 5 kW"),
        ({"max_soc": 60}, {"energy_kwh": [1, 1]}, "Step 2 .* highest charge of 60"),
        (
            {"allow_grid_export": True, "reserve": 35},
            {"energy_kwh": [-1, -1, 1]},
            "Step 2 .* below its reserve of 35",
        ),
        ({}, {"energy_kwh": [-0.5]}, "may not export"),
        ({"allow_grid_charging": False}, {"energy_kwh": [0.5]}, "may not charge from"),
        ({"window_end": "13:20"}, {"energy_kwh": [0.5, 0.5]}, "00:00 to 13:20"),
        ({}, {"temperature": [20]}, "not of temperatures"),
        ({}, {}, "needs energy_kwh"),
    ],
)
async def test_a_schedule_that_breaks_a_limit_is_refused(
    house, limits, values, message
):
    inverter, battery = await external(house, "select", "powers", **limits)
    with pytest.raises(ServiceValidationError, match=message):
        await battery.schedule("13:00", **values)
    await house.until("13:20")
    assert inverter.writes == []


async def test_limits_that_leave_no_range_are_refused(house):
    _, battery = await external(house, "select", max_soc=80)
    with pytest.raises(ServiceValidationError, match="must be below"):
        await battery.set(reserve=80)
    assert battery["reserve"] == "10"


async def test_offers_are_renewed_and_their_extremes_can_be_scheduled(house):
    inverter, battery = await external(
        house, "select", "powers", soc=0.3, allow_grid_export=True
    )
    first = await battery.offer()
    await house.until("12:20")
    offer = await battery.offer()
    assert (first["earliest_start"], offer["earliest_start"]) == (
        at("12:15"),
        at("12:30"),
    )
    least = [each["min_kwh"] for each in offer["slices"]]
    await house.call(
        "set_schedule", offer_id=offer["id"], start=at("12:30"), energy_kwh=least
    )
    await house.until("13:35")
    assert inverter.twin.soc == pytest.approx(0.1, abs=0.015)
    await battery.reject()
    assert await battery.offer() is None
    await house.until("13:46")
    assert (await battery.offer())["earliest_start"] == at("14:00")


async def test_the_baseline_of_an_offer_is_normal_operation(house):
    inverter, battery = await external(house, "select")
    await house.call(
        "set_schedule", offer_id=(await battery.offer())["id"], start=at("12:15")
    )
    await house.until("13:20")
    assert inverter.writes == []


async def test_a_discharge_is_given_back_when_the_meter_shows_export(house):
    inverter = await inverter_with(house, "select", "powers")
    inverter.metered = True
    inverter.load = lambda now: 3.0 if now < at("12:25") or now.minute % 10 else 0.5
    battery = await inverter.install()
    await battery.schedule("12:15", energy_kwh=[-0.5] * 4)
    await house.until("12:24")
    assert inverter.twin.power_kw == -2
    await house.until("13:20")
    assert inverter.exported_kwh == pytest.approx(0, abs=0.001)
    assert len(inverter.writes) == 4


async def test_a_charge_is_given_back_when_the_sun_goes(house):
    inverter = await inverter_with(house, "select", "powers")
    inverter.metered = True
    inverter.load = lambda now: -3.0 if now < at("12:25") else -0.5
    battery = await inverter.install(allow_grid_charging=False)
    await battery.schedule("12:15", energy_kwh=[0.5] * 2)
    await house.until("12:24")
    assert inverter.twin.power_kw == 2
    await house.until("12:26")
    assert (inverter.twin.power_kw, battery.reason) == (0.5, "self_consumption")


async def test_the_reserve_is_held_at_night_and_the_sun_let_in(house):
    inverter = await inverter_with(house, "select", soc=0.35)
    inverter.metered = True
    inverter.load = lambda now: 1.0 if now < at("15:00") else -2.0
    battery = await inverter.install(reserve=30)
    await house.until("14:55")
    assert (battery.status, battery.reason) == ("interrupted", "battery_reserve")
    assert inverter.lowest_soc > 0.28
    await house.until("15:30")
    assert inverter.twin.power_kw == 2
    assert len(inverter.writes) == 2


async def test_run_now_stops_at_the_top_though_the_sensor_hangs(house):
    inverter, battery = await external(house, "switch", max_soc=80)
    inverter.soc_reports = False
    await battery.run_now()
    assert (battery.status, battery.reason) == ("boosting", "run_now")
    await house.until("14:00")
    assert inverter.twin.soc == pytest.approx(0.8, abs=0.015)


async def test_without_a_state_of_charge_it_runs_normally(house):
    inverter, battery = await external(house, "select")
    await battery.run_now()
    inverter.soc_reports = False
    house.hass.states.async_set(SOC, "unavailable")
    await house.wait(6 * MINUTE)
    assert (inverter.twin.mode, battery.reason) == (
        "self_consumption",
        "sensor_unavailable",
    )
    with pytest.raises(ServiceValidationError, match="is not known"):
        await battery.schedule("13:00", energy_kwh=[0.5])


async def test_a_mode_chosen_by_hand_stays_until_its_owner_ends_it(house):
    inverter, battery = await external(house, "select", "powers")
    await battery.schedule("12:00", energy_kwh=[0.1] * 20)
    await house.wait(10 * MINUTE)
    inverter.mode.take("backup")
    await house.until("15:00")
    assert (battery.status, inverter.mode.held) == ("overridden", "backup")
    assert inverter.twin.charge_limit_kw == 5
    inverter.mode.take("self_consumption")
    await house.wait(MINUTE)
    assert inverter.mode.held == "force_charge"


@pytest.mark.parametrize("part", ["signed_number", "buttons"])
async def test_a_change_by_hand_pauses_control(house, part):
    inverter, battery = await external(house, part)
    await battery.schedule("12:00", energy_kwh=[0.2] * 16)
    await house.wait(2 * MINUTE)
    if part == "buttons":
        await house.call("button.press", entity_id="button.force_discharge")
    else:
        inverter.number.take(-500)
    await house.until("14:01")
    assert (battery.status, inverter.twin.mode) == ("overridden", "force_discharge")
    await house.until("14:16")
    assert inverter.twin.mode == "force_charge"


@pytest.mark.parametrize("parts", [("select", "powers"), ("buttons", "powers")])
@pytest.mark.parametrize("crash", [False, True])
async def test_it_is_given_back_at_a_stop_and_carries_on(house, parts, crash):
    inverter, battery = await external(house, *parts)
    twin, away = inverter.twin, []
    await battery.schedule("12:00", energy_kwh=[0.5] * 2)
    await house.wait(10 * MINUTE)
    await house.restart(crash=crash, meanwhile=lambda: away.append(twin.power_kw))
    assert away == [2 if crash else 0]
    await house.wait(MINUTE)
    assert (twin.power_kw, battery.reason) == (2, "outside_schedule")
    await house.restart(at("12:40"), crash=crash)
    assert (twin.mode, twin.charge_limit_kw) == ("self_consumption", 5)


async def test_a_reload_or_a_missed_poll_writes_nothing(house):
    inverter, battery = await external(house, "select", "powers")
    await battery.schedule("12:00", energy_kwh=[0.5] * 2)
    await house.wait(10 * MINUTE)
    await house.hass.config_entries.async_reload(house.entry.entry_id)
    inverter.mode.reachable(False)
    await house.wait(MINUTE)
    inverter.mode.reachable(True)
    await house.wait(MINUTE)
    assert len(inverter.writes) == 2


async def test_a_power_that_is_not_taken_keeps_the_mode_unsent(house):
    inverter, battery = await external(house, "select", "powers")
    inverter.deaf = True
    await battery.schedule("12:00", energy_kwh=[0.5] * 2)
    await house.wait(5 * MINUTE)
    assert {name for name, _ in inverter.writes} == {"charge power"}
    assert (battery.reason, house.issues) == ("command_failed", {"command_failed"})


async def test_a_flat_price_neither_dumps_nor_cycles_it(house):
    inverter = await inverter_with(house, "select", "powers", soc=0.9)
    await inverter.install(allow_grid_export=True)
    await house.set_prices()
    await house.wait(HOUR)
    assert inverter.writes == []


@pytest.mark.parametrize(
    ("limits", "action", "written"),
    [
        ({}, "charge", True),
        ({"mode": "observe"}, "charge", False),
        ({"wear_cost": 0.25}, "normal", False),
        ({"allow_grid_charging": False}, "normal", False),
    ],
)
async def test_a_cheap_hour_is_used_if_the_limits_allow(house, limits, action, written):
    inverter = await inverter_with(house, "select", "powers", soc=0.1)
    battery = await inverter.install(**limits)
    await house.set_prices(cheap=("12:00", "13:00", 0.1))
    await house.wait(10 * MINUTE)
    assert battery.attributes("status")["action"] == action
    assert bool(inverter.writes) is written


def price(now):
    hour = now.astimezone(ZONE).hour
    return 0.12 if 1 <= hour < 5 else 0.5 if 17 <= hour < 21 else 0.3


def usual_load(now):
    local = now.astimezone(ZONE)
    hour = local.hour + local.minute / 60
    sun = 1.8 * sin((hour - 9) * pi / 6) if 9 < hour < 15 else 0
    return (1.8 if 17 <= hour < 22 else 0.6) - sun


def real_load(now):
    return usual_load(now) + 0.25 * sin(now.timestamp() / 700)


@pytest.mark.parametrize("known", [True, False])
async def test_two_days_beat_self_consumption_with_few_writes(
    house, monkeypatch, known
):
    outlook = Home.outlook

    def with_forecast(home, now):
        found = outlook(home, now)
        return found and replace(
            found, base_load_kw=[usual_load(each) for each in found.edges[:-1]]
        )

    if known:
        monkeypatch.setattr(Home, "outlook", with_forecast)
    inverter = await inverter_with(house, "select", "powers")
    inverter.load, inverter.price, inverter.metered = real_load, price, known
    inverter.poll = SLICE
    battery = await inverter.install(wear_cost=0.0)
    start = house.now
    slots = [start + index * SLICE for index in range(4 * 96)]
    await house.call(
        "set_prices", prices=[{"start": x, "price": price(x)} for x in slots]
    )
    await battery.schedule("13:00", energy_kwh=[0.5, 0.5])
    await house.until("13:20")
    assert inverter.twin.power_kw == 2
    await house.until("12:00", days=2)

    alone, bill = Battery(name="Alone", floor=0.1), 0.0
    for slot in slots[:192]:
        alone.home_kw = real_load(slot)
        bill += max(alone.advance(SLICE) + alone.home_kw / 4, 0) * price(slot)
    assert inverter.bill < (0.85 if known else 0.95) * bill
    assert inverter.exported_kwh < 0.05
    assert len(inverter.writes) < 60
    assert battery.attributes("status")["savings_counted"] is known
    saved = bill - inverter.bill if known else 0
    assert float(battery["savings"]) == pytest.approx(saved, rel=0.1)
    assert inverter.lowest_soc > (0.085 if known else 0.049)
