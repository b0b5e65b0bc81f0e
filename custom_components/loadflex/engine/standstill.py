"""Keeps the planner and the guard from undoing an activation."""

from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise
from math import inf
from typing import Any

from .devices.base import Device, Limits
from .model.daily import Period
from .model.status import Reason
from .planning.outlook import Outlook


class Standstill:
    """Freezes the plans until an activation ends, since its promise rests on them."""

    def __init__(self) -> None:
        self.events: list[Period] = []
        self.sheds: list[Period] = []
        """The events in which the home is to draw less."""
        self.limits: dict[str, Limits] = {}
        """Each device's limits at the activation. A change has it planned again."""

    def runs(self, now: datetime) -> bool:
        """Return whether an event is under way."""
        return any(each.start <= now < each.end for each in self.events)

    def keeps(self, now: datetime, device: Device[Any]) -> bool:
        """Return whether a device is to go on with the plan that it has."""
        if all(each.end <= now for each in self.events):
            return False
        unchanged = self.limits.get(device.id) == device.state.limits
        return unchanged and device.plan_in_force is not None

    def capped(
        self, outlook: Outlook, devices: Iterable[Device[Any]], caps: list[float] | None
    ) -> list[float] | None:
        """Return caps that allow no added load during a shed, even while exporting."""
        if all(each.end <= outlook.now for each in self.sheds):
            return caps
        # Leave out a device that awaits its first plan, so that it avoids the shed.
        drawn = [
            outlook.power_of(each.expected)
            for each in devices
            if each.reason is not Reason.PLANNING
            or not each.state.limits.offer_flexibility
            or each.id not in self.limits
        ]
        caps = list(caps or [inf] * len(outlook))
        for index, (start, end) in enumerate(pairwise(outlook.edges)):
            if any(each.start < end and start < each.end for each in self.sheds):
                load = outlook.base_load_kw[index] - outlook.solar_kw[index]
                load += sum(each[index] for each in drawn)
                caps[index] = min(caps[index], load)
        return caps
