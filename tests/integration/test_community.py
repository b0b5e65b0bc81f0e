"""A home in a community, on a real broker: what it tells, and what it follows."""

from dataclasses import replace
import json
import re

from homeassistant.helpers import entity_registry as er
import pytest

from custom_components.loadflex.engine.community.messages import (
    CallReply,
    Earnings,
    Schedules,
)
from custom_components.loadflex.engine.community.topics import Kind

from .community import TITLE, join
from .dialogs import change_device
from .hardware import Plug, add_machine
from .house import HOUR, MINUTE, at
from .links import remove
from .mains import Mains
from .test_flexibility import load


async def washing(house, street, sharing="offers"):
    """Return a shared washer, held since 12:03 for its own cheap time, and the link."""
    machine, subentry = await add_machine(house, skip_trial=True)
    await house.install(subentry)
    await house.set_prices(cheap=("13:00", "15:30", 0.01))
    link = await join(house, street.broker, "Washer", sharing=sharing)
    await house.until("12:03")
    machine.start()
    await house.wait(MINUTE)
    await street.listen()
    assert house.device("Washer").next_start == at("13:00")
    return machine, house.device("Washer"), link


async def lit(house, street):
    """Return a shared light of 2 kW, one of 1 kW that is not shared, and the link."""
    plugs = [await Plug.add(house, name, on=True) for name in ("Hall", "Desk")]
    await house.install(
        load("Hall", plugs[0], power=2.0), load("Desk", plugs[1]), reward_activation=5
    )
    link = await join(house, street.broker, "Hall")
    await street.listen()
    return *plugs, link


async def test_sums_alone_steer_shared_devices_by_a_cost_profile(house, street):
    added = [
        await add_machine(house, name, skip_trial=True) for name in ("Washer", "Dryer")
    ]
    await house.install(*(subentry for _, subentry in added))
    await house.set_prices(cheap=("13:00", "15:30", 0.01))
    link = await join(house, street.broker, "Washer", sharing="sums")
    washer, dryer = house.device("Washer"), house.device("Dryer")
    await street.send(Kind.COSTS, street.costs("15:00", "19:00"))
    for machine, _ in added:
        machine.start()
    await house.wait(MINUTE)
    await street.listen()
    assert (washer.next_start, washer.reason) == (at("15:00"), "cost_profile")
    assert (washer["mode"], link["steering"]) == ("optimize", "cost_profile")
    assert (dryer.next_start, dryer.reason) == (at("13:00"), "cheapest_time")
    state = street.state
    first = [
        next(i for i, kw in enumerate(x) if kw) for x in (state.base_kw, state.plan_kw)
    ]
    assert (first, state.offers, state.steered) == ([4, 12], (), True)

    await street.send(Kind.COSTS, street.costs("14:00", "16:30"))
    assert washer.next_start == at("15:00")
    older = street.costs("15:30", "19:00", replan=True)
    await house.wait(MINUTE)
    await street.send(Kind.COSTS, street.costs("14:00", "16:30", replan=True))
    await street.send(Kind.COSTS, older)
    assert washer.next_start == at("14:00")
    await street.close()
    street.broker.kill()
    await house.restart()
    assert (washer.next_start, washer.reason) == (at("14:00"), "cost_profile")


async def test_a_home_plans_alone_again_when_the_profile_ends(house, street):
    machine, subentry = await add_machine(house, skip_trial=True)
    await house.install(subentry)
    await house.set_prices(cheap=("13:00", "15:30", 0.01))
    link = await join(house, street.broker, "Washer", sharing="sums")
    costs = street.costs("12:00", "12:15", slices=1)
    await street.send(Kind.COSTS, costs)
    await house.until("12:16")
    await street.send(Kind.COSTS, replace(costs, sent_at=house.now))
    machine.start()
    await house.wait(MINUTE)
    washer = house.device("Washer")
    assert (washer.next_start, link["steering"]) == (at("13:00"), "nothing")


async def test_a_home_without_prices_is_held_offered_and_scheduled(house, street):
    machine, subentry = await add_machine(house, skip_trial=True)
    await house.install(subentry)
    link = await join(house, street.broker, "Washer")
    await street.send(Kind.COSTS, street.costs("13:00", "16:00"))
    machine.start()
    await house.wait(MINUTE)
    await street.listen()
    (offer,) = street.state.offers
    assert (offer.earliest_start, offer.baseline.start) == (at("12:15"), at("13:00"))
    assert not any(street.state.plan_kw)
    await street.assign("14:00")
    await street.assign("12:30", "a2")
    washer = house.device("Washer")
    assert (washer.next_start, washer.reason) == (at("12:30"), "outside_schedule")
    assert (link["steering"], link["last_request"]) == ("schedules", "accepted")
    assert street.state.offers == (offer,)
    await house.until("12:31")
    await street.listen()
    assert (washer.status, street.state.offers) == ("running", ())
    assert any(street.state.plan_kw)
    await house.until("15:30")
    await street.listen()
    assert (len(machine.ended), street.replies.refused) == (1, ())


