"""The one thing, if any, that the household should know about a device."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any, Final

from ..engine.devices.appliance.device import Appliance
from ..engine.devices.appliance.job_state import Job, Phase
from ..engine.devices.base import Device
from ..engine.devices.charger import Charger
from ..engine.devices.kinds import kind_of
from ..engine.devices.loads.runtime import RuntimeDevice
from ..engine.devices.thermostatic import Thermostatic
from ..engine.model.daily import next_occurrence
from ..engine.model.slices import MINUTE, SLICE
from ..engine.model.status import Reason, Status

_HOLDING: Final = (Status.WAITING, Status.SCHEDULED)
_PATIENCE: Final = 5 * MINUTE


class Topic(StrEnum):
    """What a notice is about."""

    HELD = "held"
    NEEDS_START = "needs_start"
    NOT_CHARGING = "not_charging"
    NO_POWER = "no_power"
    LATE_RUN = "late_run"
    LATE_CHARGE = "late_charge"
    LATE_RUNTIME = "late_runtime"
    OFF_PAST_LIMIT = "off_past_limit"


@dataclass(frozen=True, slots=True)
class Notice:
    """Something that holds for a device at present."""

    topic: Topic
    run: str
    """Tells this run, charge or day from every other, also after a restart."""
    time: datetime | None = None
    """The start or the deadline that it names."""

    @property
    def undecided(self) -> bool:
        """Whether it is a hold whose end is still being planned."""
        return self.topic is Topic.HELD and self.time is None

    def continues(self, earlier: Notice) -> bool:
        """Return whether this is the same news, at most with another time."""
        return (self.topic, self.run) == (earlier.topic, earlier.run)

    def outdates(self, earlier: Notice, now: datetime) -> bool:
        """Return whether someone who read the earlier one is now misled."""
        if not self.continues(earlier):
            return True
        if self.time is None or earlier.time is None:
            return False
        overdue = earlier.time <= now < self.time
        return overdue or abs(self.time - earlier.time) >= SLICE


def notice_of(device: Device[Any], now: datetime) -> Notice | None:
    """Return what matters most about a device."""
    of_kind = NOTICES[kind_of(device).name]
    return of_kind(device, now) if of_kind else None


def _of_appliance(device: Appliance, now: datetime) -> Notice | None:
    job, offer = device.state.job, device.state.offer
    if job is None:
        return None
    if job.phase is Phase.NEEDS_START:
        return Notice(Topic.NEEDS_START, job.since.isoformat())
    if offer is None:
        return None
    if job.phase is Phase.HELD:
        begun = sum(not part.waits for part in job.parts)
        return Notice(Topic.HELD, f"{offer.id}/{begun}", _start_of(device))
    if job.awaits_power and now - job.since >= _PATIENCE:
        return Notice(Topic.NO_POWER, offer.id)
    missed = _missed_deadline(device, job, offer.created_at) if job.warned else None
    return Notice(Topic.LATE_RUN, offer.id, missed) if missed else None


def _missed_deadline(
    device: Appliance, job: Job, asked_at: datetime
) -> datetime | None:
    """Return Finish by, if the run ends after it. A late start need not."""
    limits, deadline = device.state.limits, job.finish_by
    if deadline is None and limits.use_finish_by:
        deadline = next_occurrence(asked_at, limits.finish_by, device.zone)
    if deadline is None or (run := device.expected) is None:
        return None
    end = (job.parts[-1].end if job.parts else None) or run.end
    return deadline if end > deadline else None


def _of_charger(device: Charger, _now: datetime) -> Notice | None:
    visit = device.state.visit
    if visit is None or device.hands_off:
        return None
    if device.status is Status.NEEDS_START:
        return Notice(Topic.NOT_CHARGING, str(visit.stalled_at))
    run = visit.since.isoformat()
    slowed = device.reason is Reason.POWER_LIMIT and device.state.limits.use_ready_by
    if visit.warned and (slowed or device.shortfall_kwh is not None):
        return Notice(Topic.LATE_CHARGE, run, visit.deadline)
    # The breaks of a charge that has begun are no news.
    if visit.moved and not visit.started and device.status in _HOLDING:
        return Notice(Topic.HELD, run, _start_of(device))
    return None


def _of_runtime(device: RuntimeDevice, _now: datetime) -> Notice | None:
    day = device.state.day
    short = device.reason in (Reason.TARGET_OUT_OF_REACH, Reason.POWER_LIMIT)
    if day and day.warned and short:
        return Notice(Topic.LATE_RUNTIME, day.end.isoformat(), day.opening.end)
    return None


def _of_thermostatic(device: Thermostatic, _now: datetime) -> Notice | None:
    return Notice(Topic.OFF_PAST_LIMIT, "off") if device.backstop.tripped else None


def _start_of(device: Device[Any]) -> datetime | None:
    return None if device.reason is Reason.PLANNING else device.next_start


NOTICES: Final[dict[str, Callable[[Any, datetime], Notice | None] | None]] = {
    "appliance": _of_appliance,
    "thermostatic": _of_thermostatic,
    "charger": _of_charger,
    "battery": None,
    "runtime": _of_runtime,
    "curtailable": None,
    "generator": None,
}
