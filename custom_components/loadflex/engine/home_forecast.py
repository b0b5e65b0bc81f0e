"""A home's coming slices, if every device does as it expects."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any

from .devices.base import Device
from .devices.forecast import DeviceForecast
from .devices.kinds import kind_of
from .home import Home
from .model.daily import Period
from .model.series import Interval, Series
from .model.slices import SLICE, slice_start
from .money.savings import Books


class Forecast:
    """The home's forecast. Given device snapshots, it can run on another thread."""

    def __init__(
        self,
        home: Home,
        now: datetime,
        devices: Mapping[str, Device[Any]] | None = None,
    ) -> None:
        outlook = home.outlook(now)
        self.priced = outlook is not None
        self.outlook = outlook or home.unpriced(now)
        self.devices = home.devices if devices is None else devices
        self._limit = home.state.power_limit
        self._metered = home.grid_kw is not None
        self._past = home.books

    @cached_property
    def slices(self) -> list[Period]:
        """The coming slices, with the whole of the present one."""
        edges = [slice_start(self.outlook.now), *self.outlook.edges[1:]]
        return [Period(*each) for each in pairwise(edges)]

    @cached_property
    def power_kw(self) -> dict[str, list[float]]:
        """What each device draws."""
        power_of = self.outlook.power_of
        return {key: power_of(each.expected) for key, each in self.devices.items()}

    @cached_property
    def total_kw(self) -> list[float]:
        """What the devices draw together."""
        rows = [0.0] * len(self.outlook), *self.power_kw.values()
        return [sum(each) for each in zip(*rows, strict=True)]

    @cached_property
    def grid_kw(self) -> list[float]:
        """What the meter shows."""
        rows = self.outlook.base_load_kw, self.total_kw, self.outlook.solar_kw
        return [load + power - solar for load, power, solar in zip(*rows, strict=True)]

    def limit_kw(self, period: Period) -> float | None:
        """Return the lowest limit on the home's import in a period, if it has one."""
        lowest = self.outlook.connection.import_limit_kw
        if self._limit and self._limit.touches(period.start, period.end):
            lowest = min(lowest, self._limit.limit_kw)
        return lowest if lowest < inf else None

    def windows(self, key: str) -> list[Period]:
        """Return when a device may be moved."""
        device = self.devices[key]
        start, end = self.slices[0].start, self.slices[-1].end
        if device.hands_off:
            return []
        if device.window.all_day:
            return [Period(start, end)]
        return list(device.window.periods(self.outlook.now, end - SLICE))

    def of(self, key: str) -> DeviceForecast:
        """Return what is expected of a device."""
        device = self.devices[key]
        found = kind_of(device).forecast(device, self)
        return replace(found, shifts=()) if device.hands_off else found

    def saving(self, expected: DeviceForecast) -> float | None:
        """Return the expected saving, unless nothing moves or a price is unknown."""
        amount = self._books.saving(expected.shifts) if expected.shifts else None
        return None if amount is None else expected.booked + amount

    @cached_property
    def _books(self) -> Books:
        if not self._metered:
            return self._past
        coming = Series(
            tuple(
                Interval(each.start, each.end, power)
                for each, power in zip(self.slices, self.grid_kw, strict=True)
            )
        )
        return replace(self._past, grid_kw=self._past.grid_kw.overlaid(coming))
