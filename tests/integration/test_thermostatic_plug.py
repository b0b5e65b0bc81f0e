"""Thermostatic devices that are switched."""

from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
import pytest

from .house import HOUR, MINUTE, at
from .thermostatic_hardware import on_plug, report, wrap


async def refused(call):
    with pytest.raises(ServiceValidationError) as error:
        await call
    assert "{" not in str(error.value)
    return error.value.translation_key


@pytest.fixture
async def offering(house):
    house.freezer.move_to(at("11:11"))
    plug, device = await on_plug(house)
    await device.set(
        mode="external",
        window_start="08:00",
        window_end="20:00",
        max_interruption_duration=15,
    )
    await house.until("12:10")
    assert await device.offer() is None
    await house.until("12:11")
    return plug, device


@pytest.mark.parametrize("answer", ["zero", "on", "rejected", "none"])
async def test_an_offer_counts_whatever_its_answer(house, offering, answer):
    plug, device = offering
    offer = await device.offer()
    times = {offer[key] for key in ("earliest_start", "latest_start", "respond_by")}
    assert times == {at("12:15")}
    assert [(x["min_kwh"], x["max_kwh"]) for x in offer["slices"]] == [(0, 0.5)]
    report(house, "sensor.heat_power", 0, "W")
    await house.until("12:14")
    if answer == "rejected":
        await device.reject()
    elif answer != "none":
        energy = [0 if answer == "zero" else 0.002]
        await house.call(
            "set_schedule", offer_id=offer["id"], start=at("12:15"), energy_kwh=energy
        )
    await house.until("13:29")
    assert await device.offer() is None
    assert plug.times == ([at("12:15"), at("12:30")] if answer == "zero" else [])
    await house.until("13:30")
    assert (await device.offer())["earliest_start"] == at("13:45")
    if answer == "zero":
        assert device.activities == ["scheduled", "interrupted", "resumed"]


async def test_offers_end_with_the_days_number_and_return_with_the_window(
    house, offering
):
    _, device = offering
    starts = set()
    while house.now < at("08:10", 1):
        if offer := await device.offer():
            starts.add(offer["earliest_start"])
        await house.wait(15 * MINUTE)
    assert sorted(starts) == [at("12:15"), at("13:45"), at("15:15"), at("16:45")]
    assert (await device.offer())["earliest_start"] == at("08:15", 1)


async def test_any_schedule_inside_an_offer_is_one_interruption(house, offering):
    plug, device = offering
    await device.set(max_interruption_duration=45, max_interruptions_per_day=1)
    offer = await device.offer()
    await house.call(
        "set_schedule", offer_id=offer["id"], start=at("12:15"), energy_kwh=[0, 0.3, 0]
    )
    await house.until("14:00")
    assert plug.times == [at("12:15"), at("12:30"), at("12:45"), at("13:00")]


@pytest.mark.parametrize(
    ("start", "values", "limit"),
    [
        ("13:00", {"energy_kwh": [0, 0]}, "interruption_too_long"),
        ("13:00", {"energy_kwh": [0, 1, 1, 1, 0]}, "interruption_too_soon"),
        ("13:00", {"energy_kwh": [0, 1, 1, 1, 1] * 5}, "too_many_interruptions"),
        ("19:50", {"energy_kwh": [0]}, "thermostatic_outside_window"),
        ("13:00", {"energy_kwh": [-1]}, "thermostatic_negative_energy"),
        ("13:00", {"temperature": [20]}, "energy_only"),
    ],
)
async def test_a_schedule_that_breaks_a_limit_changes_nothing(
    house, offering, start, values, limit
):
    plug, device = offering
    await device.schedule("12:37", energy_kwh=[0])
    assert await refused(device.schedule(start, **values)) == limit
    await house.until("14:00")
    assert plug.times == [at("12:37"), at("12:52")]


