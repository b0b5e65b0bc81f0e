"""A car that must be ready by a time."""

import logging

from homeassistant.components import persistent_notification
from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
import pytest

from .charger_hardware import install_car
from .hardware import Machine, Plug
from .house import HOUR, MINUTE, at

NIGHT = (at("01:00", 1), at("05:00", 1), 0.10)


async def come_home(house, *args, soc=0.4, **settings):
    box, device = await install_car(house, *args, **settings)
    await house.set_prices(night=NIGHT)
    house.freezer.move_to(at("18:00"))
    await box.arrive(soc)
    return box, device


@pytest.mark.parametrize("plug", ["binary_sensor.car_plug", None])
async def test_a_car_that_starts_by_itself_is_paused_until_the_cheap_hours(house, plug):
    box, device = await come_home(house, plugged_in_entity=plug)
    assert (box.plug.relay, device.status) == (False, "scheduled")
    assert device.next_start == at("01:00", 1)
    await house.until("06:59", 1)
    assert box.car.soc == pytest.approx(0.8, abs=0.01)
    assert box.kwh(*NIGHT[:2]) == pytest.approx(box.kwh(at("12:00"), house.now))
    assert len(box.plug.switched) == 3
    assert device.reason == "target_reached"
    assert device.activities == ["held", "scheduled", "started", "finished"]
    saved = box.kwh(*NIGHT[:2]) * 0.2
    assert float(device["savings"]) == pytest.approx(saved, abs=0.05)
    await box.leave(5)
    assert box.plug.relay


async def test_a_charger_is_not_left_off_for_the_next_car(house):
    box, device = await come_home(house, plugged_in_entity=None)
    await house.until("08:00", 1)
    assert not box.plug.relay
    assert box.car.soc < 0.81
    await box.leave()
    await house.until("09:10", 1)
    assert (box.plug.relay, device.reason) == (True, "ready")


async def test_a_target_out_of_reach_means_charge_now_and_say_so(house):
    box, device = await install_car(
        house, car={"onboard_kw": 7}, max_power_kw=7, capacity_kwh=57
    )
    await house.set_prices(now=("12:00", "14:00", 0.9))
    await device.set(ready_by="14:01")
    await box.arrive(0.3)
    assert (device.status, device.reason) == ("running", "target_out_of_reach")
    assert device.attributes("status")["shortfall_kwh"] == pytest.approx(16, abs=0.1)
    await house.until("14:01")
    assert box.kwh(at("12:00"), house.now) == pytest.approx(14)
    assert device.activities.count("deadline_at_risk") == 1
    assert box.plug.commands == 0


async def test_seventy_minutes_take_five_slices(house):
    box, _ = await come_home(house, soc=0.58)
    (plan,) = (await house.ask("get_plan"))["devices"]
    assert sum(power > 0 for power in plan["power_kw"]) == 5
    assert not box.plug.relay


async def test_without_its_state_of_charge_it_goes_by_the_meter(house, caplog):
    caplog.set_level(logging.INFO, "custom_components.loadflex")
    box, device = await come_home(house)
    await house.until("00:50", 1)

    def doze():
        box.shows_soc = False
        box.report()

    await house.restart(meanwhile=doze)
    assert device.next_start == at("01:00", 1)
    await house.until("06:00", 1)
    assert box.car.soc == pytest.approx(0.79, abs=0.01)
    assert device.reason == "target_reached"
    assert caplog.text.count("shows no state of charge") == 1


async def test_a_sleeping_car_is_woken(house):
    box, device = await come_home(house, car={"sleeps_after": 1800})
    await house.until("07:00", 1)
    assert box.car.soc == pytest.approx(0.8, abs=0.01)
    assert "deadline_at_risk" not in device.activities


async def test_a_car_whose_power_is_polled_every_ten_minutes_is_not_woken(house):
    box, _ = await come_home(house)
    await house.until("00:59", 1)
    box.polled_at = at("01:10", 1)
    await house.until("01:14", 1)
    assert [on for _, on in box.plug.switched] == [False, True]


async def test_a_car_that_will_not_wake_is_reported_and_then_replanned(house):
    box, device = await come_home(
        house, car={"sleeps_after": 1800, "wake_ups_needed": 99}
    )
    await house.until("02:00", 1)
    notifications = persistent_notification._async_get_or_create_notifications  # noqa: SLF001
    assert [on for _, on in box.plug.switched] == [False, True] * 4
    assert (device.status, device.reason) == ("needs_start", "did_not_start")
    assert device.activities.count("deadline_at_risk") == 1
    assert len(notifications(house.hass)) == 1
    await box.arrive()
    await house.until("07:00", 1)
    assert box.car.soc == pytest.approx(0.8, abs=0.01)
    assert not notifications(house.hass)


