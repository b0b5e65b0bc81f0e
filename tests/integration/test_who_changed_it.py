"""Stale reports, second answers, outages, timetables and devices that do not obey."""

from homeassistant.components import persistent_notification
from homeassistant.core import Context
from homeassistant.helpers import entity_registry as er
import pytest

from .hardware import Plug, install_machine
from .house import HOUR, MINUTE, SECOND, at
from .load_hardware import add_helpers, install
from .mains import Mains
from .thermostatic_hardware import (
    Boiler,
    HoldingValve,
    ProgrammeValve,
    TimetableValve,
    Valve,
    on_plug,
    report,
    wrap,
)


async def cut_freezer(house, **settings):
    plug, device = await on_plug(house, "freezer", **settings)
    await device.set(mode="external")
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:20")
    assert not plug.relay
    return plug, device


async def set_back(house, kind=Valve, to=20, slices=2, **attributes):
    valve = await kind.add(house, **attributes)
    device = await wrap(house, valve)
    await device.schedule("12:15", temperature=[to] * slices)
    await house.until("12:20")
    return valve, device


def wish(device):
    return device.attributes("status")["wish"]


@pytest.mark.parametrize("lasts", [2 * SECOND, 90 * SECOND, 5 * MINUTE])
@pytest.mark.parametrize("restart", [False, True])
async def test_a_stale_on_leaves_no_freezer_off(house, lasts, restart):
    plug, device = await cut_freezer(house)
    plug.replay(True, lasts)
    await house.settle()
    assert device.status == "overridden"
    if restart:
        await house.restart(house.now + SECOND, crash=True)
    await house.until("13:00")
    assert plug.relay
    assert restart or plug.times == [at("12:15"), at("12:45")]


async def test_a_stale_on_that_stays_is_found_out_by_the_power(house):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(mode="external")
    machine.start()
    await house.wait(MINUTE)
    await device.schedule("14:00")
    machine.plug.replay(True)
    await house.wait(10 * MINUTE)
    assert (device.status, device.next_start) == ("scheduled", at("14:00"))
    await house.until("16:00")
    assert machine.plug.times[-1] == at("14:00")
    assert (len(machine.ended), house.issues) == (1, set())


async def test_a_bridges_replay_strands_no_plug_without_a_meter(house):
    plug = await Plug.add(house, "Heater")
    device = await wrap(house, plug)
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:20")
    plug.reachable(False)
    plug.replay(True)
    plug.reachable(True)
    await house.until("13:00")
    assert plug.relay


async def test_a_plug_that_was_disbelieved_is_the_persons_once_it_draws(house):
    plug, device = await cut_freezer(house)
    report(house, "sensor.heat_power", 0, "W")
    plug.press(True)
    await house.wait(10 * MINUTE)
    report(house, "sensor.heat_power", 90, "W")
    await house.wait(MINUTE)
    assert device.status == "overridden"
    await house.until("14:00")
    assert plug.times == [at("12:15"), at("12:20")]


async def test_on_and_off_by_hand_stays_off_where_the_power_shows_it(house):
    plug, _ = await cut_freezer(house)
    for on in (False, True, False):
        report(house, "sensor.heat_power", 90 * on, "W")
        plug.press(on)
        await house.wait(MINUTE)
    await house.until("15:00")
    assert not plug.relay


@pytest.mark.parametrize("context", [Context(user_id=None), Context(parent_id="a")])
async def test_an_automation_is_never_in_doubt(house, context):
    plug, _ = await cut_freezer(house)
    plug.delay = 20 * SECOND  # by then the entity has dropped the context
    for action in ("turn_on", "turn_off"):
        await house.hass.services.async_call(
            "switch", action, {"entity_id": plug.entity_id}, True, context
        )
        await house.wait(MINUTE)
    await house.until("15:00")
    assert not plug.relay


async def test_run_now_in_a_doubt_is_not_undone(house):
    machine, device = await install_machine(house, skip_trial=True)
    await device.set(mode="external")
    machine.start()
    await house.wait(MINUTE)
    await device.schedule("14:00")
    machine.plug.replay(True, 30 * SECOND)
    await house.wait(SECOND)
    await device.run_now()
    await house.wait(2 * MINUTE)
    assert machine.plug.relay


