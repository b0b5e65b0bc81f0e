"""Load Control Events, and what each kind of device makes of them."""

import pytest

from .battery_hardware import inverter_with
from .charger_hardware import install_car
from .hardware import Plug, install_machine
from .house import MINUTE, at
from .load_hardware import ZWaveLight, install
from .mains import Mains
from .thermostatic_hardware import Valve, on_plug, wrap

HALF_DUTY = "01 00 00 00 04 00 00 00 00 00 00 3c 00 02 ff ff 00 80 00 80 80 32 00"


async def send(house, message):
    return await house.ask(
        "receive_message", format="load_control_event", message=message
    )


async def event(house, event_id=1, **fields):
    usual = {"device_class": "all", "duration": 60, "criticality": 6}
    return await send(house, {"event_id": event_id} | usual | fields)


def times(*clocks):
    return [*map(at, clocks)]


@pytest.fixture
async def load(house):
    plug = await Plug.add(house, "Heater")
    return plug, await install(house, "curtailable", plug)


@pytest.fixture
def chance(monkeypatch):
    monkeypatch.setattr(
        "custom_components.loadflex.feeds.load_control.random", lambda: 0.4
    )


async def test_a_water_heater_keeps_a_duty_cycle(house):
    plug, device = await on_plug(house, "hot_water")
    assert await send(house, HALF_DUTY) == {
        "event_id": 1,
        "status": "started",
        "status_code": 2,
        "start": "2026-06-15T12:00:00+02:00",
        "end": "2026-06-15T13:00:00+02:00",
    }
    assert (device.status, device.reason) == ("interrupted", "load_control_event")
    await house.until("13:30")
    assert plug.times == times("12:00", "12:30")


async def test_a_heater_sheds_again_whenever_its_limits_allow(house):
    plug, device = await on_plug(house)
    await device.set(max_interruptions_per_day=2, min_interruption_distance=30)
    await event(house, duration=180)
    await house.until("15:10")
    assert plug.times == times("12:00", "12:30", "13:00", "13:30")


@pytest.mark.parametrize(
    ("fields", "held"),
    [
        ({"heating_offset": 0.5}, 20.5),
        ({"heating_offset": 5}, 20),
        ({"heating_offset": 0.5, "heating_setpoint": 20}, 20),
        ({"heating_setpoint": 25}, 21),
        ({"heating_setpoint": 25, "criticality": 1}, 22),
        ({"load_adjustment": 20}, 22),
        ({"cooling_offset": 2, "criticality": 1}, 21),
    ],
)
async def test_a_thermostat_stays_inside_its_band(house, fields, held):
    valve = await Valve.add(house)
    await wrap(house, valve)
    await event(house, duration=10, **fields)
    await house.until("12:09")
    assert valve.target_temperature == held
    await house.until("12:15")
    assert valve.target_temperature == 21


@pytest.mark.parametrize(
    ("fields", "switched"),
    [
        ({"criticality": 1}, ()),
        ({"criticality": 2}, ("12:00", "12:12")),
        ({"load_adjustment": -25}, ("12:00", "12:15")),
        ({"duty_cycle": 100}, ()),
        ({"start": "2026-06-15 12:20", "duration": 20}, ("12:20", "12:40")),
        ({"start": "2026-06-15 11:30"}, ("12:00", "12:30")),
        ({"randomize_start": True, "randomize_end": True}, ("12:12", "13:12")),
    ],
)
@pytest.mark.usefixtures("chance")
async def test_the_fields_set_when_a_load_is_off(house, load, fields, switched):
    await event(house, **fields)
    await house.until("13:20")
    assert load[0].times == times(*switched)


