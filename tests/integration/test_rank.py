"""Whose schedule a device follows when two senders want it, in either order.

A device is shared through one link at most, so no two links ever meet.
"""

from homeassistant.exceptions import ServiceValidationError
import pytest

from .charger_hardware import install_car
from .community import Kind, Schedules, join
from .fman import Fman
from .hardware import Plug, install_machine
from .house import MINUTE, at
from .load_hardware import refusal_of
from .s2_manager import FRBC, PPBC
from .test_flexibility import activate, last_report, load
from .test_load_control import event

# The first sender, the second, what the second is told, and whose schedule is followed.
PAIRS = [
    ("action", "s2", "accepted", "link"),
    ("action", "flexoffer", "accepted", "link"),
    ("action", "community", "refused", "action"),
    ("action", "activation", "scheduled", "activation"),
    ("action", "event", "opted_out", "action"),
    ("s2", "action", "accepted", "action"),
    ("s2", "activation", "no_flexibility", "link"),
    ("s2", "event", "opted_out", "link"),
    ("flexoffer", "action", "accepted", "action"),
    ("flexoffer", "activation", "no_flexibility", "link"),
    ("flexoffer", "event", "opted_out", "link"),
    ("community", "action", "accepted", "action"),
    ("community", "activation", "no_flexibility", "link"),
    ("community", "event", "opted_out", "link"),
    ("activation", "s2", "rejected", "activation"),
    ("activation", "flexoffer", "activation_promised", "activation"),
    ("activation", "community", "refused", "activation"),
    ("activation", "event", "opted_out", "activation"),
    ("event", "action", "accepted", "action"),
    ("event", "s2", "accepted", "link"),
    ("event", "flexoffer", "accepted", "link"),
    ("event", "community", "refused", "event"),
    ("event", "activation", "no_flexibility", "event"),
]


class Senders:
    """Each sender has a method, which returns what that sender is told."""

    def __init__(self, house):
        self.house = house

    async def connect(self, kind, peer):
        """Share the device, and let the peer hear of its offer."""
        house, name = self.house, self.device.name
        if kind == "flexoffer":
            self.fman = await Fman.link(house, peer, name)
        elif kind == "s2":
            await peer.link(name)
            self.peer = peer.peer
            await self.peer.select(self.control_type)
        else:
            await join(house, peer.broker, name)
            await peer.listen()
            self.street = peer
            (offer,) = peer.state.offers
            energies = [each.energy_kwh for each in offer.baseline.steps]
            self.answer = Schedules((peer.assignment("12:15", "a1", energies),))

    async def send(self, sender):
        try:
            told = await getattr(self, sender)()
        except ServiceValidationError as error:
            told = error.translation_key
        await self.house.wait(MINUTE)
        return told

    async def s2(self):
        return self.peer.statuses(await self.instruct())[0].lower()

    async def flexoffer(self):
        self.fman.assign(self.assigned)
        await self.house.wait(MINUTE)
        link = self.fman.device
        return link.attributes("last_request").get("reason") or link["last_request"]

    async def community(self):
        await self.street.send(Kind.SCHEDULES, self.answer)
        return "refused" if self.street.replies.refused else "accepted"

    async def activation(self):
        return (await activate(self.house, *self.shed))["state"]

    async def event(self):
        return (await event(self.house, duration=150))["status"]


class Washer(Senders):
    """A held wash, which would start at 12:45 without an answer."""

    control_type, shed, assigned = PPBC, ("12:45", 75), "12:15"

    async def set_up(self):
        machine, self.device = await install_machine(self.house, skip_trial=True)
        await self.device.set(mode="external")
        machine.start()
        await self.house.wait(MINUTE)

    async def action(self):
        await self.device.schedule("12:30")
        return "accepted"

    async def instruct(self):
        return await self.peer.schedule(at("12:15"))

    async def follows(self):
        start = self.device.next_start
        if self.device.reason == "load_control_event" and start > at("14:30"):
            return "event"
        return {
            (at("12:15"), "outside_schedule"): "link",
            (at("12:30"), "outside_schedule"): "action",
            (at("14:00"), "flexibility_event"): "activation",
        }[start, self.device.reason]


class Car(Senders):
    """A car with Ready by, which would charge with 11 kW from now on."""

    control_type, shed, assigned = FRBC, ("12:15", 30), "12:30"

    async def set_up(self):
        self.box, self.device = await install_car(self.house, "A")
        await self.device.set(ready_by="18:00")
        await self.box.arrive(0.4)
        await self.house.wait(MINUTE)

    async def action(self):
        await self.device.schedule("12:15", energy_kwh=[1.38] * 4)
        return "accepted"

    async def instruct(self):
        return await self.peer.operate("charge", self.house.now)

    async def follows(self):
        await self.house.until("12:31")
        return {
            (11, "outside_schedule"): "link",
            (6, "outside_schedule"): "action",
            (0, "flexibility_event"): "activation",
            (0, "load_control_event"): "event",
        }[round(self.box.car.power_kw), self.device.reason]