@pytest.mark.parametrize("how", ["run_now", "started_by_hand"])
async def test_a_person_has_it_charge_until_full(house, how):
    box, device = await come_home(house, soc=0.7)
    await house.wait(10 * MINUTE)
    if how == "run_now":
        await device.run_now()
    else:
        box.plug.press(True)
    await house.wait(HOUR)
    assert (device.status, device.reason) == ("overridden", how)
    with pytest.raises(ServiceValidationError, match="by hand"):
        await device.schedule("23:00")
    await house.until("23:30")
    assert box.car.soc > 0.99
    await box.leave(20)
    await box.arrive()
    assert device.status == "scheduled"


async def test_what_a_person_switched_off_stays_off_until_the_next_plug_in(house):
    box, device = await come_home(house)
    await house.until("01:30", 1)
    box.plug.press(False)
    await house.wait(MINUTE)
    await house.restart()
    await house.until("03:00", 1)
    assert (box.plug.relay, device.reason) == (False, "switched_off")
    await box.leave()
    assert not box.plug.relay
    await box.arrive()
    assert box.plug.relay
    await device.set(mode="observe")
    assert box.plug.relay


async def test_a_wallbox_that_switches_itself_on_at_plug_in_is_still_paused(house):
    box, device = await come_home(house)
    await house.wait(MINUTE / 4)
    box.plug.press(True)
    await house.wait(MINUTE)
    assert (box.plug.relay, device.status) == (False, "scheduled")


@pytest.mark.parametrize(("unit", "least"), [("A", 6), ("A", 0), ("W", 0), ("kW", 6)])
async def test_a_schedule_sets_the_power(house, unit, least):
    box, device = await come_home(house, unit, least, max_power_kw=None)
    energies = [1.725, 2.76, 0, 1.035]
    await device.schedule("18:15", energy_kwh=energies)
    await house.until("18:20")
    assert box.car.amps == pytest.approx(10)
    await house.until("19:30")
    slices = [at("18:15") + index * 15 * MINUTE for index in range(5)]
    drawn = [box.kwh(start, start + 15 * MINUTE) for start in slices]
    assert drawn == pytest.approx([*energies, 0], abs=0.01)
    assert max(box.setting.amps_set) <= 16
    await house.call("switch.turn_off", entity_id="switch.loadflex_enabled")
    assert (box.plug.relay, box.car.amps) == (True, 16)


async def test_a_current_that_a_person_sets_is_kept(house):
    box, device = await come_home(house, "A", 0)
    await house.wait(10 * MINUTE)
    assert box.car.amps == 0
    await house.call("number.set_value", entity_id=box.setting.entity_id, value=8)
    await house.wait(HOUR)
    assert (box.car.amps, device.status) == (8, "overridden")


async def test_a_switch_gives_a_small_slice_its_energy(house):
    box, device = await come_home(house)
    box.stale_when_off = True
    await device.schedule("18:15", energy_kwh=[1, 2])
    await house.until("19:00")
    assert box.kwh(at("18:15"), at("18:30")) == pytest.approx(1, abs=0.05)
    assert box.kwh(at("18:30"), at("19:00")) == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize(
    ("start", "values", "message"),
    [
        ("19:00", {"energy_kwh": [4]}, "takes 0 to 11 kW"),
        ("19:00", {"energy_kwh": [-1]}, "takes 0 to 11 kW"),
        ("19:00", {"energy_kwh": [2.7] * 12}, "Target charge"),
        ("19:00", {"temperature": [20]}, "not of temperatures"),
        (at("06:00", 1), {}, "short at Ready by"),
        (at("08:30", 1), {"energy_kwh": [1]}, "control window"),
    ],
)
async def test_a_schedule_that_breaks_a_limit_is_refused(house, start, values, message):
    _, device = await come_home(house)
    await device.set(window_start="17:00", window_end="08:30")
    with pytest.raises(ServiceValidationError, match=message):
        await device.schedule(start, **values)
    assert (device.reason, device.next_start) == ("cheapest_time", at("01:00", 1))