async def test_what_is_not_for_this_home_or_is_over_changes_nothing(house):
    plug = await Plug.add(house, "Heater")
    heater = {"name": "Load", "control_entity": plug.entity_id}
    await house.install(("curtailable", heater), enrolment_group=3)
    assert (await event(house, group=4))["reason"] == "other_group"
    assert (await event(house, device_class=["hvac"]))["reason"] == "no_such_device"
    assert (await event(house, start="2026-06-15 11:00"))["status_code"] == 0xFB
    await house.device("Load").set(offer_flexibility=False)
    assert (await event(house, group=3))["status"] == "opted_out"
    assert plug.commands == 0
    await house.device("Load").set(offer_flexibility=True)
    assert not plug.relay


async def test_a_repeat_changes_nothing_and_a_later_event_takes_over(house, load):
    first = await event(house)
    await house.until("12:10")
    assert await event(house) == first
    later = await event(house, 2, start="2026-06-15 12:20", duration=10)
    assert later["status"] == "received"
    await house.until("13:10")
    assert load[0].times == times("12:00", "12:30")


@pytest.mark.parametrize(
    ("cancel", "back"),
    [
        ("01000000 8000 00 00 00000000", "12:10"),
        ("01", "12:22"),
        ({"command": "cancel_all"}, "12:10"),
        ({"command": "cancel", "event_id": 1, "device_class": "hvac"}, "12:30"),
        ({"command": "cancel", "event_id": 2}, "12:30"),
    ],
)
@pytest.mark.usefixtures("chance")
async def test_a_cancellation_ends_what_it_names(house, load, cancel, back):
    await event(house, duration=30)
    await house.until("12:10")
    await send(house, cancel)
    await house.until("12:35")
    assert load[0].times == times("12:00", back)


@pytest.mark.parametrize("crash", [False, True])
async def test_events_survive_a_restart(house, load, crash):
    await event(house, duration=20)
    await event(house, 2, start="2026-06-15 12:30", duration=10)
    await house.restart(at("12:05"), crash=crash)
    assert not load[0].relay
    await house.until("12:45")
    assert load[0].times[-3:] == times("12:20", "12:30", "12:40")


async def test_a_person_takes_a_device_out_of_an_event(house, load):
    plug, device = load
    await event(house)
    await house.until("12:10")
    await house.call("cancel_schedule", device_id=device.id)
    await house.restart()
    await house.until("12:20")
    assert plug.times == times("12:00", "12:10")


async def test_a_car_that_arrives_waits_and_is_still_ready(house):
    box, device = await install_car(house)
    await house.set_prices(cheap=("12:00", "13:00", 0.1))
    await device.set(ready_by="14:30")
    await event(house, duration=180)
    await box.arrive(0.6)
    assert device.reason == "load_control_event"
    await house.restart()
    await house.until("12:55")
    # It charges only in the minute in which Home Assistant is away.
    assert box.car.soc == pytest.approx(0.6, abs=0.005)
    await house.until("14:30")
    assert box.car.soc == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize(("cheap", "start"), [(None, "13:01"), ("14:00", "14:00")])
async def test_a_machine_started_in_an_event_waits_for_its_end(house, cheap, start):
    machine, device = await install_machine(house, skip_trial=True)
    if cheap:
        await house.set_prices(cheap=(cheap, "18:00", 0.05))
    await event(house)
    machine.start()
    await house.wait(5 * MINUTE)
    assert (machine.plug.relay, device.reason) == (False, "load_control_event")
    await house.until("14:05")
    assert machine.plug.switched[-1] == (at(start), True)


async def test_a_pump_waits_as_long_as_its_minutes_allow(house):
    plug = await Plug.add(house, "Pump", on=False)
    device = await install(house, "runtime", plug)
    await device.set(daily_runtime=60, window_start="12:00", window_end="14:00")
    await event(house, duration=120, device_class="pool_pump")
    await house.set_prices(cheap=("12:00", "13:00", 0.1))
    await house.until("14:05")
    assert plug.times == times("13:00", "14:00")


async def test_a_generator_starts_only_in_an_emergency(house):
    plug = await Plug.add(house, "Generator", on=False)
    await (await install(house, "generator", plug)).set(fuel_cost=0.5)
    await event(house)
    await house.until("12:05")
    await event(house, 2, criticality=7, duration=40)
    await house.until("13:00")
    assert plug.times == times("12:05", "12:45")