async def test_a_schedule_past_the_limits_is_refused_and_reported(house, street):
    _, washer, link = await washing(house, street)
    await street.assign("23:00")
    assert (washer.next_start, street.replies.refused) == (at("13:00"), ("a1",))
    assert link.attributes("last_request")["reason"] == "start_too_late"
    assert (street.state.offers, any(street.state.plan_kw)) == ((), True)
    await house.until("12:15")
    await street.listen()
    await street.assign("14:00", "a2")
    assert (washer.next_start, street.replies.refused) == (at("14:00"), ())
    await street.send(Kind.SCHEDULES, Schedules())
    assert (washer.next_start, washer.reason) == (at("13:00"), "cheapest_time")


async def test_the_owner_outranks_the_community_also_after_a_restart(house, street):
    _, washer, link = await washing(house, street)
    schedules = await street.assign("14:00")
    await house.restart()
    await street.listen()
    assert (washer.next_start, street.replies.refused) == (at("14:00"), ())
    await washer.schedule("15:00")
    await street.listen()
    assert (street.replies.refused, street.state.offers) == (("a1",), ())
    again = replace(schedules.assignments[0], id="a2")
    await street.send(Kind.SCHEDULES, Schedules((*schedules.assignments, again)))
    assert (washer.next_start, street.replies.refused) == (at("15:00"), ("a1", "a2"))
    assert link.attributes("last_request")["reason"] == "overruled"


async def test_a_call_holds_only_shared_devices_and_is_accounted_for(house, street):
    hall, desk, link = await lit(house, street)
    home = house.device("LoadFlex")
    assert (street.state.matrix.up[0][0], float(home["flexibility_up"])) == (2.0, 3.0)
    await street.ask(street.call("12:15", "12:30", 2.5))
    assert street.replies.calls == (CallReply("c1", 2.0),)
    await house.restart()
    await house.until("12:16")
    assert (hall.relay, desk.relay) == (False, True)
    assert (link["activation"], link["steering"]) == ("running", "activation")
    await house.until("12:31")
    await street.listen()
    assert street.replies.calls == (CallReply("c1", 2.0, 0.5),)
    shown = link.attributes("activation")
    assert (hall.relay, link["activation"], shown["asked_kw"]) == (True, "done", 2.5)
    assert (float(home["activated_flexibility"]), float(home["reward"])) == (0.5, 0.0)

    for total in (0.2, 0.35, 0.35):
        await street.send(Kind.EARNINGS, Earnings(total, "EUR"))
    assert (link["earned"], home["reward"]) == ("0.35", "0.35")
    await remove(house, TITLE)
    link = await join(house, street.broker, "Hall")
    await street.listen()
    assert (link["earned"], home["reward"]) == ("0.35", "0.35")
    await street.send(Kind.EARNINGS, Earnings(9.0, "SEK"))
    assert (link["earned"], home["reward"]) == ("unknown", "0.35")
    assert link.attributes("earned")["currency"] == "SEK"


async def test_a_device_that_drops_out_is_not_replaced_by_a_private_one(house, street):
    hall, desk, _ = await lit(house, street)
    await street.ask(street.call("12:15", "12:30", 1.0))
    await house.until("12:17")
    await house.device("Hall").set(offer_flexibility=False)
    await street.listen()
    assert (hall.relay, desk.relay) == (True, True)
    assert street.replies.calls == (CallReply("c1", 0.0),)


async def test_calls_that_are_stale_too_many_or_taken_back(house, street):
    hall, _, link = await lit(house, street)
    await street.ask(
        street.call("12:15", "12:30", 1.0, "late", -MINUTE),
        street.call("11:00", "11:30", 1.0, "past"),
        street.call("12:30", "12:15", 1.0, "backwards"),
        street.call(at("12:00", 9), at("12:15", 9), 1.0, "far"),
    )
    assert [each.promised_kw for each in street.replies.calls] == [0] * 4
    assert link["activation"] == "declined"
    starts = [at("12:15") + 2 * index * HOUR for index in range(9)]
    await street.ask(
        *(street.call(x, x + 15 * MINUTE, 1.0, f"c{i}") for i, x in enumerate(starts))
    )
    promised = [each.promised_kw for each in street.replies.calls]
    assert (promised[0], promised[4:]) == (1.0, [0] * 5)
    await house.until("12:16")
    assert not hall.relay
    await street.ask()
    assert (hall.relay, link["activation"]) == (True, "cancelled")
    assert street.replies.calls == ()