async def test_a_generator_is_stopped_after_a_stale_off(house):
    plug = await Plug.add(house, "Generator", on=False)
    device = await install(house, "generator", plug)
    await device.set(fuel_cost=0.5)
    await house.set_prices(dear=("13:00", "14:00", 0.9))
    await house.until("13:10")
    plug.replay(False, 30 * SECOND)
    await house.until("16:00")
    assert plug.switched == [(at("13:00"), True), (at("14:00"), False)]


async def test_a_generator_that_stopped_in_an_outage_is_not_started(house):
    plug = await Plug.add(house, "Generator", on=False)
    device = await install(house, "generator", plug)
    await device.set(fuel_cost=0.5)
    await house.set_prices(dear=("13:00", "16:00", 0.9))
    await house.until("13:10")
    await house.restart(crash=True, meanwhile=lambda: plug.press(False))
    await house.until("16:00")
    assert [on for _, on in plug.switched] == [True, False]


async def test_a_waiting_car_waits_on_when_its_wallbox_loads_late(house):
    mains = Mains(house)
    box = await mains.car()
    await mains.install()
    await house.set_prices(cheap=("20:00", "23:59", 0.1))
    await box.arrive(0.5)
    await house.until("12:30")
    assert not box.plug.relay
    await house.restart(meanwhile=lambda: box.plug.reachable(False))
    await house.wait(10 * SECOND)
    box.plug.reachable(True)
    await house.wait(MINUTE)
    assert not box.plug.relay
    assert "overridden" not in {kind for _, kind, _ in house.events}


async def test_a_switch_that_is_unknown_gets_its_power_back(house):
    plug, _ = await cut_freezer(house)
    plug.replay(None)
    await house.until("12:46")
    assert plug.relay


async def test_a_controls_dropouts_change_no_command(house):
    valve, _ = await set_back(house, slices=12)
    for _ in range(12):
        valve.change(available=False)
        await house.wait(20 * SECOND)
        valve.change(available=True)
        await house.wait(10 * MINUTE)
    assert valve.sent == [20]


@pytest.mark.parametrize(
    ("answer", "after"), [(20.0, 5 * MINUTE), (20.6, 20 * MINUTE), (21.0, 5 * SECOND)]
)
async def test_a_second_answer_is_no_wish(house, answer, after):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    await device.schedule("12:15", temperature=[20.5, 20.5])
    await house.until(at("12:15") + after)
    valve.change(target_temperature=answer)
    await house.until("14:00")
    assert (valve.target_temperature, wish(device)) == (21, 21)
    assert "overridden" not in device.activities


async def test_a_stale_setpoint_costs_no_schedule(house):
    valve, device = await set_back(house)
    valve.change(target_temperature=21)
    await house.wait(MINUTE)
    valve.change(target_temperature=20)
    await house.wait(MINUTE)
    assert (device.status, valve.sent) == ("interrupted", [20])
    await house.until("13:00")
    assert (valve.sent, wish(device)) == ([20, 21], 21)


@pytest.mark.parametrize("restart", [False, True])
async def test_a_giving_back_that_was_only_echoed_is_sent_again(house, restart):
    valve, device = await set_back(house)
    await house.until("12:47")
    if restart:
        await house.restart(meanwhile=lambda: valve.change(target_temperature=20))
    else:
        valve.change(target_temperature=20)
    await house.until("14:00")
    assert (valve.sent, wish(device)) == ([20, 21, 21], 21)


@pytest.mark.parametrize("sleeps", [5 * MINUTE, 3 * HOUR])
async def test_a_queued_command_does_not_replace_what_a_person_dialled(house, sleeps):
    valve = await Valve.add(house)
    device = await wrap(house, valve)
    valve.delay = sleeps
    await device.schedule("12:15", temperature=[20, 20])
    await house.until("12:17")
    valve.change(target_temperature=23)
    valve.delay = SECOND
    await house.until("18:00")
    assert (valve.target_temperature, wish(device)) == (23, 23)