async def test_the_planner_interrupts_where_the_rebound_is_cheap(house):
    plug, device = await on_plug(house)
    await device.set(max_interruptions_per_day=1)
    await house.set_prices(
        peak=("14:00", "14:30", 0.60),
        after=("14:30", "16:00", 0.55),
        spike=("17:00", "17:30", 0.59),
    )
    await house.until("17:00")
    assert (device.status, device.reason) == ("interrupted", "dear_time")
    assert device.next_start == at("17:30")
    for clock, watts in (("17:00", 0), ("17:30", 4000), ("18:00", 2000)):
        await house.until(clock)
        report(house, "sensor.heat_power", watts, "W")
    await house.until("19:00")
    assert plug.times == [at("17:00"), at("17:30")]
    assert float(device["savings"]) == pytest.approx(0.29, abs=0.005)


async def test_a_fridge_only_shows_what_it_would_do(house):
    plug, device = await on_plug(house, "fridge")
    await house.set_prices(spike=("13:00", "13:15", 0.90))
    assert device["mode"] == "observe"
    assert device.attributes("status")["would_start"].startswith("2026-06-15T13:00")
    await house.until("14:00")
    assert plug.commands == 0


async def test_a_room_that_becomes_a_freezer_gets_a_freezers_limits(house):
    _, device = await on_plug(house, temperature=21)
    (subentry,) = house.entry.subentries.values()
    house.hass.config_entries.async_update_subentry(
        house.entry, subentry, data=subentry.data | {"thermostatic_type": "freezer"}
    )
    await house.settle()
    assert (device["mode"], float(device["max_temperature"])) == ("observe", -18)


@pytest.mark.parametrize("how", ["plug", "button"])
async def test_a_person_ends_an_interruption(house, how):
    plug, device = await on_plug(house)
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:20")
    await device.run_now() if how == "button" else plug.press(True)
    await house.until("13:30")
    assert plug.times == [at("12:15"), at("12:20")]
    assert device.status == "overridden"
    assert await refused(device.schedule("13:45", energy_kwh=[0])) == (
        "thermostat_paused"
    )


async def test_what_a_person_switched_off_stays_off(house):
    plug, device = await on_plug(house)
    await device.schedule("12:15", energy_kwh=[0])
    plug.press(False)
    await house.restart()
    await house.until("15:00")
    assert (plug.commands, device.status) == (0, "overridden")


@pytest.mark.parametrize("crash", [False, True])
async def test_power_comes_back_across_a_restart(house, crash):
    plug, device = await on_plug(house)
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:20")
    await house.restart(at("12:25"), crash=crash)
    await house.until("13:00")
    gap = [] if crash else [at("12:20"), at("12:25")]
    assert plug.times == [at("12:15"), *gap, at("12:45")]


async def test_the_measured_temperature_ends_an_interruption(house):
    plug, device = await on_plug(house, temperature=20)
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:22")
    report(house, "sensor.room", 66.0, "°F")
    await house.until("12:30")
    assert (plug.times, device.reason) == ([at("12:15"), at("12:22")], "too_cold")


async def test_a_compressor_rests_for_its_minimum_time(house):
    plug, device = await on_plug(house, "cooling", temperature=24)
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:16")
    report(house, "sensor.room", 27, "°C")
    await house.until("12:21")
    report(house, "sensor.room", 24, "°C")
    await house.until("12:40")
    assert plug.times == [at("12:15"), at("12:20"), at("12:30")]


@pytest.mark.parametrize("repeats", [False, True])
async def test_a_temperature_expires_unless_it_is_reported_again(house, repeats):
    plug, device = await on_plug(house, temperature=20)
    await house.until("11:00", 1)
    await device.schedule(at("11:45", 1), energy_kwh=[0, 0])
    if repeats:
        report(house, "sensor.room", 20, "°C")
    await house.until("12:20", 1)
    assert plug.times == [at("11:45", 1), at("12:15" if repeats else "12:00", 1)]


async def test_a_sensor_that_is_unavailable_at_start_up_means_normal_operation(house):
    plug, device = await on_plug(house, temperature=20)
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:20")
    await house.restart(
        crash=True, meanwhile=lambda: report(house, "sensor.room", "unavailable", "°C")
    )
    assert (plug.relay, device.reason) == (True, "sensor_unavailable")


