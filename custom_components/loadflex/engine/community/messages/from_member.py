"""What a home tells the manager."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from math import inf
from typing import Any, Final, Self, override

import numpy as np
from numpy.typing import NDArray

from ...devices.resource import Direction
from ...formats.case.fields import AMOUNT, LIMIT, NUMBER, Fields, Number, anything, flag
from ...model.daily import Period
from ...model.errors import RefusedError
from ...model.offer import Offer, OfferSlice
from ...model.schedule import Schedule, Source, energy_steps
from ...model.slices import DAY, SLICE
from ...model.validation import validated
from .wire import MOST_SLICES, Message, boundary, instant, name, numbers

MOST_OFFERS: Final = 32
MOST_REPLIES: Final = 256
MOST_STARTS: Final = DAY // SLICE
MOST_DURATIONS: Final = 24
_MOST_CLOSED: Final = 16

type Rows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Presence(Message):
    """Whether a member or the manager is connected. Its last will says not."""

    online: bool

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(given.one("online", flag))


@dataclass(frozen=True)
class FirmMatrix(Message):
    """In kW, with a row for each quarter hour and a column for each duration."""

    start: datetime
    up: Rows
    down: Rows

    @cached_property
    def table(self) -> NDArray[np.float64]:
        """Up and down as one array, with 0 where a row is short."""
        starts = max(len(self.up), len(self.down))
        table = np.zeros((2, starts, max(map(len, self.up + self.down), default=0)))
        for side, rows in zip(table, (self.up, self.down), strict=True):
            for index, row in enumerate(rows):
                side[index, : len(row)] = row
        return table

    def firm_kw(self, direction: Direction, start: datetime, end: datetime) -> float:
        """Return the entry of an event on the quarter hours, or 0 if there is none."""
        rows = self.up if direction is Direction.UP else self.down
        row, column = (start - self.start) // SLICE, (end - start) // SLICE - 1
        known = 0 <= row < len(rows) and 0 <= column < len(rows[row])
        return rows[row][column] if known else 0.0

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(boundary(given, "start"), _rows(given, "up"), _rows(given, "down"))


@dataclass(frozen=True, kw_only=True)
class State(Message):
    """All that a home shares of its future. Each kWh is in just one of its parts."""

    start: datetime
    base_kw: tuple[float, ...]
    """At the meter in each slice, less solar power, without `plan_kw` and `offers`."""
    plan_kw: tuple[float, ...]
    """The summed load plan of the devices that have no offer here."""
    steered: bool = False
    """Whether it wants a cost profile."""
    import_limit_kw: float = inf
    export_limit_kw: float = inf
    matrix: FirmMatrix | None = None
    offers: tuple[Offer, ...] = ()
    """Those that take a schedule. No device, part or name is written."""

    @property
    def end(self) -> datetime:
        """When its last slice ends."""
        return self.start + len(self.base_kw) * SLICE

    @override
    def written(self) -> dict[str, Any]:
        return super().written() | {"offers": list(map(_written_offer, self.offers))}

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        base_kw = numbers(given, "base_kw", NUMBER)
        listed = given.children("offers", most=MOST_OFFERS) if "offers" in given else []
        offers = tuple(map(_offer, listed))
        if len({each.id for each in offers}) < len(offers):
            given.refuse("offers", "must each have an id of their own")
        return cls(
            start=boundary(given, "start"),
            base_kw=base_kw,
            plan_kw=numbers(given, "plan_kw", NUMBER, len(base_kw)),
            steered=given.get("steered", flag, default=False),
            import_limit_kw=given.get("import_limit_kw", LIMIT, inf),
            export_limit_kw=given.get("export_limit_kw", LIMIT, inf),
            matrix=FirmMatrix.read(given.child("matrix"))
            if "matrix" in given
            else None,
            offers=offers,
        )


@dataclass(frozen=True)
class CallReply:
    """What a home makes of a call."""

    id: str
    promised_kw: float
    """Less than was asked, down to 0, passes the rest on to others."""
    delivered_kwh: float | None = None
    """Once the event is over."""


@dataclass(frozen=True)
class Replies(Message):
    """A home's answers to the schedules and calls that it has been sent."""

    refused: tuple[str, ...] = ()
    """The ids of the assignments that it does not follow."""
    calls: tuple[CallReply, ...] = ()

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        refused = given.many("refused", anything, most=MOST_REPLIES)
        return cls(
            tuple(name(Fields({"refused": each}), "refused") for each in refused),
            tuple(
                CallReply(
                    name(each, "id"),
                    each.one("promised_kw", AMOUNT),
                    each.get("delivered_kwh", NUMBER, None),
                )
                for each in given.children("calls", most=MOST_REPLIES)
            ),
        )


