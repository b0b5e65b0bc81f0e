"""What a device is planned to do, as entries for a calendar."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from typing import Final

from .schedule import Schedule
from .status import Reason

_STANDSTILL_KW: Final = 0.01


class Doing(StrEnum):
    """What a device does for a time."""

    RUNS = "runs"
    CHARGES = "charges"
    DISCHARGES = "discharges"
    PAUSES = "pauses"
    BOOSTS = "boosts"


@dataclass(frozen=True, slots=True)
class Appointment:
    """A time in which a device does one thing."""

    start: datetime
    end: datetime
    doing: Doing
    reason: Reason = Reason.CHEAPEST_TIME


def joined(appointments: list[Appointment]) -> list[Appointment]:
    """Return appointments in order, joining those that touch and do the same."""
    whole: list[Appointment] = []
    for each in appointments:
        if whole and (whole[-1].end, whole[-1].doing) == (each.start, each.doing):
            whole[-1] = replace(whole[-1], end=each.end)
        else:
            whole.append(each)
    return whole


def appointments_of(
    schedule: Schedule | None, drawing: Doing, giving: Doing
) -> list[Appointment]:
    """Return the spells in which a schedule draws or gives power."""
    return joined(
        [
            Appointment(
                start,
                start + step.duration,
                drawing if step.power_kw > 0 else giving,
            )
            for start, step in (schedule.timed_steps() if schedule else ())
            if abs(step.power_kw) > _STANDSTILL_KW
        ]
    )


def continued(
    earlier: list[Appointment], planned: list[Appointment], now: datetime
) -> list[Appointment]:
    """Return what is not over. What is under way keeps its start in a new plan."""
    ahead = [each for each in planned if each.end > now]
    if ahead and ahead[0].start <= now:
        for each in earlier:
            if each.doing is ahead[0].doing and each.start < ahead[0].start <= each.end:
                ahead[0] = replace(ahead[0], start=each.start)
    return ahead
