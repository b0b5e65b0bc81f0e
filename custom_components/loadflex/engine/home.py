"""A home: its devices, its prices, and the planner between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Final

from mashumaro import DataClassDictMixin

from .connection import Connection
from .devices.base import Device
from .grid import SLICE, SLICE_HOURS, slice_start
from .planning.outlook import Outlook
from .planning.simple import plan_alone
from .prices import PriceBook
from .savings import saving
from .schedule import Schedule
from .series import Series

PLAN_SLICES: Final = 192


@dataclass(kw_only=True)
class HomeState(DataClassDictMixin):
    """What a home remembers beside its devices."""

    enabled: bool = True
    prices: PriceBook = field(default_factory=PriceBook)
    price_source: str | None = None
    """Where the published prices came from."""
    savings: float = 0.0
    """Kept apart from the devices' own, so that it outlives a removed device."""


class Home:
    """Plans the devices that leave it to LoadFlex, and prices what they moved."""

    def __init__(self, state: HomeState, devices: Mapping[str, Device[Any]]) -> None:
        self.state = state
        self.devices = devices
        self.connection = Connection()
        self.peak_kw = 0.0
        """The month's highest quarter hour so far."""
        self.grid_kw: float | None = None
        """What the meter shows, if that is known."""
        self.base_load = Series()
        self.solar = Series()
        self.outdoor = Series()
        self.sun = Series()

    def outlook(self, now: datetime) -> Outlook | None:
        """Return what is expected from now on, or None if no price is known."""
        if (prices := self.state.prices.forecast(now, PLAN_SLICES)) is None:
            return None
        return Outlook(
            now=now,
            buy=prices.buy,
            sell=prices.sell,
            estimated=prices.estimated,
            base_load_kw=_by_slice(self.base_load, now) or [0.0] * PLAN_SLICES,
            solar_kw=_by_slice(self.solar, now, gap=0.0) or [0.0] * PLAN_SLICES,
            connection=self.connection,
            peak_kw=self.peak_kw,
            outdoor=_by_slice(self.outdoor, now),
            sun=_by_slice(self.sun, now),
        )

    def plan(self, now: datetime) -> None:
        """Give every device that asks for one its cheapest plan."""
        outlook = self.outlook(now)
        for device in self.devices.values():
            device.advance(now)
            self._book_savings(device)
            if outlook is None:
                device.go_unplanned(now)
            elif need := device.need(outlook):
                device.follow(now, outlook, plan_alone(outlook, need))

    def planned_power_kw(self, start: datetime, slices: int) -> dict[str, list[float]]:
        """Return the power that each device expects to draw in some slices."""
        return {
            device_id: [
                energy / SLICE_HOURS
                for energy in (device.expected or Schedule(start)).energy_by_slice(
                    start, slices
                )
            ]
            for device_id, device in self.devices.items()
        }

    def _book_savings(self, device: Device[Any]) -> None:
        while device.shifts:
            amount = saving(device.shifts.pop(), self.state.prices.known) or 0.0
            device.state.savings += amount
            self.state.savings += amount


def _by_slice(
    series: Series, now: datetime, gap: float | None = None
) -> list[float] | None:
    """Return a value for each slice. A gap takes the value before it, unless told."""
    if not series:
        return None
    last, values, start = series.intervals[0].value, [], slice_start(now)
    for index in range(PLAN_SLICES):
        value = series.value_at(start + (index + 0.5) * SLICE)
        if value is None:
            value = last if gap is None else gap
        values.append(last := value)
    return values
