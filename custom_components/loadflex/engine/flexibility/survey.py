"""The flexibility matrix, and the choice of devices for one of its entries."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from math import floor, inf
from typing import Any, Final, NamedTuple

import numpy as np

from ..devices.base import Device, Role
from ..devices.battery import Battery
from ..devices.battery.flexibility import Storage
from ..devices.kinds import kind_of
from ..devices.loads.curtailable import Curtailable
from ..devices.resource import (
    Course,
    Direction,
    Event,
    Hold,
    Minutes,
    Powers,
    Resource,
    takes_part,
)
from ..home import Home
from ..model.slices import DAY, HOUR, MINUTE, SLICE, SLICE_HOURS, next_boundary
from .selection import Holds, Selection, total

MOST_SLICES: Final = DAY // SLICE
MOST_ENTRIES: Final = 24 * MOST_SLICES
STAGGER: Final = 2 * MINUTE
LONGEST_TAIL: Final = 10 * MINUTE
_LOAD_DOUBT_KW: Final = 0.5
_SOLAR_DOUBT: Final = 0.5

type Rows = list[list[float]]


@dataclass(frozen=True)
class Matrix:
    """In kW, with a row for each start and a column for each duration in slices."""

    starts: list[datetime]
    plain: Mapping[Direction, Rows]
    firm: Mapping[Direction, Rows]


class Share(NamedTuple):
    """A device's part in an event, and when it is handed back."""

    hold: Hold
    until: datetime
    usual_kw: list[float]
    """What it would have drawn in each minute of the event."""


class Choice(NamedTuple):
    """The devices that carry out an event."""

    firm_kw: float
    shares: dict[str, Share]


