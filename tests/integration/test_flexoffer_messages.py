"""FlexOffers through `get_offers` and `receive_message`."""

import json

import pytest

from tests.shared import shared_path

from .battery_hardware import inverter_with
from .fman import bounds, schedule_of
from .hardware import Plug, add_machine
from .house import MINUTE, at
from .load_hardware import install, refusal_of


async def battery(house):
    inverter = await inverter_with(house, "select", "powers")
    return await inverter.install(mode="external", allow_grid_export=True)


@pytest.fixture
async def machines(house):
    """A washer and a dryer that wait for a schedule."""
    house.freezer.move_to(at("12:10"))
    found = [await add_machine(house, name) for name in ("Washer", "Dryer")]
    await house.install(*(subentry for _, subentry in found))
    await house.wait(MINUTE)
    for machine, (_, settings) in found:
        await house.device(settings["name"]).set(mode="external")
        machine.start()
    await house.wait(MINUTE)
    return house.device("Washer"), house.device("Dryer")


async def offers(house, name="goflex"):
    return (await house.ask("get_offers", format=name))["offers"]


def starting(offer, start):
    return schedule_of(start, [high for _, high in bounds(offer)])


async def test_each_form_of_a_goflex_schedule_moves_the_right_device(house, machines):
    washer, dryer = machines
    _, offer = await offers(house)
    key = offer["id"]
    for start, form in {
        "13:00": lambda x: {key: x},
        "13:15": lambda x: json.dumps({"id": 4, "flexOfferSchedule": {key: x}}),
        "13:30": lambda x: offer | {"flexOfferSchedule": x},
        "13:45": lambda x: json.dumps(
            [{"id": key, "flexoffer": offer | {"flexOfferSchedule": x}}]
        ),
        "14:00": lambda x: {"id": key, "state": "Assigned", "flexOfferSchedule": x},
    }.items():
        message = form(starting(offer, start))
        reply = await house.ask("receive_message", format="goflex", message=message)
        assert (reply["id"], reply["state"]) == (key, "Assigned")
        assert (dryer.next_start, washer.status) == (at(start), "waiting")


async def test_the_default_in_an_acceptance_is_no_schedule(house, machines):
    offer, _ = await offers(house)
    echo = offer | {"state": "Accepted", "flexOfferSchedule": offer["defaultSchedule"]}
    reply = await house.ask("receive_message", format="goflex", message=echo)
    assert (reply["state"], machines[0].status) == ("Accepted", "waiting")


async def test_one_message_schedules_and_rejects_and_names_what_failed(house, machines):
    washer, dryer = machines
    one, other = (each["flexOffer"][0] for each in await offers(house, "flexoffer"))
    slices = one["defaultSchedule"]["scheduleSlices"]
    schedule = {
        "startTime": "2026-06-15T11:07:00Z",
        "scheduleSlices": [{"energyAmount": str(x["energyAmount"])} for x in slices],
    }
    answers = [
        {"id": one["id"], "state": "assigned", "schedule": schedule},
        {"id": other["id"], "state": "rejected"},
        {"id": "theirs", "state": "rejected"},
    ]
    reply = await house.ask(
        "receive_message", format="flexoffer", message={"flexOffer": answers}
    )
    assert [x["state"] for x in reply["flexOffer"]] == [
        "assigned",
        "rejected",
        "invalid",
    ]
    assert reply["flexOffer"][0]["flexOfferSchedule"]["scheduleSlices"] == slices
    assert (washer.next_start, dryer.next_start) == (at("13:07"), at("12:15"))


async def test_a_bad_message_is_refused_and_changes_nothing(house, machines):
    offer, _ = await offers(house)
    good = {"id": offer["id"], "flexOfferSchedule": starting(offer, "13:00")}
    for name, message, key in (
        ("goflex", {offer["id"]: starting(offer, "16:30")}, "start_too_late"),
        ("goflex", good | {"id": "old"}, "unknown_offer"),
        ("goflex", {"flexOffer": [good]}, "flexoffer_other_dialect"),
        ("flexoffer", {"flexOffer": [good]}, "slice_out_of_bounds"),
        ("flexoffer", {"flexOffer": [good, 7]}, "flexoffer_not_object"),
        ("goflex", "<offer/>", "message_not_json"),
        ("goflex", {}, "message_missing_field"),
    ):
        call = house.ask("receive_message", format=name, message=message)
        assert await refusal_of(call) == key
    assert machines[0].status == "waiting"


@pytest.mark.usefixtures("machines")
async def test_anothers_offer_is_shown(house):
    path = shared_path("reference/samples/flexoffer/goflex/SampleFO_Swiss.json")
    reply = await house.ask(
        "receive_message", format="goflex", message=path.read_text()
    )
    assert reply["offers"][0]["earliest_start"] == "2020-02-27T21:00:00+01:00"


async def test_a_pump_runs_its_minutes_though_they_end_inside_a_slice(house):
    plug = await Plug.add(house, "Pump", on=False)
    await (await install(house, "runtime", plug)).set(mode="external", daily_runtime=40)
    (offer,) = await offers(house)
    message = {offer["id"]: starting(offer, "12:30")}
    await house.call("receive_message", format="goflex", message=message)
    await house.until("13:20")
    assert plug.times == [at("12:30"), at("13:10")]


async def test_a_negative_amount_of_the_specification_charges_a_battery(house):
    device = await battery(house)
    ((offer,),) = (each["flexOffer"] for each in await offers(house, "flexoffer"))
    schedule = schedule_of("12:15", [-0.5] * 4)
    message = {"flexOffer": [{"id": offer["id"], "flexOfferSchedule": schedule}]}
    await house.call("receive_message", format="flexoffer", message=message)
    steps = (await device.offer())["schedule"]["steps"]
    assert [each["energy_kwh"] for each in steps] == [0.5] * 4
