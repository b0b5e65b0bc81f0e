"""What a kind of device does for a Load Control Event."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, Final

from ..model.load_control import DeviceClass, LoadControlEvent
from ..model.schedule import Schedule
from ..model.slices import MINUTE
from ..model.status import Reason
from .base import Device
from .resource import steady

SENDER: Final = Reason.LOAD_CONTROL_EVENT
SHORTEST_OFF: Final = 5 * MINUTE


def own_schedule(device: Device[Any]) -> Schedule | None:
    """Return the schedule that an event gave a device, if it has one."""
    schedule: Schedule | None = device.state.schedule
    return schedule if schedule and schedule.sender == SENDER else None


def steady_until(now: datetime, end: datetime, power_kw: float) -> Schedule:
    """Return a schedule of one power."""
    return Schedule(now, (steady(power_kw, end - now),))


class LoadControlRules[DeviceT: Device[Any]](ABC):
    """By default a device has nothing to shed, and takes no more load."""

    runs_for_more_load = False

    def __init__(self, device: DeviceT) -> None:
        self.device = device

    @abstractmethod
    def classes(self, *, is_light: bool) -> DeviceClass:
        """Return the classes that it answers to."""

    @property
    def shortest_on(self) -> timedelta:
        """How long it must be on between two times off."""
        return timedelta()

    @property
    def has_work(self) -> bool:
        """Whether the car or the run that a schedule was for is still there."""
        return True

    def off_limit(self, now: datetime) -> datetime | None:
        """Return until when it may stay off, or `now` if there is nothing to shed."""
        return now

    def temperature(self, event: LoadControlEvent) -> float | None:  # noqa: ARG002
        """Return the temperature to hold, if the event gives it one."""
        return None

    def serves(self, event: LoadControlEvent) -> bool:
        """Return whether the event asks for anything that the kind can do."""
        more = self.runs_for_more_load or self.device.moves_whole
        return not event.wants_more or more or self.temperature(event) is not None

    def schedules(
        self,
        now: datetime,
        event: LoadControlEvent,
        off_until: datetime | None,
        end: datetime,
    ) -> Iterator[Schedule]:
        """Yield the schedules that would serve an event now, the best first."""
        own = own_schedule(self.device)
        if off_until:
            until = min(off_until, end, self.off_limit(now) or end)
            if until - now >= SHORTEST_OFF or (until > now and own):
                yield from self._shedding(now, until)
        elif event.wants_more and self.runs_for_more_load:
            yield Schedule(own.start if own and own.energy_kwh else now)

    def _shedding(self, now: datetime, until: datetime) -> Iterator[Schedule]:
        yield steady_until(now, until, 0.0)
