"""What a modern machine of each type draws, until its own runs are known."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Final

from ..model.appliance_type import ApplianceType
from ..model.profile import Profile
from ..model.slices import HOUR, MINUTE, SLICE


@dataclass(frozen=True, slots=True)
class Typical:
    """Round figures for a type of appliance."""

    profile: Profile
    shortest: timedelta
    """A run shorter than this is more likely aborted than a whole programme."""
    limit: timedelta
    """A run longer than this is more likely a fault than a programme."""


def _profile(mean_wh: list[int], high_wh: list[int]) -> Profile:
    """Build a profile whose spread puts the high case two deviations up."""
    return Profile(
        mean_kwh=tuple(wh / 1000 for wh in mean_wh),
        spread_kwh=tuple(
            (high - mean) / 2000 for mean, high in zip(mean_wh, high_wh, strict=False)
        ),
        duration=len(mean_wh) * SLICE,
        high_kwh=tuple(wh / 1000 for wh in high_wh),
        longest=len(high_wh) * SLICE,
    )


# In Wh for each slice. A 2.2 kW heater that stays on for a whole slice draws 550 Wh.
# The high cases are as long as the eco programmes, which are the slowest.
TYPICAL: Final = {
    # Heats the water early, then tumbles, rinses and spins.
    ApplianceType.WASHING_MACHINE: Typical(
        _profile(
            [200, 300, 100, 40, 30, 30, 40, 60],
            [550] * 4 + [300] * 2 + [150] * 10,
        ),
        shortest=20 * MINUTE,
        limit=6 * HOUR,
    ),
    # Heats for the wash and again for the last rinse, then dries on what is left.
    ApplianceType.DISHWASHER: Typical(
        _profile(
            [120, 280, 100, 30, 30, 100, 220, 100, 10, 10],
            [550] * 8 + [400] * 4 + [50] * 4,
        ),
        shortest=20 * MINUTE,
        limit=6 * HOUR,
    ),
    # A heat pump's steady draw; the high case starts like a condenser dryer.
    ApplianceType.TUMBLE_DRYER: Typical(
        _profile(
            [200, 250, 250, 250, 250, 200, 200, 150, 100, 50],
            [700] * 8 + [250] * 8,
        ),
        shortest=20 * MINUTE,
        limit=6 * HOUR,
    ),
    # A wash, then hours of drying.
    ApplianceType.WASHER_DRYER: Typical(
        _profile(
            [200, 300, 100, 40, 30, 30, 40, 60] + [250] * 10 + [150, 50],
            [550] * 4 + [400] * 24 + [200] * 4,
        ),
        shortest=20 * MINUTE,
        limit=11 * HOUR,
    ),
    ApplianceType.OTHER: Typical(
        _profile([125] * 8, [550] * 16),
        shortest=5 * MINUTE,
        limit=12 * HOUR,
    ),
}