@pytest.fixture
def link(request, first, second):
    """The kind of link that one of the senders is, and its peer."""
    peers = {"s2": "manager", "flexoffer": "serve", "community": "street"}
    kind = next((each for each in (first, second) if each in peers), None)
    return kind and (kind, request.getfixturevalue(peers[kind]))


@pytest.mark.parametrize("kind", [Washer, Car])
@pytest.mark.parametrize(("first", "second", "told", "winner"), PAIRS)
async def test_who_has_the_device(house, link, kind, first, second, told, winner):
    senders = kind(house)
    await senders.set_up()
    if link:
        await senders.connect(*link)
    assert await senders.send(first) in ("accepted", "scheduled", "started")
    assert (await senders.send(second), await senders.follows()) == (told, winner)


async def promised(house, kind):
    senders = kind(house)
    await senders.set_up()
    await senders.activation()
    return senders


@pytest.mark.parametrize("crash", [False, True])
async def test_a_later_schedule_begins_after_the_activation(house, crash):
    car = await promised(house, Car)
    taken = await car.device.schedule("12:15", energy_kwh=[1.38] * 4)
    assert taken["start"] == "2026-06-15T12:45:00+02:00"
    if crash:
        await house.restart(crash=True)
    await house.until("13:15")
    assert car.box.kwh(at("12:15"), at("12:45")) < 0.01
    assert car.box.kwh(at("12:45"), at("13:15")) == pytest.approx(2.76, abs=0.05)
    assert (await last_report(house))["least_kw"] >= 11


async def test_a_later_schedule_is_whole_if_the_activation_is_ended(house):
    car = await promised(house, Car)
    await car.action()
    await house.call("end_activation")
    assert await car.follows() == "action"


async def test_a_later_schedule_that_cannot_follow_is_refused(house):
    car = await promised(house, Car)
    inside = car.device.schedule("12:15", energy_kwh=[2.75] * 2)
    assert await refusal_of(inside) == "activation_promised"
    too_much = car.device.schedule("12:15", energy_kwh=[9] * 4)
    assert await refusal_of(too_much) != "activation_promised"
    assert await car.follows() == "activation"
    await house.until("12:50")
    assert car.device.reason != "outside_schedule"


async def test_a_promised_wash_takes_no_other_answer(house):
    washer = await promised(house, Washer)
    assert await refusal_of(washer.action()) == "activation_promised"
    assert await refusal_of(washer.device.reject()) == "activation_promised"
    assert await washer.follows() == "activation"
    await house.call("end_activation")
    await washer.action()
    assert await washer.follows() == "action"


@pytest.mark.parametrize("how", ["run_now", "cancel_schedule"])
async def test_a_person_outranks_an_activation_and_the_schedule_behind_it(house, how):
    car = await promised(house, Car)
    await car.action()
    await house.until("12:20")
    if how == "run_now":
        await car.device.run_now()
    else:
        await house.call(how, device_id=car.device.id)
    await house.until("12:25")
    assert round(car.box.car.power_kw) == 11


async def test_a_power_limit_outranks_an_activation(house):
    box, car = await install_car(house, "A")
    await car.set(ready_by="20:00")
    await house.set_prices(cheap=("15:00", "19:00", 0.05))
    await box.arrive(0.4)
    await activate(house, "12:15", direction="down")
    await house.until("12:20")
    assert round(box.car.power_kw) == 11
    await house.call("set_power_limit", limit_kw=6)
    await house.until("12:25")
    assert box.car.power_kw <= 6


async def test_an_event_that_is_opted_out_of_takes_a_device_once_it_is_free(house):
    car = Car(house)
    await car.set_up()
    await car.action()
    assert await car.event() == "opted_out"
    await house.call("cancel_schedule", device_id=car.device.id)
    assert (await car.event(), await car.follows()) == ("started", "event")


@pytest.mark.parametrize(
    ("pauses", "fields", "status"),
    [
        (0, {}, "opted_out"),
        (1, {}, "started"),
        (0, {"criticality": 1}, "started"),
        (0, {"start": "2026-06-15 18:00"}, "received"),
    ],
)
async def test_a_wash_that_runs_on_opts_out(house, pauses, fields, status):
    machine, washer = await install_machine(house, skip_trial=True)
    await washer.set(max_pauses_per_run=pauses, mode="external")
    machine.start()
    await house.until("12:50")
    assert (await event(house, **fields))["status"] == status
    assert machine.plug.relay != bool(pauses)


async def test_an_idle_machine_takes_part_only_inside_its_window(house):
    _, washer = await install_machine(house)
    assert (await event(house))["status"] == "started"
    await washer.set(window_start="18:00")
    assert (await event(house))["status"] == "opted_out"


async def test_one_device_that_takes_part_is_enough(house):
    plugs = [await Plug.add(house, name) for name in ("Hall", "Desk")]
    await house.install(load("Hall", plugs[0]), load("Desk", plugs[1]))
    await house.device("Hall").schedule("12:00", energy_kwh=[0.25])
    assert (await event(house))["status"] == "started"
    assert [each.relay for each in plugs] == [True, False]