async def test_leaving_clears_the_broker_and_frees_the_devices(house, street):
    machine, subentry = await add_machine(house, skip_trial=True)
    hall = await Plug.add(house, "Hall", on=True)
    await house.install(subentry, load("Hall", hall))
    await house.set_prices(cheap=("13:00", "15:30", 0.01))
    await join(house, street.broker, "Washer", "Hall")
    await street.send(Kind.COSTS, street.costs("15:00", "19:00"))
    machine.start()
    await house.wait(MINUTE)
    await street.listen()
    await street.assign("14:00")
    await street.ask(street.call("12:15", "12:30", 1.0))
    await house.until("12:16")
    assert (hall.relay, house.device("Washer").next_start) == (False, at("14:00"))
    assert await street.retained() == {"presence", "replies", "state"}
    await remove(house, TITLE)
    assert await street.retained() == set()
    assert (hall.relay, house.device("Washer").next_start) == (True, at("13:00"))


async def test_sharing_less_takes_offers_and_schedules_back(house, street):
    _, washer, _ = await washing(house, street)
    await street.assign("14:00")
    await change_device(house, TITLE, sharing="sums")
    await house.settle()
    await street.listen()
    assert (washer.next_start, street.state.offers) == (at("13:00"), ())
    await house.hass.config_entries.async_remove(house.entry.entry_id)
    assert await street.retained() == set()


@pytest.mark.parametrize("sharing", ["sums", "offers"])
async def test_no_name_id_or_reading_leaves_the_house(house, street, sharing):
    mains = Mains(house)
    box = await mains.car()
    await mains.boiler()
    machine, washer = await add_machine(house, skip_trial=True)
    mains.devices.append(washer)
    await mains.install()
    await house.set_prices(cheap=("13:00", "15:30", 0.01))
    await house.until("12:20")
    await join(house, street.broker, "Car", "Boiler", "Washer", sharing=sharing)
    await box.arrive(0.537)
    machine.start()
    for minute in range(21, 47, 2):
        mains.base_kw = 0.7771 + minute * 0.0313
        await house.until(f"12:{minute}:07")
    await street.listen()

    hass, entry = house.hass, house.entry
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    offers = (await house.ask("get_offers"))["offers"]
    secrets = {
        entry.entry_id,
        *entry.subentries,
        *(each.title for each in entry.subentries.values()),
        *(each.device_id for each in entities),
        *(each["id"][:8] for each in offers),
        *hass.states.async_entity_ids(),
    }
    payloads = [payload.decode() for _, payload in street.heard]
    assert [x for x in secrets if any(x.lower() in y.lower() for y in payloads)] == []
    assert {topic.rpartition("/")[2] for topic, _ in street.heard} == {
        "presence",
        "state",
        "replies",
        "report",
    }
    # Every text is an alias or a time on the quarter hour, and no number is a reading.
    values = [leaf for each in payloads for leaf in leaves(json.loads(each))]
    anonymous = re.compile(r"[0-9a-f]{16}|2026-06-1\dT\d\d:(00|15|30|45):00Z")
    assert [
        x for x in values if isinstance(x, str) and not anonymous.fullmatch(x)
    ] == []
    readings = {round(kw * 1000) + noise for _, kw in mains.log for noise in (0, 5)}
    readings = {each for each in readings if each % 10}
    numbers = {each for each in values if not isinstance(each, str)}
    assert len(readings) > 20
    assert not numbers & {0.537, 53.7, *readings, *(each / 1000 for each in readings)}
    assert len(street.state.offers) == (2 if sharing == "offers" else 0)
    # Of the meter, only the one whole quarter hour since joining is told.
    powers = mains.powers("12:30", "12:45")
    assert street.report.start == at("12:30")
    assert street.report.energy_kwh == pytest.approx(
        [sum(powers) / len(powers) / 4], abs=0.002
    )


def leaves(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return [leaf for each in value for leaf in leaves(each)]
    return [value]


async def test_a_car_charges_as_scheduled(house, street):
    mains = Mains(house)
    box = await mains.car()
    await mains.install(metered=False)
    await house.set_prices(cheap=("20:00", "23:00", 0.01))
    await house.device("Car").set(target_soc=80)
    await join(house, street.broker, "Car")
    await box.arrive(0.75)
    await house.wait(MINUTE)
    await street.listen()
    (offer,) = street.state.offers
    energies = [0.0] * len(offer.slices)
    energies[1] = energies[2] = offer.max_total_kwh / 2
    await street.assign(offer.earliest_start, energy_kwh=energies)
    await house.until("12:29")
    assert box.car.power_kw == 0
    await house.until("12:35")
    assert box.car.power_kw == pytest.approx(energies[1] * 4, abs=0.7)
    await house.until("13:20")
    await street.listen()
    assert (box.car.soc, street.replies.refused) == (pytest.approx(0.8, abs=0.01), ())