@pytest.mark.parametrize("runs", [False, True])
async def test_only_a_device_that_runs_on_power_is_kept_from_overheating(house, runs):
    plug, device = await on_plug(house, temperature=20, runs_when_powered=runs)
    relays = []
    for temperature in (21.1, 24, 21, 20.5):
        report(house, "sensor.room", temperature, "°C")
        await house.wait(MINUTE)
        relays.append(plug.relay)
    assert relays == [True, not runs, not runs, True]
    assert await refused(device.set(min_temperature=23)) == "temperature_band_empty"


async def test_sg_ready_gets_its_owners_option_back(house):
    options = {"options": ["block", "normal", "boost"], "initial": "normal"}
    await async_setup_component(
        house.hass, "input_select", {"input_select": {"sg": options}}
    )
    device = await wrap(house, "input_select.sg", on_option="boost", off_option="block")
    await device.schedule("12:15", energy_kwh=[0])
    await house.until("12:20")
    assert house.state("input_select.sg") == "block"
    await house.until("12:30")
    assert house.state("input_select.sg") == "normal"


async def test_a_pair_of_scripts_is_run_once_each(house):
    runs = []
    house.hass.bus.async_listen("ran", lambda event: runs.append(event.data["which"]))
    scripts = {
        name: {"sequence": [{"event": "ran", "event_data": {"which": name}}]}
        for name in ("allow", "block")
    }
    await async_setup_component(house.hass, "script", {"script": scripts})
    device = await wrap(house, "script.allow", off_control_entity="script.block")
    await device.schedule("12:15", energy_kwh=[0])
    await house.until("12:29")
    assert runs == ["block"]
    await house.until("13:00")
    assert (runs, device.status) == (["block", "allow"], "running")


async def test_no_interruptions_means_no_cut_whoever_asks(house):
    plug, device = await on_plug(house, temperature=21)
    await device.schedule("12:30", temperature=[19, 19])
    await device.set(max_interruptions_per_day=0)
    await house.set_prices(peak=("13:00", "13:30", 0.90))
    held = device.schedule("13:00", temperature=[19])
    assert await refused(held) == "no_interruptions_allowed"
    cut = device.schedule("13:00", energy_kwh=[0])
    assert await refused(cut) == "too_many_interruptions"
    await house.until("13:45")
    assert (plug.switched, await device.offer()) == ([], None)


async def test_allowing_no_interruptions_ends_the_one_under_way(house):
    plug, device = await on_plug(house)
    await device.schedule("12:15", energy_kwh=[0, 0])
    await house.until("12:20")
    await device.set(max_interruptions_per_day=0)
    assert plug.switched == [(at("12:15"), False), (at("12:20"), True)]


@pytest.mark.parametrize("runs", [True, False])
async def test_a_tank_on_a_plug_has_power_for_its_hot_cycle(house, runs):
    plug, device = await on_plug(
        house, "hot_water", temperature=57, runs_when_powered=runs
    )
    await device.set(mode="external", use_hot_cycle=True)

    async def measure(temperature, until, days=1):
        while house.now < at(until, days):
            report(house, "sensor.room", temperature, "°C")
            await house.until(min(house.now + HOUR, at(until, days)))

    await measure(57, "11:30")
    await device.schedule(at("11:45", 1), energy_kwh=[0, 0, 0, 0])
    await measure(57, "11:59")
    assert not plug.relay
    await measure(57, "12:30")
    assert (plug.relay, device.reason) == (True, "hot_cycle")
    cut = device.schedule(at("15:00", 1), energy_kwh=[0])
    assert await refused(cut) == "hot_cycle_running"
    await measure(60.5, "12:59")
    assert (plug.relay, device.reason) == (not runs, "hot_cycle")
    await measure(59.2, "13:01")
    assert (plug.relay, device.reason) == (not runs, "normal_operation")
    assert "deadline_at_risk" not in device.activities


async def test_what_run_now_switched_on_is_not_given_back_off(house):
    plug, device = await on_plug(house)
    plug.press(on=False)
    await house.wait(MINUTE)
    await device.run_now()
    assert plug.relay
    await house.call("switch.turn_off", entity_id="switch.loadflex_enabled")
    await house.wait(HOUR)
    assert plug.relay
