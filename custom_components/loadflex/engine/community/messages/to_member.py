"""What the manager asks of a home. Each message replaces the last of its kind."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self, override

from ...devices.resource import Direction
from ...formats.case.fields import AMOUNT, NUMBER, Fields, Number, flag, text
from ...model.schedule import Schedule, energy_steps
from ...model.slices import SLICE
from ...smartcode.profiles import CostProfile, CostStep
from .from_member import MOST_REPLIES
from .wire import Message, boundary, direction, instant, name, numbers


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """A schedule for an offer."""

    id: str
    """It changes whenever the schedule does."""
    offer: str
    start: datetime
    energy_kwh: tuple[float, ...]
    """For each of the offer's slices."""
    compensation: float = 0.0
    """What following it costs the home more than planning alone."""

    @property
    def schedule(self) -> Schedule:
        """What it says."""
        return Schedule(self.start, energy_steps(self.energy_kwh))

    @property
    def end(self) -> datetime:
        """When its last slice ends."""
        return self.start + len(self.energy_kwh) * SLICE


@dataclass(frozen=True)
class Schedules(Message):
    """A home's assignments, until they have ended or their offers are withdrawn."""

    assignments: tuple[Assignment, ...] = ()

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(
            tuple(
                Assignment(
                    id=name(each, "id"),
                    offer=name(each, "offer"),
                    start=instant(each, "start"),
                    energy_kwh=numbers(each, "energy_kwh", NUMBER),
                    compensation=each.get("compensation", AMOUNT, 0.0),
                )
                for each in given.children("assignments", most=MOST_REPLIES)
            )
        )


@dataclass(frozen=True, kw_only=True)
class Costs(Message):
    """A home's own cost profile, with the other homes' plans folded in."""

    sent_at: datetime
    start: datetime
    levels: tuple[float, ...]
    replan: bool = False
    """Whether devices should give up commitments made before it was sent."""

    @property
    def profile(self) -> CostProfile:
        """What it says."""
        return CostProfile(self.start, tuple(CostStep(x, SLICE) for x in self.levels))

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(
            sent_at=instant(given, "sent_at"),
            start=boundary(given, "start"),
            levels=numbers(given, "levels", NUMBER),
            replan=given.get("replan", flag, default=False),
        )


@dataclass(frozen=True, kw_only=True)
class Call:
    """A part of an activation. A second call for the same one comes on top."""

    id: str
    activation: str
    direction: Direction
    start: datetime
    end: datetime
    power_kw: float
    reply_by: datetime
    """After this it is passed on to others, so a home must no longer take it up."""
    price: float = 0.0
    """What the buyer pays for each kWh that is delivered."""


@dataclass(frozen=True)
class Calls(Message):
    """A home's calls, until they are settled. One that goes sooner is cancelled."""

    calls: tuple[Call, ...] = ()

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(
            tuple(
                Call(
                    id=name(each, "id"),
                    activation=name(each, "activation"),
                    direction=direction(each),
                    start=instant(each, "start"),
                    end=instant(each, "end"),
                    power_kw=each.one("power_kw", AMOUNT),
                    reply_by=instant(each, "reply_by"),
                    price=each.get("price", AMOUNT, 0.0),
                )
                for each in given.children("calls", most=MOST_REPLIES)
            )
        )


@dataclass(frozen=True)
class Earnings(Message):
    """The sum of a home's gains over being alone, in all settlements so far."""

    total: float
    currency: str

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(given.one("total", Number(0, 1e15)), given.one("currency", text))