async def test_a_battery_stops_charging(house):
    inverter = await inverter_with(house, "select", "powers", soc=0.2)
    battery = await inverter.install()
    await house.set_prices(cheap=("12:00", "13:00", 0.01))
    assert battery.status == "boosting"
    await event(house, duration=20)
    assert (battery.status, battery.reason) == ("interrupted", "load_control_event")
    await house.until("12:21")
    assert battery.status == "boosting"


async def test_a_running_machine_pauses_where_its_owner_allows_it(house):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(mode="external", max_pauses_per_run=1)
    machine.start()
    await house.until("12:05")
    await device.schedule("12:15")
    await house.until("12:20")
    await event(house)
    await house.until("13:00")
    assert machine.plug.times[1:] == times("12:15", "12:20", "12:35")


async def test_a_setpoint_changed_by_hand_stands_for_the_whole_event(house):
    valve = await Valve.add(house)
    await wrap(house, valve)
    await event(house, duration=180, heating_offset=1)
    await house.until("12:10")
    await house.call(
        "climate.set_temperature", entity_id=valve.entity_id, temperature=23
    )
    await house.until("14:30")
    assert valve.target_temperature == 23


async def test_a_charge_without_ready_by_waits_up_to_its_latest_start(house):
    box, device = await install_car(house)
    await device.set(use_ready_by=False, start_charging_in=30)
    await event(house)
    await box.arrive(0.6)
    await house.until("12:50")
    assert box.plug.times == times("12:01", "12:45")


async def test_a_car_keeps_a_duty_cycle(house):
    box, _ = await install_car(house)
    await house.set_prices(cheap=("12:00", "14:00", 0.1))
    await box.arrive(0.1)
    await house.until("12:15")
    await event(house, duty_cycle=50)
    await house.until("13:20")
    assert box.plug.times == times("12:15", "12:30", "12:45", "13:00")


async def test_a_call_for_more_load_starts_a_waiting_car(house):
    box, _ = await install_car(house)
    await house.set_prices(cheap=("20:00", "23:00", 0.1))
    await box.arrive(0.4)
    await house.until("12:10")
    await event(house, duration=20, load_adjustment=50)
    await house.until("12:40")
    assert box.plug.times[1:] == times("12:10", "12:30")


@pytest.mark.parametrize("kind", ["curtailable", "generator", "tank"])
@pytest.mark.parametrize("minutes", [1, 20])
async def test_no_relay_flickers_between_two_events(house, kind, minutes):
    if kind == "tank":
        plug, _ = await on_plug(house, "hot_water")
    else:
        plug = await Plug.add(house, "Load", on=kind == "curtailable")
        device = await install(house, kind, plug)
    if kind == "generator":
        await device.set(fuel_cost=0.5)
    await event(house, duration=30, criticality=7)
    await event(house, 2, start="2026-06-15 12:30", duration=minutes, criticality=7)
    await house.until("13:00")
    assert plug.times == [at("12:00"), at("12:30") + minutes * MINUTE]
    assert plug.commands == 2


async def test_a_setpoint_is_not_given_back_between_two_events(house):
    valve = await Valve.add(house)
    await wrap(house, valve)
    await event(house, duration=20, heating_offset=0.5)
    await event(house, 2, start="2026-06-15 12:20", duration=20, heating_offset=1)
    await house.until("12:45")
    assert valve.sent == [20.5, 20, 21]


