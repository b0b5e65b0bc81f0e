"""What every rig has: readings in, commands out, and when it is next due."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Final

from custom_components.loadflex.engine.devices.base import Device

from ..outcome import Outcome
from ..scenario import Scenario

# A command changes a reading, which may change the command, but not for ever.
_ROUNDS: Final = 4
_SOONEST: Final = timedelta(seconds=1)


@dataclass
class Site:
    """What the rigs of one replay share."""

    scenario: Scenario
    outcome: Outcome
    managed: bool
    """Without LoadFlex the engine's devices are neither fed nor obeyed."""
    wants_plan: bool = False


class Rig[DeviceT: Device[Any]](ABC):
    """A twin, the household that uses it, and the engine's device for it."""

    def __init__(self, site: Site, device: DeviceT) -> None:
        self.site = site
        self.device = device
        self.key = device.id
        self.due = site.scenario.start
        """When `act` must next be called."""
        self.power_kw = 0.0
        self.busy = True
        """If not, its power is steady and time changes nothing in it."""
        self.slice_kwh = 0.0
        self._shown: dict[str, object] = {}

    @property
    def stored_kwh(self) -> float:
        """The electricity that its charge or its heat stands for."""
        return 0.0

    def act(self, now: datetime) -> None:
        """Let the household and the engine do what is due."""
        self._live(now)
        wake_at = None
        if self.site.managed:
            device = self.device
            self._report(now)
            if (wake_at := device.wake_at) and wake_at <= now:
                device.advance(now)
            for _ in range(_ROUNDS):
                if not self._obey():
                    break
                self._report(now)
            device.activities.clear()
            wake_at = device.wake_at
        due = self._look_ahead(now)
        self.due = min(due, max(wake_at, now + _SOONEST)) if wake_at else due

    def finish(self, now: datetime) -> None:
        """Close the books at the end of the period."""
        self.act(now)

    @abstractmethod
    def advance(self, step: timedelta, hours: float) -> float:
        """Let time pass, and return the kWh that the twin drew."""

    def _live(self, now: datetime) -> None:  # noqa: B027
        """Do what the household does now, and judge what it finds."""

    @abstractmethod
    def _report(self, now: datetime) -> None:
        """Give the device the readings that have changed."""

    @abstractmethod
    def _obey(self) -> bool:
        """Carry out the device's command, and return whether that changed anything."""

    @abstractmethod
    def _look_ahead(self, now: datetime) -> datetime:
        """Set `power_kw` and `busy`, and return when the twin must be looked at."""

    def _changed(self, sensor: str, value: object) -> bool:
        """Return whether a reading is news."""
        if self._shown.get(sensor) == value:
            return False
        self._shown[sensor] = value
        return True

    def _judge(self, deadline: datetime, *, kept: bool) -> None:
        outcome = self.site.outcome
        outcome.deadlines += 1
        if not kept:
            local = deadline.astimezone(self.site.scenario.zone)
            outcome.missed.append(f"{self.key} {local.isoformat(timespec='minutes')}")