@dataclass(frozen=True)
class Report(Message):
    """The net energy at the meter in the last finished quarter hours."""

    start: datetime
    energy_kwh: tuple[float | None, ...]
    """None where it was not measured."""

    def at(self, start: datetime) -> float | None:
        """Return the energy of a slice, if it is known."""
        index = (start - self.start) // SLICE
        return self.energy_kwh[index] if 0 <= index < len(self.energy_kwh) else None

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        energies = given.many(
            "energy_kwh", lambda x: None if x is None else NUMBER(x), most=MOST_SLICES
        )
        return cls(boundary(given, "start"), tuple(energies))


def _rows(given: Fields, key: str) -> Rows:
    return tuple(
        tuple(Fields({key: row}, given.place).many(key, AMOUNT, most=MOST_DURATIONS))
        for row in given.many(key, anything, most=MOST_STARTS)
    )


def _written_offer(offer: Offer) -> dict[str, Any]:
    baseline = offer.baseline
    return {
        "id": offer.id,
        "earliest_start": offer.earliest_start,
        "latest_start": offer.latest_start,
        "respond_by": offer.respond_by,
        "latency_seconds": offer.latency.total_seconds(),
        "closed_starts": [
            {"start": each.start, "end": each.end} for each in offer.closed_starts
        ],
        "min_kwh": [each.min_kwh for each in offer.slices],
        "max_kwh": [each.max_kwh for each in offer.slices],
        "min_total_kwh": offer.min_total_kwh,
        "max_total_kwh": offer.max_total_kwh,
        "baseline_start": baseline.start,
        "baseline_kwh": baseline.energy_by_slice(baseline.start, len(offer.slices)),
    }


def _offer(given: Fields) -> Offer:
    lows = numbers(given, "min_kwh", NUMBER)
    highs = numbers(given, "max_kwh", NUMBER, len(lows))
    if any(low > high for low, high in zip(lows, highs, strict=True)):
        given.refuse("min_kwh", "must not be above max_kwh")
    earliest, closed = instant(given, "earliest_start"), []
    if "closed_starts" in given:
        closed = given.children("closed_starts", most=_MOST_CLOSED)
    latency = given.get("latency_seconds", Number(0, DAY.total_seconds()), 0.0)
    offer = Offer(
        id=name(given, "id"),
        device_id="",
        created_at=earliest,
        earliest_start=earliest,
        latest_start=instant(given, "latest_start"),
        respond_by=instant(given, "respond_by"),
        slices=tuple(map(OfferSlice, lows, highs, strict=True)),
        min_total_kwh=given.one("min_total_kwh", NUMBER),
        max_total_kwh=given.one("max_total_kwh", NUMBER),
        baseline=Schedule(
            instant(given, "baseline_start"),
            energy_steps(numbers(given, "baseline_kwh", NUMBER, len(lows))),
            Source.DEVICE,
        ),
        closed_starts=tuple(
            Period(instant(each, "start"), instant(each, "end")) for each in closed
        ),
        latency=timedelta(seconds=latency),
    )
    try:
        validated(offer, offer.baseline, earliest - offer.latency)
    except RefusedError as error:
        given.refuse("baseline_kwh", f"must keep to its own offer ({error.code})")
    return offer
