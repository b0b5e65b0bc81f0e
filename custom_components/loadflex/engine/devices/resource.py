"""What a device would draw minute by minute, and how an event can change that."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cached_property
from itertools import groupby
from math import inf
from typing import Any, Final, NamedTuple

from mashumaro import DataClassDictMixin
import numpy as np
from numpy.typing import NDArray

from ..model.leeway import Harm
from ..model.schedule import Schedule, Step
from ..model.series import Series
from ..model.slices import HOUR, MINUTE
from ..model.status import Mode, Reason, Status
from .base import Device
from .rank import OUT_OF_REACH, Rank, may_replace

type Powers = NDArray[np.float64]

NOTHING_KW: Final = 0.005
NO_TIME: Final = timedelta()


class Direction(StrEnum):
    """As the grid sees it."""

    UP = "up"
    """The home draws less."""
    DOWN = "down"

    @property
    def sign(self) -> int:
        """The sign of the change in the home's power."""
        return -1 if self is Direction.UP else 1


@dataclass(frozen=True, slots=True)
class Event(DataClassDictMixin):
    """A time in which the home is to draw less or more."""

    direction: Direction
    start: datetime
    end: datetime
    sender: str = Reason.FLEXIBILITY_EVENT.value


class Minutes:
    """The minutes from now until an instant. The first may be a partial one."""

    def __init__(self, now: datetime, until: datetime) -> None:
        self.now = now
        self.origin = now.replace(second=0, microsecond=0)
        self.count = max(self._from(until), 1)

    @cached_property
    def edges(self) -> list[datetime]:
        """When each begins, and when the last one ends."""
        later = range(1, self.count + 1)
        return [self.now, *(self.origin + index * MINUTE for index in later)]

    def index(self, instant: datetime) -> int:
        """Return the minute that holds an instant."""
        return max((instant - self.origin) // MINUTE, 0)

    def span(self, start: datetime, end: datetime) -> slice:
        """Return the minutes that a time touches."""
        return slice(self.index(start), self._from(end))

    def sample(self, source: Schedule | Series | None, gap: float = 0.0) -> Powers:
        """Return a power or a value at the beginning of each minute."""
        values = np.full(self.count, gap)
        if isinstance(source, Series):
            for part in source.between(self.now, self.origin + self.count * MINUTE):
                values[self._from(part.start) : self._from(part.end)] = part.value
        elif source:
            for start, step in source.timed_steps():
                end = start + step.duration
                values[self._from(start) : self._from(end)] = step.power_kw
        return values

    def _from(self, instant: datetime) -> int:
        return 0 if instant <= self.now else -((self.origin - instant) // MINUTE)


class Course(NamedTuple):
    """What a device draws without an event: as expected, at least and at most."""

    usual: Powers
    low: Powers
    high: Powers


class Hold(NamedTuple):
    """How a device takes part in an event. Powers count in the event's direction."""

    schedule: Schedule | None
    """None for a pause inside a run, and for a battery that is left alone."""
    first_kw: float
    """The change that is expected at the start."""
    firm_kw: float
    most_kw: float


class Resource[DeviceT: Device[Any]]:
    """A device as the matrix sees it. This base class offers no flexibility."""

    harm = Harm.COMFORT

    def __init__(self, device: DeviceT, minutes: Minutes) -> None:
        self.device = device
        self.minutes = minutes
        self.now = minutes.now

    @cached_property
    def course(self) -> Course:
        """What it would draw."""
        powers = self.minutes.sample(self.device.expected)
        return Course(powers, powers, powers)

    @cached_property
    def available(self) -> bool:
        """Whether an activation may steer it."""
        device = self.device
        schedule = device.state.schedule
        ended = schedule is not None and schedule.end <= self.now
        return (
            takes_part(device)
            and not device.nudged
            and (ended or may_replace(Rank.ACTIVATION, schedule))
        )

    def hold(
        self, event: Event, want_kw: float = inf, tail: timedelta = NO_TIME
    ) -> Hold | None:
        """Return its part in an event, if it can keep that up until `tail` after.

        Where its power can be set, it changes by no more than `want_kw` needs.
        """
        hold = self._hold(event, want_kw, event.end + tail) if self.available else None
        if hold is None or hold.first_kw < NOTHING_KW:
            return None
        kept = hold.schedule is None or self.device.allows(self.now, hold.schedule)
        return hold if kept else None

    def expect_sun(self, spare_kw: Powers) -> None:
        """Allow for spare solar power that the guard may give it beyond the plan."""

    def _may_run_early(self, sunny: Powers, missing_kwh: float) -> None:
        """Widen the course, since spare solar power may finish its job sooner."""
        if self.device.state.limits.mode is Mode.OPTIMIZE and sunny.any():
            usual, low, high = self.course
            high = np.maximum(high, sunny * (missing_kwh > 0))
            done = (high.cumsum() / 60 >= missing_kwh) & ((high - usual).cumsum() > 0)
            self.course = Course(usual, np.where(done, np.minimum(low, 0), low), high)

    def _hold(self, event: Event, want_kw: float, until: datetime) -> Hold | None:  # noqa: ARG002
        return None

    def _at(self, event: Event, schedule: Schedule, level: Powers | float) -> Hold:
        """Return the change in power if a schedule makes it draw `level`."""
        span, sign = self.minutes.span(event.start, event.end), event.direction.sign
        usual, low, high = (sign * (level - each[span]) for each in self.course)
        firm_kw = max(float(min(low.min(), high.min())), 0.0)
        return Hold(
            schedule, float(usual[0]), firm_kw, float(max(low.max(), high.max()))
        )

    def _after_plan(self, event: Event, step: Step, since: datetime) -> Schedule:
        """Return a schedule that keeps to the course from an instant, then a step."""
        edges, steps, at = self.minutes.edges, [], since
        index, last = self.minutes.index(since), self.minutes.index(event.start)
        for power, same in groupby(self.course.usual[index : last + 1].tolist()):
            index += len(list(same))
            if (length := min(edges[index], event.start) - at) > NO_TIME:
                steps.append(steady(power, length))
                at += length
        return Schedule(since, (*steps, step), sender=event.sender)


def steady(power_kw: float, length: timedelta) -> Step:
    """Return a step with a power."""
    return Step(length, power_kw * (length / HOUR))


def is_offered(device: Device[Any]) -> bool:
    """Return whether its owner lets events steer a device."""
    return device.state.limits.offer_flexibility and not device.hands_off


def takes_part(device: Device[Any]) -> bool:
    """Return whether a device is offered, and can be steered at present."""
    return (
        is_offered(device)
        and device.status is not Status.OVERRIDDEN
        and device.reason not in OUT_OF_REACH
    )
