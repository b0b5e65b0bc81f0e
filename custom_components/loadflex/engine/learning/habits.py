"""How long each type of machine may stand still without having finished."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Final

from ..model.appliance_type import ApplianceType
from ..model.slices import HOUR, MINUTE


@dataclass(frozen=True, slots=True, kw_only=True)
class Habits:
    """What the detector assumes of a type of machine."""

    pause: timedelta
    """Work after a shorter standstill belongs to the same run."""
    rest: timedelta
    """Work after a longer standstill is surely a new load."""
    patience: timedelta
    """The longest that a run stays open after its last real work."""
    lull: timedelta = timedelta(seconds=75)
    """The longest stop of a motor at work. One low reading a minute fits in it."""
    gap: timedelta = 3 * MINUTE
    """The longest stop between the first steps of a programme, as for filling."""
    afterwork: timedelta | None = None
    """The most motor time that can be a pump-out or tumbling after a run."""
    soaks: bool = False
    """Whether sparse turns of the drum may be followed by more of the programme."""
    dries: bool = False
    """Whether it may dry without power for a long time, and then pump out."""


_PUMP_OUT: Final = timedelta(seconds=200)
_REVERSAL: Final = timedelta(seconds=15)

HABITS: Final = {
    ApplianceType.WASHING_MACHINE: Habits(
        pause=10 * MINUTE, rest=10 * MINUTE, patience=45 * MINUTE, soaks=True
    ),
    ApplianceType.WASHER_DRYER: Habits(
        pause=15 * MINUTE, rest=20 * MINUTE, patience=45 * MINUTE, soaks=True
    ),
    ApplianceType.TUMBLE_DRYER: Habits(
        pause=10 * MINUTE,
        rest=15 * MINUTE,
        patience=10 * MINUTE,
        lull=_REVERSAL,
        gap=_REVERSAL,
        afterwork=5 * MINUTE,
    ),
    ApplianceType.DISHWASHER: Habits(
        pause=30 * MINUTE,
        rest=45 * MINUTE,
        patience=2 * HOUR,
        afterwork=_PUMP_OUT,
        dries=True,
    ),
    ApplianceType.OTHER: Habits(
        pause=20 * MINUTE,
        rest=45 * MINUTE,
        patience=2 * HOUR,
        afterwork=_PUMP_OUT,
        soaks=True,
        dries=True,
    ),
}
