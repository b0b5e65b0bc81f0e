"""Devices that a GOFLEX manager schedules, from signing in to a finished run."""

from itertools import product

import pytest

from .charger_hardware import install_car
from .dialogs import add_device
from .fman import PASSWORD, Fman, bounds, interval, starts
from .hardware import Machine, Plug, add_machine
from .house import MINUTE, SLICE, at
from .links import all_that_shows, sign_in_again, sign_in_requests, subentry_id
from .load_hardware import install
from .test_flexoffer_messages import battery
from .thermostatic_hardware import on_plug


async def waiting_washer(house, serve, mode="external", **limits):
    """Return a manager, and a machine that is started at 12:11 and its device."""
    house.freezer.move_to(at("12:10"))
    machine, subentry = await add_machine(house)
    await house.install(subentry)
    washer = house.device("Washer")
    await washer.set(mode=mode, **limits)
    if mode == "optimize":
        await house.set_prices(cheap=("14:00", "16:30", 0.01))
    fman = await Fman.link(house, serve, "Washer")
    await house.until("12:11")
    machine.start()
    return fman, machine, washer


def last_request(fman):
    attributes = fman.device.attributes("last_request")
    return fman.device["last_request"], attributes.get("reason")


async def test_a_wash_from_the_dialog_to_the_bill(house, serve, caplog):
    machine, subentry = await add_machine(house)
    dryer, other = await add_machine(house, "Dryer")
    await house.install(subentry, other)
    washer = house.device("Washer")
    await washer.set(mode="external")
    await house.device("Dryer").set(mode="external")
    fman = Fman(house)
    fman.server = await serve(fman.handle)
    answers = fman.settings | {"devices": [subentry_id(house, "Washer")]}
    step = await add_device(house, "flexoffer_manager", **answers | {"password": "no"})
    assert step["errors"] == {"base": "invalid_auth"}
    await add_device(house, "flexoffer_manager", **answers)
    await house.until("12:11")
    link = house.device("FlexOffer manager")
    assert (link["connection"], link["contract"]) == ("on", "active")
    machine.start()
    dryer.start()
    await house.until("12:20")
    assert starts(fman.last) == (at("12:15"), at("16:15"))
    assert (washer.status, link["last_request"]) == ("waiting", "unknown")
    fman.assign("14:00")
    await house.wait(MINUTE)
    assert washer.next_start == at("14:00")
    fman.assign("12:30", [high + 0.009 for _, high in bounds(fman.last)])
    await house.until("14:16")
    assert machine.plug.times == [at("12:11"), at("12:30")]
    assert len(machine.ended) == len(dryer.ended) == fman.submissions == 1
    assert link["last_request"] == "accepted"
    assert link.attributes("last_request")["start"] == "2026-06-15T12:30:00+02:00"
    assert (link["manager_bill"], link.attributes("manager_bill")["offers"]) == (
        "2.0",
        1,
    )
    assert float(house.state("sensor.loadflex_reward")) >= 2.16
    # Half an hour at 2 kW and an hour at 120 W, and nothing of the dryer.
    assert [*fman.measurements.values()][-1] == pytest.approx(1.12, abs=0.005)
    assert len(fman.measurements) == 9
    assert (len(fman.queue), fman.heartbeats) == (1, [])
    told = str(fman.requests).lower()
    for private in ("washer", "sensor.", "latitude", subentry_id(house, "Dryer")):
        assert private.lower() not in told
    shown = await all_that_shows(house, caplog)
    assert PASSWORD not in shown
    assert "secret.jwt" not in shown


@pytest.mark.parametrize(("kwh", "cut"), [(-0.009, True), (0.2, False), (0.5, False)])
async def test_a_boiler_on_a_plug_is_off_only_for_nothing(house, serve, kwh, cut):
    house.freezer.move_to(at("11:11"))
    plug, device = await on_plug(house)
    await device.set(mode="external", max_interruption_duration=15)
    await house.until("12:10")
    fman = await Fman.link(house, serve, "Heat")
    await house.until("12:14")
    assert bounds(fman.last) == [(0, 0.5)]
    fman.assign("12:15", [kwh])
    await house.until("12:31")
    assert plug.times == ([at("12:15"), at("12:30")] if cut else [])
    assert fman.device["last_request"] == ("unknown" if kwh == 0.5 else "accepted")


async def test_a_bike_charges_as_scheduled(house, serve):
    plug = await Plug.add(house, "Bike plug")
    bike = Machine(house, plug, "Bike")
    settings = {"control_entity": plug.entity_id, "power_entity": bike.sensor}
    await house.install(("charger", {"name": "Bike", **settings}))
    await house.device("Bike").set(mode="external")
    fman = await Fman.link(house, serve, "Bike")
    await house.until("12:11")
    bike.start(((1200, 400),))
    await house.until("12:20")
    assert starts(fman.last) == (at("12:15"), at("16:15"))
    fman.assign("12:30")
    await house.until("12:51")
    assert plug.times == [at("12:11"), at("12:30")]
    assert len(bike.ended) == fman.submissions == 1


@pytest.mark.parametrize("end", [0, 1])
async def test_a_car_is_offered_once_as_a_run_that_is_always_in_time(house, serve, end):
    box, car = await install_car(house)
    await car.set(mode="external", ready_by="14:00", target_soc=80)
    fman = await Fman.link(house, serve, "Car")
    await box.arrive(0.62)
    await house.until("12:05")
    assert all(low == high > 0 for low, high in bounds(fman.last))
    if end:
        await house.until("12:20")
    fman.assign(starts(fman.last)[end])
    await house.until("14:00")
    assert box.car.soc >= 0.795
    assert box.kwh(at("12:05"), starts(fman.last)[end]) < 0.1
    assert fman.submissions == 1
    assert fman.device["last_request"] != "refused"