@pytest.mark.parametrize(
    ("fields", "held"),
    [
        ({"cooling_offset": 0.5}, 24.5),
        ({"cooling_setpoint": 30}, 25),
        ({"cooling_offset": 0.5, "cooling_setpoint": 25}, 25),
        ({"cooling_setpoint": 18}, 24),
        ({"cooling_setpoint": 18, "criticality": 1}, 23),
        ({"load_adjustment": 20}, 23),
        ({"heating_offset": 2}, 25),
    ],
)
async def test_cooling_stays_inside_its_band(house, fields, held):
    unit = await Valve.add(
        house,
        hvac_modes=("off", "cool"),
        hvac_mode="cool",
        target_temperature=24.0,
        current_temperature=24.0,
    )
    await wrap(house, unit, "cooling")
    await event(house, duration=10, **fields)
    await house.until("12:09")
    assert unit.target_temperature == held
    await house.until("12:15")
    assert unit.target_temperature == 24


async def test_a_light_dims_for_its_own_class_and_comes_back(house):
    lamp = await ZWaveLight.add(house)
    await install(house, "curtailable", lamp, dim=True)
    assert (await event(house, device_class="simple_load"))["status"] == "rejected"
    await event(house, device_class="outdoor_lighting", duration=20)
    await house.until("12:19")
    assert lamp.step == 30
    await house.until("12:25")
    assert (lamp.step, lamp.commands) == (80, 2)


@pytest.mark.parametrize(("soc", "power_kw"), [(0.6, -2), (0.1, 0)])
async def test_a_charging_battery_covers_the_home_down_to_its_reserve(
    house, soc, power_kw
):
    mains = Mains(house)
    mains.base_kw = 2
    inverter = await mains.battery(soc)
    await mains.install()
    await house.device("Battery").set(reserve=20)
    await house.set_prices(cheap=("12:00", "12:30", 0.01))
    await house.until("12:03")
    assert inverter.twin.power_kw > 0
    await event(house, duration=20)
    await house.until("12:10")
    assert inverter.twin.power_kw == pytest.approx(power_kw, abs=0.15)
    mains.base_kw = 0.5
    await house.until("12:15")
    assert mains.power_kw > -0.1
    mains.base_kw = 3
    await house.until("12:20")
    assert inverter.twin.power_kw == pytest.approx(power_kw * 1.5, abs=0.15)


async def test_a_call_for_more_load_runs_a_pump_for_no_more_than_its_minutes(house):
    plug = await Plug.add(house, "Pump", on=False)
    await house.install(("runtime", {"name": "Pump", "control_entity": plug.entity_id}))
    await house.set_prices(cheap=("20:00", "23:00", 0.1))
    await house.device("Pump").set(daily_runtime=30)
    await house.until("12:40")
    await event(house, load_adjustment=50)
    await house.until("13:45")
    assert plug.times[-2:] == times("12:40", "13:10")


async def test_a_call_for_more_load_starts_a_waiting_machine(house):
    machine, _ = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("14:00", "18:00", 0.05))
    machine.start()
    await house.until("12:20")
    await event(house, load_adjustment=50)
    await house.until("12:50")
    assert machine.plug.switched[-1] == (at("12:20"), True)


@pytest.mark.parametrize(
    ("begins", "minutes", "fields", "start"),
    [
        ("15:15", 45, {}, "16:00"),
        ("15:15", 300, {}, "13:15"),
        ("12:30", 60, {}, "15:00"),
        ("19:00", 60, {}, "15:00"),
        ("15:15", 45, {"criticality": 1}, "15:00"),
    ],
)
async def test_a_run_keeps_clear_of_an_event_ahead(
    house, begins, minutes, fields, start
):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(max_start_delay=300)
    await house.set_prices(cheap=("15:00", "17:00", 0.05))
    machine.start()
    await house.until("12:20")
    await event(house, start=f"2026-06-15 {begins}", duration=minutes, **fields)
    await house.until("16:10")
    assert machine.plug.switched[1:] == [(at(start), True)]


async def test_a_run_moves_back_when_the_event_ahead_is_cancelled(house):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("13:00", "15:00", 0.05))
    await event(house, start="2026-06-15 13:15")
    machine.start()
    await house.until("12:20")
    assert device.reason == "load_control_event"
    await send(house, {"command": "cancel", "event_id": 1})
    await house.until("13:05")
    assert machine.plug.switched[1:] == [(at("13:00"), True)]
