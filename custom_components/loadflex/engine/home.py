"""A home: its devices, its prices, and the planner between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from mashumaro import DataClassDictMixin

from .devices.base import Device
from .devices.job import JobDevice
from .grid import SLICE_HOURS
from .planning.cheapest_start import cheapest_start
from .prices import PriceBook
from .savings import saving
from .schedule import Schedule


@dataclass(kw_only=True)
class HomeState(DataClassDictMixin):
    """What a home remembers beside its devices."""

    enabled: bool = True
    prices: PriceBook = field(default_factory=PriceBook)
    savings: float = 0.0
    """Kept apart from the devices' own, so that it outlives a removed device."""


class Home:
    """Plans the devices that leave it to LoadFlex, and prices what they moved."""

    def __init__(self, state: HomeState, devices: Mapping[str, Device[Any]]) -> None:
        self.state = state
        self.devices = devices

    def plan(self, now: datetime) -> None:
        """Give every waiting run its cheapest start."""
        for device in self.devices.values():
            device.advance(now)
            self._book_savings(device)
            if isinstance(device, JobDevice) and (offer := device.offer_to_plan):
                incumbent = device.incumbent_start(now)
                advice = cheapest_start(now, offer, self.state.prices, incumbent)
                device.advise(now, advice.start, advice.reason)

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
