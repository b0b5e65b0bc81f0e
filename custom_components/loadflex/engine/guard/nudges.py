"""The nudges in force, and what they do to the grid's power."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Final

from ..devices.base import Device
from ..model.leeway import Harm, Leeway, Nudge
from ..model.status import Reason
from .trace import Trace, Underway

NOISE_KW: Final = 0.05
MARGIN_KW: Final = 0.1
"""How far under a cap, or inside a surplus, a power is set."""
STEP_KW: Final = 0.5
"""A set power is raised only in steps of at least this size."""


@dataclass(frozen=True, slots=True)
class HeldNudge:
    """A nudge in force."""

    nudge: Nudge
    set_kw: float
    """The power that the device was really set to."""
    before_kw: float
    since: datetime
    changed_at: datetime


class Nudges:
    """Gives and takes back nudges, and keeps the expected grid power in step."""

    def __init__(self, devices: Mapping[str, Device[Any]]) -> None:
        self.devices = devices
        self.holds: dict[str, HeldNudge] = {}
        self.ended: dict[str, tuple[datetime, HeldNudge]] = {}
        """Each device's last nudge, and when it was taken back."""
        self.changed: set[str] = set()
        self.grid_kw = 0.0
        """What the meter will show once the commands have acted."""
        self.grid, self.grid_with_battery = Trace(), Trace()
        """Recent grid power: as it is, and with the battery's unmet demand added."""
        self.underway = Underway()
        self._leeways: dict[str, Leeway] | None = None

    def look_again(self) -> None:
        """Clear the cached leeways."""
        self._leeways = None

    def leeways(self, now: datetime) -> dict[str, Leeway]:
        """Return how each device can move, with its power as last commanded."""
        if self._leeways is None:
            self._leeways = {
                key: replace(leeway, power_kw=self._drawn_kw(key, leeway))
                for key, device in self.devices.items()
                if (leeway := device.leeway(now))
            }
        return self._leeways

    def held_for(self, reason: Reason) -> dict[str, HeldNudge]:
        """Return the nudges with a reason."""
        return {
            k: each for k, each in self.holds.items() if each.nudge.reason is reason
        }

    def ended_within(
        self, key: str, now: datetime, span: timedelta
    ) -> HeldNudge | None:
        """Return a device's nudge, if it was taken back a short while ago."""
        at, hold = self.ended.get(key) or (now, None)
        return hold if now - at < span else None

    def give(self, now: datetime, key: str, nudge: Nudge) -> None:
        """Send a device to a power."""
        device, leeway = self.devices[key], self.leeways(now)[key]
        device.nudge(now, nudge)
        # A charger rounds down to its step, and a battery has a dead band.
        commanded = device.command.set_kw if device.command else None
        if leeway.harm is Harm.CHARGING and not leeway.planned_kw:
            # One that is yet to start is off for now, and will go to the nudge.
            commanded = commanded or None
        set_kw = nudge.power_kw if commanded is None else commanded
        hold = HeldNudge(nudge, set_kw, leeway.power_kw, now, now)
        if (old := self.holds.get(key)) and old.nudge.reason is nudge.reason:
            hold = replace(hold, before_kw=old.before_kw, since=old.since)
        self.holds[key] = hold
        if nudge.reason is Reason.POWER_LIMIT:
            set_kw = min(set_kw, max(leeway.planned_kw, leeway.power_kw))
        self._moved(now, key, set_kw)

    def take_back(self, now: datetime, key: str, goes_to_kw: float = 0.0) -> None:
        """Return a device to its plan."""
        self._moved(now, key, goes_to_kw)
        self.ended[key] = now, self.holds.pop(key)
        self.devices[key].nudge(now, None)

    def _moved(self, now: datetime, key: str, power_kw: float) -> None:
        self.changed.add(key)
        leeways = self.leeways(now)
        if (leeway := leeways.get(key)) is None:
            return
        leeways[key] = replace(leeway, power_kw=power_kw)
        if change_kw := power_kw - leeway.power_kw:
            self.grid_kw += change_kw
            self.underway.expect(now, change_kw)
            self.grid.shift(change_kw)
            self.grid_with_battery.shift(change_kw)

    def _drawn_kw(self, key: str, leeway: Leeway) -> float:
        """Return a device's power. Its own sensor may be minutes behind."""
        power_kw, hold = leeway.power_kw, self.holds.get(key)
        if hold and hold.nudge.reason is Reason.SOLAR_SURPLUS:
            stopped = leeway.most_kw < hold.set_kw - NOISE_KW
            return power_kw if stopped else max(hold.set_kw, leeway.planned_kw)
        if leeway.harm is Harm.CHARGING and abs(power_kw) < NOISE_KW:
            power_kw = leeway.planned_kw
        return max(min(power_kw, hold.set_kw), leeway.least_kw) if hold else power_kw