@pytest.mark.parametrize("crash", [False, True])
async def test_a_valve_is_given_back_to_its_timetable(house, crash):
    valve, device = await set_back(house, TimetableValve)
    assert (valve.hvac_mode, valve.target_temperature) == ("heat", 20)
    valve.by_timetable = 17.0
    if crash:
        await house.restart(crash=True)
    await house.until("13:30")
    assert (valve.hvac_mode, valve.target_temperature) == ("auto", 17)
    assert (wish(device), house.issues) == (17, set())
    assert "overridden" not in device.activities


async def test_a_hold_is_ended_and_not_replaced_by_another(house):
    valve, _ = await set_back(house, HoldingValve)
    await house.until("13:30")
    assert (valve.holds, valve.target_temperature, house.issues) == (False, 21, set())


async def test_a_shift_in_another_preset_is_undone_weeks_later(house):
    valve, device = await set_back(house, ProgrammeValve, preset_mode="comfort")

    async def choose(preset):
        await house.call(
            "climate.set_preset_mode", entity_id=valve.entity_id, preset_mode=preset
        )

    await choose("eco")
    assert wish(device) == 17
    await house.restart(at("12:00", 20))
    await choose("comfort")
    await house.wait(MINUTE)
    assert (valve.target_temperature, wish(device)) == (21, 21)
    assert valve.programmes["eco"] == 17


async def test_a_timetable_is_no_person_from_its_second_day(house):
    valve = await ProgrammeValve.add(house)
    device = await wrap(house, valve)
    shown = []
    for day in range(3):
        await house.until("21:00", day)
        await device.schedule(house.now, temperature=[20] * 4)
        await house.until("21:40", day)
        valve.switch_to("eco")
        await house.wait(MINUTE)
        shown.append(
            (device.status == "overridden", wish(device), valve.programmes["comfort"])
        )
        await house.until("06:00", day + 1)
        valve.switch_to("comfort")
        await house.wait(MINUTE)
        assert (valve.target_temperature, wish(device)) == (21, 21)
    assert shown == [(True, 17, 20), (False, 17, 20), (False, 17, 21)]
    assert valve.programmes["eco"] == 17


@pytest.mark.parametrize("open_for", [10 * MINUTE, 2 * HOUR])
async def test_an_open_window_is_left_alone_and_changes_no_wish(house, open_for):
    valve, device = await set_back(house, slices=4, min_temp=5)
    valve.change(target_temperature=7)
    await house.wait(open_for)
    assert (valve.sent, device.status != "overridden") == ([20], True)
    valve.change(target_temperature=20)
    await house.until("16:00")
    assert (valve.target_temperature, wish(device)) == (21, 21)


async def test_a_person_who_dials_the_same_twice_has_their_way(house):
    valve, device = await set_back(house)
    valve.change(target_temperature=23)
    for clock in ("18:00", "18:01"):
        await house.until(clock)
        valve.change(target_temperature=20)
    await house.until("22:00")
    assert (valve.target_temperature, wish(device)) == (20, 20)


@pytest.mark.parametrize("crash", [False, True])
async def test_what_is_owed_keeps_its_unit(house, crash):
    await house.hass.config.async_update(unit_system="us_customary")
    boiler = await Boiler.add(house)
    device = await wrap(house, boiler, "hot_water")
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:20")
    (stored,) = house.disk["loadflex.controls"]["data"]["claims"]
    assert (stored["original"], stored["unit"]) == ({"temperature": 122}, "°F")
    await house.hass.config.async_update(unit_system="metric")
    await house.wait(5 * MINUTE)
    assert device.status == "interrupted"
    boiler.change()
    if crash:
        await house.restart(crash=True)
    await house.until("13:30")
    assert boiler.sent == pytest.approx([45, 50], abs=0.1)


async def test_what_is_owed_is_kept_in_the_entitys_range(house):
    valve, _ = await set_back(house)
    valve.change(max_temp=20.5)
    await house.until("14:00")
    assert (valve.sent, house.issues) == ([20, 20.5], set())


