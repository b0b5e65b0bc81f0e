"""Whose schedule a device follows when two senders want it, in either order.

A device is shared through one link at most, so no two links ever meet.
"""

from homeassistant.exceptions import ServiceValidationError
import pytest

from .charger_hardware import install_car
from .community import Kind, Schedules, join
from .fman import Fman
from .hardware import install_machine
from .house import MINUTE, at
from .s2_manager import FRBC, PPBC
from .test_flexibility import activate
from .test_load_control import event

# The first sender, the second, what the second is told, and whose schedule is followed.
PAIRS = [
    ("action", "s2", "accepted", "link"),
    ("action", "flexoffer", "accepted", "link"),
    ("action", "community", "refused", "action"),
    ("action", "activation", "scheduled", "activation"),
    ("action", "event", "started", "action"),
    ("s2", "action", "accepted", "action"),
    ("s2", "activation", "no_flexibility", "link"),
    ("s2", "event", "started", "link"),
    ("flexoffer", "action", "accepted", "action"),
    ("flexoffer", "activation", "no_flexibility", "link"),
    ("flexoffer", "event", "started", "link"),
    ("community", "action", "accepted", "action"),
    ("community", "activation", "no_flexibility", "link"),
    ("community", "event", "started", "link"),
    ("activation", "action", "accepted", "action"),
    ("activation", "s2", "accepted", "link"),
    ("activation", "flexoffer", "accepted", "link"),
    ("activation", "community", "refused", "activation"),
    ("activation", "event", "started", "activation"),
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
