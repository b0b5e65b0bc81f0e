"""What the operator tells the manager, and what it answers."""

from dataclasses import dataclass
from datetime import datetime
from typing import Final, Self, override

from ...devices.resource import Direction
from ...formats.case.fields import AMOUNT, COUNT, NUMBER, Fields, Number
from ...model.slices import DAY, HOUR, SLICE
from .from_member import MOST_DURATIONS, MOST_STARTS
from .wire import PRICE, Message, boundary, direction, numbers

MOST_PRICES: Final = 14 * DAY // SLICE


@dataclass(frozen=True)
class Prices(Message):
    """What a kWh costs and earns in each slice, for members and community alike."""

    start: datetime
    buy: tuple[float, ...]
    sell: tuple[float, ...]

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        buy = tuple(given.many("buy", PRICE, least=1, most=MOST_PRICES))
        given.slices = len(buy)
        return cls(boundary(given, "start"), buy, tuple(given.series("sell", PRICE)))


@dataclass(frozen=True)
class Target(Message):
    """What the community should draw in each slice."""

    start: datetime
    power_kw: tuple[float, ...]

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(boundary(given, "start"), numbers(given, "power_kw", NUMBER))


@dataclass(frozen=True, kw_only=True)
class Activation(Message):
    """Flexibility that was sold. Its id is in its topic."""

    direction: Direction
    start: datetime
    end: datetime
    power_kw: float
    price: float = 0.0
    """What the buyer pays for each kWh that is delivered."""

    @property
    def hours(self) -> float:
        """Its length."""
        return (self.end - self.start) / HOUR

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        start, end = boundary(given, "start"), boundary(given, "end")
        if not start < end <= start + MOST_DURATIONS * SLICE:
            hours = MOST_DURATIONS * SLICE // HOUR
            given.refuse("end", f"must be after start, by {hours} hours at most")
        return cls(
            direction=direction(given),
            start=start,
            end=end,
            power_kw=given.one("power_kw", Number(low=0.01)),
            price=given.get("price", Number(0, PRICE.high), 0.0),
        )


@dataclass(frozen=True, kw_only=True)
class Outcome(Message):
    """How an activation stands."""

    promised_kw: float
    pending_kw: float
    """Asked of homes that have yet to reply."""
    lacking_kw: float
    """What no home is left to give."""
    members: int
    delivered_kwh: float

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(
            promised_kw=given.one("promised_kw", AMOUNT),
            pending_kw=given.one("pending_kw", AMOUNT),
            lacking_kw=given.one("lacking_kw", AMOUNT),
            members=given.one("members", COUNT),
            delivered_kwh=given.one("delivered_kwh", AMOUNT),
        )


@dataclass(frozen=True)
class Bid:
    """What can be held for a whole hour. Less than the minimum size is 0."""

    start: datetime
    baseline_kw: float
    up_kw: float
    down_kw: float


@dataclass(frozen=True)
class Bids(Message):
    """A bid for each coming hour of which the matrices tell."""

    hours: tuple[Bid, ...] = ()

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(
            tuple(
                Bid(
                    boundary(each, "start"),
                    each.one("baseline_kw", NUMBER),
                    each.one("up_kw", AMOUNT),
                    each.one("down_kw", AMOUNT),
                )
                for each in given.children("hours", most=MOST_STARTS)
            )
        )
