"""Who may replace whose schedule, and the reasons why a device may not obey one."""

from enum import Enum, auto
from typing import Final

from ..model.schedule import Schedule, Source
from ..model.status import Reason


class Rank(Enum):
    """The kinds of sender. All of them share a device's one outside schedule."""

    ACTIVATION = auto()
    DIRECT = auto()
    """An action, a new S2 instruction, or a FlexOffer manager's answer."""
    YIELDING = auto()
    """A community, a Load Control Event, a link's offer or a renewed S2 booking."""


def may_replace(
    rank: Rank, present: Schedule | None, sender: str | None = None
) -> bool:
    """Return whether a sender may replace a device's schedule. Its own, it may."""
    if present is None or (sender and present.sender == sender):
        return True
    if rank is Rank.ACTIVATION:
        return not present.sender
    if present.sender == Reason.FLEXIBILITY_EVENT:
        return False
    return rank is Rank.DIRECT or present.source is not Source.OUTSIDE


# No event can steer the device.
OUT_OF_REACH: Final = frozenset(
    {Reason.COMMAND_FAILED, Reason.CONTROL_UNAVAILABLE, Reason.CONTROL_LOST}
)
# An activation waits for the device until the event starts.
AWAY: Final = frozenset({Reason.CONTROL_UNAVAILABLE, Reason.SENSOR_UNAVAILABLE})
# The device's own limits have taken it out of an activation.
OVERRULED: Final = frozenset(
    {
        Reason.TOO_COLD,
        Reason.TOO_WARM,
        Reason.HOT_CYCLE,
        Reason.FAIL_SAFE,
        Reason.KEPT_ON,
        Reason.DEADLINE_NEAR,
        Reason.TARGET_OUT_OF_REACH,
    }
)
# Without a power reading, rewards count the baseline instead of the schedule.
NOT_OBEYING: Final = frozenset(
    {
        Reason.COMMAND_FAILED,
        Reason.CONTROL_UNAVAILABLE,
        Reason.DISABLED,
        Reason.OUTSIDE_WINDOW,
        Reason.POWER_LIMIT,
        Reason.SWITCHED_OFF,
        Reason.TOO_COLD,
        Reason.TOO_WARM,
    }
)
# An S2 instruction is delayed, and still stands.
DELAYED: Final = frozenset(
    {
        Reason.POWER_LIMIT,
        Reason.SOLAR_SURPLUS,
        Reason.MINIMUM_ON_TIME,
        Reason.MINIMUM_OFF_TIME,
    }
)
# An S2 instruction has nothing left to do.
FULFILLED: Final = frozenset(
    {Reason.TARGET_REACHED, Reason.BATTERY_FULL, Reason.BATTERY_RESERVE}
)