@pytest.mark.parametrize("answer", ["reject", None])
async def test_in_external_mode_it_is_ready_without_a_schedule(house, answer):
    box, device = await install_car(house)
    await device.set(mode="external", ready_by="17:00")
    await box.arrive(0.4)
    first = await device.offer()
    await house.until("12:20")
    assert (await device.offer())["earliest_start"] > first["earliest_start"]
    if answer:
        await device.reject()
    await house.until("17:00")
    start = box.plug.times[1]
    assert start == at("12:30") if answer else at("14:15") < start < at("14:45")
    assert box.car.soc == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize("lost", ["prices", "power", "size"])
async def test_it_is_ready_with_something_unknown(house, lost):
    unknown = {"capacity_kwh": None, "max_power_kw": None} if lost == "size" else {}
    box, _ = await install_car(house, **unknown)
    if lost != "prices":
        await house.set_prices(night=(at("04:00", 1), at("07:00", 1), 0.1))
    box.shows_power = lost != "power"
    house.freezer.move_to(at("23:00"))
    await box.arrive(0.4)
    await house.until("07:00", 1)
    assert box.car.soc == pytest.approx(0.8, abs=0.02)


async def test_a_slower_car_is_still_ready(house):
    box, _ = await come_home(house, car={"onboard_kw": 5.5})
    await house.until("07:00", 1)
    assert box.car.soc == pytest.approx(0.8, abs=0.01)


async def test_after_a_crash_it_carries_on(house):
    box, _ = await come_home(house, "A")
    await house.restart(at("01:30", 1), crash=True)
    await house.until("07:00", 1)
    assert box.plug.times[1] == at("01:30", 1)
    assert box.car.soc == pytest.approx(0.8, abs=0.01)


async def test_ready_by_can_be_turned_off_while_it_waits(house):
    box, device = await come_home(house)
    await device.set(use_ready_by=False, start_charging_in=60)
    await house.until("22:30")
    assert box.plug.times[1] <= at("19:15")
    assert box.car.soc == pytest.approx(0.8, abs=0.01)


async def test_a_car_that_can_discharge_is_a_battery(house):
    box, device = await install_car(house, "A", -16, max_discharge_kw=11)
    await house.set_prices(night=NIGHT, peak=("19:00", "21:00", 0.8))
    house.freezer.move_to(at("18:00"))
    await box.arrive(0.7)
    await house.until("21:00")
    assert box.kwh(at("19:00"), at("21:00")) < -12
    assert box.car.soc > 0.39
    await house.until("07:15", 1)
    assert box.car.soc == pytest.approx(0.8, abs=0.012)
    assert float(device["savings"]) > 5


async def test_a_select_is_given_back_its_owners_option(house):
    options = {"mode": {"options": ["eco", "fast", "stop"]}}
    await async_setup_component(house.hass, "input_select", {"input_select": options})
    bike = Machine(house, await Plug.add(house, "Bike plug"), "Bike")
    settings = {"on_option": "fast", "off_option": "stop", "power_entity": bike.sensor}
    await house.install(
        ("charger", {"name": "Bike", "control_entity": "input_select.mode", **settings})
    )
    await house.device("Bike").set(mode="external")
    bike.start()
    await house.settle()
    assert house.state("input_select.mode") == "stop"
    await house.device("Bike").set(mode="observe")
    assert house.state("input_select.mode") == "eco"


async def test_two_days_by_a_schedule_and_by_the_planner(house):
    box, device = await come_home(house, "A")
    offer = await device.offer()
    energies = [0.0] * len(offer["slices"])
    energies[16:32] = [offer["max_total_kwh"] / 16] * 16
    await house.call(
        "set_schedule",
        offer_id=offer["id"],
        start=offer["earliest_start"],
        energy_kwh=energies,
    )
    await house.until("07:00", 1)
    assert box.kwh(at("22:15"), at("02:15", 1)) == pytest.approx(
        sum(energies), rel=0.03
    )
    assert box.car.soc == pytest.approx(0.8, abs=0.01)

    await box.leave(20)
    await device.set(target_soc=100)
    cheap = at("23:00", 1), at("06:00", 2)
    await house.set_prices(cheap=(*cheap, 0.1))
    await house.until("18:00", 1)
    await box.arrive()
    await house.until("07:00", 2)
    assert box.car.soc > 0.99
    assert box.kwh(*cheap) == pytest.approx(box.kwh(at("18:00", 1), house.now), abs=0.1)