async def test_an_option_that_is_gone_is_not_given_back_for_ever(house):
    await add_helpers(house, "input_select", mode={"options": ["on", "eco", "off"]})
    select = {"entity_id": "input_select.mode"}
    device = await install(
        house, "curtailable", "input_select.mode", on_option="on", off_option="off"
    )
    await device.schedule("12:15", energy_kwh=[0])
    await house.until("12:20")
    await house.call("input_select.set_options", **select, options=["eco", "off"])
    await house.until("13:00")
    assert house.issues == set()


async def test_a_deleted_plug_is_owed_nothing_once_no_device_uses_it(house):
    plug, _ = await cut_freezer(house)
    plug.reachable(False)
    await house.until("13:00")
    assert house.issues == {"give_back_failed"}
    await house.hass.config_entries.async_remove(house.entry.entry_id)
    er.async_get(house.hass).async_remove(plug.entity_id)
    await house.wait(6 * MINUTE)
    assert house.issues == set()
    assert "loadflex.controls" not in house.disk


async def test_a_valve_that_answers_far_off_is_given_back_and_left_alone(house):
    valve = await Valve.add(house)
    valve.answer = lambda value: 21 if value == 21 else 16
    device = await wrap(house, valve)
    for start in ("12:15", "14:00"):
        await device.schedule(start, temperature=[20, 20])
        await house.until(at(start) + HOUR)
    assert (valve.sent, wish(device), house.issues) == ([20, 21], 21, {"not_obeyed"})
    valve.answer = lambda value: value
    await device.schedule("20:00", temperature=[20, 20])
    await house.until("20:10")
    assert (valve.target_temperature, house.issues) == (20, set())


async def test_a_plug_that_undoes_each_command_is_reported(house):
    plug = await Plug.add(house, "Heater")
    plug.undoes = True
    await install(house, "curtailable", plug)
    await house.set_prices(dear=("12:15", "23:59", 0.9))
    await house.until("23:00")
    assert "not_obeyed" in house.issues
    assert plug.commands <= 8


async def test_a_cloud_that_shows_commands_late_is_learned(house):
    plug = await Plug.add(house, "Heater")
    plug.delay = 25 * SECOND
    device = await install(house, "curtailable", plug)
    await device.set(min_rest_time=1)
    await device.schedule("12:15", energy_kwh=[0])
    await house.until("13:00")
    before = plug.commands
    await device.schedule("13:15", energy_kwh=[0])
    await house.until("13:20")
    assert (plug.commands - before, plug.relay) == (1, False)


@pytest.mark.parametrize(("welded", "issues"), [(True, {"no_effect"}), (False, set())])
async def test_a_cut_is_judged_by_the_power(house, welded, issues):
    await cut_freezer(house)
    for minute in range(15):
        # A sound plug may keep showing its last reading.
        report(house, "sensor.heat_power", 2000 + welded * minute, "W")
        await house.wait(MINUTE)
    assert house.issues == issues
    report(house, "sensor.heat_power", 0, "W")
    await house.settle()
    assert house.issues == set()


@pytest.mark.parametrize(
    ("kind", "fine", "past"),
    [("freezer", -19, -15), ("hot_water", 50, 41), ("heating", 20, 16)],
)
async def test_one_that_is_off_and_past_its_limit_is_reported(house, kind, fine, past):
    plug, _ = await on_plug(house, kind, temperature=fine)
    notes = persistent_notification._async_get_or_create_notifications(house.hass)  # noqa: SLF001
    plug.press(False)
    await house.wait(HOUR)
    assert (house.issues, notes) == (set(), {})
    for step in range(1, 5):
        report(house, "sensor.room", fine + (past - fine) * step / 4, "°C")
        await house.wait(20 * MINUTE)
    assert (house.issues, len(notes), plug.relay) == ({"off_past_limit"}, 1, False)
    plug.press(True)
    await house.settle()
    assert (house.issues, notes) == (set(), {})