async def test_a_pump_gets_its_minutes_and_no_whole_last_slice(house, serve):
    plug = await Plug.add(house, "Pump", on=False)
    device = await install(house, "runtime", plug)
    await device.set(mode="external", daily_runtime=40)
    fman = await Fman.link(house, serve, "Load")
    await house.until("12:20")
    fman.assign("12:30")
    await house.until("13:20")
    assert plug.times == [at("12:30"), at("13:10")]


@pytest.mark.parametrize("kind", ["heating", "freezer"])
async def test_every_pattern_of_an_offered_interruption_is_followed(house, serve, kind):
    house.freezer.move_to(at("09:01"))
    _, device = await on_plug(house, kind)
    await device.set(
        mode="external", max_interruption_duration=45, min_interruption_distance=180
    )
    await house.until("12:01")
    fman = await Fman.link(house, serve, "Heat")
    assert len(bounds(fman.last)) == 3
    for amounts in product(*bounds(fman.last)):
        fman.assign("12:15", amounts)
        await house.wait(MINUTE)
        assert last_request(fman) == ("accepted", None)


@pytest.mark.parametrize(("minutes", "offers"), [(15, 1), (30, 0)])
async def test_no_slices_are_offered_that_could_break_a_minimum_run(
    house, serve, minutes, offers
):
    device = await install(house, "generator", await Plug.add(house, "Set", on=False))
    await device.set(mode="external", fuel_cost=0.5, min_run_time=minutes)
    fman = await Fman.link(house, serve, "Load")
    assert await device.offer()
    assert fman.submissions == offers


async def test_a_battery_is_offered_an_hour_at_a_time(house, serve):
    await battery(house)
    fman = await Fman.link(house, serve, "Battery")
    await house.until("12:59")
    assert fman.submissions == 1
    await house.until("13:05")
    assert [starts(x)[0] for x in fman.offers.values()] == [at("12:15"), at("13:15")]
    fman.assign("13:15", [high for _, high in bounds(fman.last)])
    await house.wait(MINUTE)
    assert last_request(fman) == ("accepted", None)


async def test_no_offered_start_touches_quiet_hours_or_misses_the_finish(house, serve):
    fman, _, washer = await waiting_washer(
        house,
        serve,
        max_start_delay=720,
        quiet_start="17:07",
        quiet_end="19:00",
        use_quiet_hours=True,
    )
    await house.until("12:12")
    first, last = starts(fman.last)
    (closed,) = (await washer.offer())["closed_starts"]
    assert first == at("12:15")
    assert 0 < (at(closed["after"][11:16]) - last) / SLICE < 1
    fman.assign(last)
    await house.wait(MINUTE)
    assert washer.next_start == last


@pytest.mark.parametrize("rejects", [False, True])
async def test_a_manager_that_decides_nothing_leaves_the_planner_alone(
    house, serve, rejects
):
    fman, _, washer = await waiting_washer(house, serve, "optimize")
    fman.rejects = rejects
    await house.until("12:30")
    assert (washer.reason, fman.submissions) == ("cheapest_time", 1)
    assert washer.next_start >= at("14:00")
    if not rejects:
        default = interval(fman.last["defaultSchedule"]["startTime"])
        assert default == washer.next_start.timestamp() // 900
        fman.assign("13:00")
        await house.wait(MINUTE)
        assert washer.next_start == at("13:00")


async def test_a_rejected_wash_starts_with_the_next_slice(house, serve):
    fman, machine, _ = await waiting_washer(house, serve)
    fman.rejects = True
    await house.until("12:20")
    assert machine.plug.times == [at("12:11"), at("12:15")]
    assert (fman.device["last_request"], fman.submissions) == ("rejected", 1)


@pytest.mark.parametrize("crash", [False, True])
async def test_a_restart_neither_repeats_nor_forgets(house, serve, crash):
    fman, machine, _ = await waiting_washer(house, serve)
    await house.until("12:16")
    await house.restart(crash=crash, meanwhile=lambda: fman.assign("12:30"))
    await house.until("12:46")
    before = [*fman.measurements.values()][-1]
    await house.restart(crash=crash)
    await house.until("13:01")
    assert machine.plug.times == [at("12:11"), at("12:30")]
    assert (fman.submissions, fman.device["last_request"]) == (1, "accepted")
    assert 0.49 < before < [*fman.measurements.values()][-1]


async def test_location_and_heartbeat_are_sent_when_ticked(house, serve):
    machine, subentry = await add_machine(house)
    await house.install(subentry)
    await house.device("Washer").set(mode="external")
    fman = await Fman.link(
        house, serve, "Washer", send_location=True, send_heartbeat=True
    )
    await house.wait(MINUTE)
    machine.start()
    await house.until("12:05")
    place = fman.last["locationId"]["userLocation"]
    assert place["latitude"] == house.hass.config.latitude
    fman.assign("12:15")
    await house.until("12:17")
    assert list(dict.fromkeys(fman.heartbeats))[:3] == [1, 2, 3]
    assert machine.plug.times[1] == at("12:15")


async def test_a_token_is_renewed_and_a_new_password_is_asked_for(house, serve):
    fman, _, _ = await waiting_washer(house, serve)
    house.freezer.move_to(at("13:01"))
    await house.wait(MINUTE)
    assert len(fman.tokens) == 2
    fman.tokens.clear()
    await house.wait(MINUTE)
    assert (len(fman.tokens), fman.device["connection"]) == (1, "on")
    assert not sign_in_requests(house)
    fman.tokens.clear()
    fman.password = "another"  # noqa: S105
    await house.wait(MINUTE)
    assert fman.device["connection"] == "off"
    await sign_in_again(house, password=fman.password)
    assert fman.device["connection"] == "on"
