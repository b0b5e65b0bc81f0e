"""The one offer type: what a device could do."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Self
from uuid import NAMESPACE_OID, uuid5

from mashumaro import DataClassDictMixin

from .daily import Period, around
from .schedule import Schedule, Source, Step, energy_steps
from .slices import SLICE, next_boundary


class OfferState(StrEnum):
    """What has become of an offer."""

    OFFERED = "offered"
    ASSIGNED = "assigned"
    REJECTED = "rejected"
    EXPIRED = "expired"
    RUNNING = "running"
    DONE = "done"
    CANCELLED = "cancelled"


@dataclass(frozen=True, slots=True)
class OfferSlice(DataClassDictMixin):
    """The energy that a schedule may put in one slice."""

    min_kwh: float
    max_kwh: float
    spread_kwh: float = 0.0
    """The standard deviation of what the device will really take."""


@dataclass(frozen=True, slots=True, kw_only=True)
class OfferPart(DataClassDictMixin):
    """One profile of a sequence, such as the wash or the drying."""

    slices: tuple[OfferSlice, ...]
    """Counted from its own start. The last one ends with the part."""
    duration: timedelta
    max_gap: timedelta = timedelta()
    """The longest wait after the part before."""
    name: str | None = None
    bounds: Period | None = None
    """Its earliest and latest start under the limits, wherever the others lie."""
    closed_starts: tuple[Period, ...] = ()
    allocated: datetime | None = None
    """The start that a scheduler gave it."""
    sender: str | None = None
    """The sender of the schedule that gave it the start."""
    start: datetime | None = None
    """When it began, or will begin as things stand."""
    end: datetime | None = None
    state: OfferState = OfferState.OFFERED
    """Offered, assigned, running or done."""

    @property
    def waits(self) -> bool:
        """Whether it has yet to begin."""
        return self.state in (OfferState.OFFERED, OfferState.ASSIGNED)

    @property
    def steps(self) -> tuple[Step, ...]:
        """Its expected energy, with a step for each slice."""
        return tuple(
            Step(min(SLICE, self.duration - index * SLICE), each.max_kwh)
            for index, each in enumerate(self.slices)
        )


@dataclass(frozen=True, slots=True)
class Offer(DataClassDictMixin):
    """Slices that may begin at any instant from the earliest to the latest start."""

    id: str
    device_id: str
    created_at: datetime
    earliest_start: datetime
    latest_start: datetime
    respond_by: datetime
    slices: tuple[OfferSlice, ...]
    min_total_kwh: float
    max_total_kwh: float
    baseline: Schedule
    """A valid schedule that uses none of the flexibility."""
    closed_starts: tuple[Period, ...] = ()
    """Periods inside which it may not start. Their own ends are allowed."""
    state: OfferState = OfferState.OFFERED
    parts: tuple[OfferPart, ...] = ()
    """A declared run's parts. The fields above cover the waiting ones, back to back."""
    latency: timedelta = timedelta()
    """How long before a start its schedule must be there."""

    @classmethod
    def at_next_boundary(
        cls,
        offer_id: str,
        device_id: str,
        now: datetime,
        slices: Iterable[OfferSlice],
        baseline_kwh: Iterable[float],
    ) -> Self:
        """Return an offer with one start, whose totals are the sums of its slices."""
        start, slices = next_boundary(now), tuple(slices)
        return cls(
            id=offer_id,
            device_id=device_id,
            created_at=now,
            earliest_start=start,
            latest_start=start,
            respond_by=start,
            slices=slices,
            min_total_kwh=sum(each.min_kwh for each in slices),
            max_total_kwh=sum(each.max_kwh for each in slices),
            baseline=Schedule(start, energy_steps(baseline_kwh), Source.DEVICE),
        )

    @property
    def all_parts(self) -> tuple[OfferPart, ...]:
        """Its parts, or the whole of it as one."""
        return self.parts or (
            OfferPart(
                slices=self.slices,
                duration=len(self.slices) * SLICE,
                bounds=Period(self.earliest_start, self.latest_start),
                closed_starts=self.closed_starts,
            ),
        )

    @property
    def has_begun(self) -> bool:
        """Whether a part of it has begun, though others may wait."""
        return bool(self.parts) and not self.parts[0].waits

    @property
    def end_before(self) -> datetime:
        """When its last part must have ended."""
        last = self.all_parts[-1]
        return (last.bounds.end if last.bounds else self.latest_start) + last.duration

    @property
    def is_open(self) -> bool:
        """Whether it still takes a schedule."""
        return self.state in (OfferState.OFFERED, OfferState.ASSIGNED)

    def closed_period(self, start: datetime) -> Period | None:
        """Return the closed period that rules out a start, if one does."""
        return around(self.closed_starts, start)

    def allows_start(self, start: datetime) -> bool:
        """Return whether it may start at an instant."""
        return (
            self.earliest_start <= start <= self.latest_start
            and self.closed_period(start) is None
        )

    def start_from(self, instant: datetime) -> datetime:
        """Return the first allowed start from an instant on, or else the latest."""
        start = min(max(instant, self.earliest_start), self.latest_start)
        closed = self.closed_period(start)
        return closed.end if closed else start

    def start_until(self, instant: datetime) -> datetime:
        """Return the last allowed start up to an instant, or else the earliest."""
        start = min(max(instant, self.earliest_start), self.latest_start)
        closed = self.closed_period(start)
        return closed.start if closed else start


def offer_id(device_id: str, created_at: datetime, number: int) -> str:
    """Return an offer's id: a UUID, as outside managers need, but deterministic."""
    return str(uuid5(NAMESPACE_OID, f"{device_id}/{created_at.isoformat()}/{number}"))