class Survey:
    """A home at an instant. Given snapshots, it can be asked on another thread."""

    def __init__(
        self,
        home: Home,
        now: datetime,
        until: datetime,
        devices: Iterable[Device[Any]] | None = None,
    ) -> None:
        self.now = now
        self._minutes = Minutes(now, until + LONGEST_TAIL)
        self._devices = list(home.devices.values() if devices is None else devices)
        self._base_load, self._solar = home.base_load, home.solar
        self._connection, self._limit = home.connection, home.state.power_limit
        self._grid_kw = home.grid_kw

    @cached_property
    def _loads(self) -> list[Resource[Any]]:
        """All but the batteries, the least harmful first."""
        loads = (x for x in self._devices if x.role is not Role.STORAGE)
        found = [kind_of(each).resource(each, self._minutes) for each in loads]
        for each in found:
            each.expect_sun(np.maximum(-self._rest.low, 0.0))
        return sorted(found, key=lambda each: each.harm)

    @cached_property
    def _load(self) -> Course:
        """What the home draws beside its batteries."""
        rows = np.array(self._rest)
        return Course(*sum((np.array(each.course) for each in self._loads), rows))

    @cached_property
    def _rest(self) -> Course:
        """What the home draws beside its devices, less its solar power."""
        rest_kw = 0.0
        if self._grid_kw is not None:
            rest_kw = self._grid_kw - sum(x.drawn_kw or 0.0 for x in self._devices)
        solar = self._minutes.sample(self._solar)
        rest = self._minutes.sample(self._base_load, rest_kw + solar[0]) - solar
        doubt = _LOAD_DOUBT_KW + _SOLAR_DOUBT * solar
        rows = np.array([rest, np.maximum(rest - doubt, -solar - doubt), rest + doubt])
        if self._grid_kw is not None:
            # What the meter shows now may last, whatever was forecast.
            soon = self._minutes.span(self.now, self.now + HOUR)
            rows[1, soon] = np.minimum(rows[1, soon], rest_kw)
            rows[2, soon] = np.maximum(rows[2, soon], rest_kw)
        return Course(*rows)

    @cached_property
    def _batteries(self) -> list[Storage]:
        batteries = (x for x in self._devices if isinstance(x, Battery))
        sunny = (self._rest.low < 0) & (self._minutes.sample(self._solar) > 0)
        return [Storage(each, self._minutes, self._load, sunny) for each in batteries]

    @cached_property
    def _rooms(self) -> dict[Direction, Powers]:
        """By how much the limits let the power at the meter change in each minute."""
        minutes, connection, limit = self._minutes, self._connection, self._limit
        grid = self._load.usual + sum(each.course.usual for each in self._batteries)
        cap = np.full(minutes.count, connection.import_limit_kw)
        if limit:
            span = minutes.span(limit.start, limit.end or minutes.edges[-1])
            cap[span] = np.minimum(cap[span], limit.limit_kw)
        doubt = self._load.high - self._load.usual
        return {
            Direction.UP: grid + connection.export_limit_kw,
            Direction.DOWN: cap - grid - doubt,
        }

    def matrix(
        self, starts: int, durations: int, without: Container[str] = ()
    ) -> Matrix:
        """Return the entries from the next boundary on."""
        times = [next_boundary(self.now) + index * SLICE for index in range(starts)]
        plain: dict[Direction, Rows] = {each: [] for each in Direction}
        firm: dict[Direction, Rows] = {each: [] for each in Direction}
        offered = [each for each in self._loads if each.device.id not in without]
        for direction in Direction:
            for start in times:
                loads, totals = offered, []
                for count in range(1, durations + 1):
                    event = Event(direction, start, start + count * SLICE)
                    holds = _holds(event, loads)
                    # What cannot hold for a time cannot hold for longer.
                    loads = [each for each in loads if each in holds]
                    picked = self._selection(event, without).pick(holds, inf)
                    totals.append(total(picked.values()))
                sure = [rounded_down(each.firm_kw) for each in totals]
                firm[direction].append(sure)
                plain[direction].append(
                    [
                        max(round(each.first_kw, 2), least)
                        for each, least in zip(totals, sure, strict=True)
                    ]
                )
        return Matrix(times, plain, firm)

    def choose(
        self, event: Event, power_kw: float = inf, without: Container[str] = ()
    ) -> Choice:
        """Return the least harmful devices for a power, or all that there are."""
        loads = [each for each in self._loads if each.device.id not in without]
        selection = self._selection(event, without)
        picked = selection.pick(_holds(event, loads), power_kw)
        span, shares = self._minutes.span(event.start, event.end), {}
        # Whatever the household feels most comes back first.
        for turn, each in enumerate(sorted(picked, key=lambda each: -each.harm)):
            tail = min(turn * STAGGER, LONGEST_TAIL)
            longer = selection.lengthened(each, picked, tail)
            shares[each.device.id] = Share(
                longer or picked[each],
                event.end + tail if longer else event.end,
                each.course.usual[span].round(3).tolist(),
            )
        return Choice(rounded_down(total(picked.values()).firm_kw), shares)

    def discard(self) -> None:
        """Let go of the devices one by one, so that other threads run in between."""
        for kept in (vars(self).get("_loads"), self._devices):
            while kept:
                kept.pop()

    def _selection(self, event: Event, without: Container[str] = ()) -> Selection:
        span = self._minutes.span(event.start, event.end)
        room_kw = max(float(self._rooms[event.direction][span].min()), 0.0)
        return Selection(event, self._batteries, room_kw, without)

    def sheddable(self, start: datetime, hours: int) -> list[float]:
        """Return the energy that the plan gives controllable loads in each hour."""
        count, energies = HOUR // SLICE, np.zeros(hours)
        for device in filter(takes_part, self._devices):
            if (expected := device.expected) is None:
                continue
            planned = np.array(expected.energy_by_slice(start, hours * count))
            if isinstance(device, Curtailable):
                planned -= device.full_kw * device.floor * SLICE_HOURS
            energies += np.maximum(planned, 0.0).reshape(hours, count).sum(axis=1)
        return [round(each, 2) for each in energies.tolist()]


def rounded_down(power_kw: float) -> float:
    """Return a power as it is promised."""
    return max(floor(power_kw * 100 + 1e-6), 0) / 100


def _holds(event: Event, loads: Iterable[Resource[Any]]) -> Holds:
    return {each: hold for each in loads if (hold := each.hold(event))}
