"""How fast a battery fills: at full power, and then ever more slowly."""

from dataclasses import dataclass, replace
from datetime import timedelta
from math import exp, inf, log
from typing import Final, Self

from ...model.slices import DAY, HOUR, SLICE_HOURS

TAPER_FROM: Final = 0.8
FULL: Final = 0.995
EFFICIENCY: Final = 0.95
NOTHING_KWH: Final = 1e-5
_LONGEST_HOURS: Final = 2 * DAY / HOUR


@dataclass(frozen=True, slots=True)
class Demand:
    """What is still to be charged. All energy is as drawn from the grid."""

    rated_kw: float
    missing_kwh: float
    headroom_kwh: float = inf
    """From here to 100 %."""
    taper_kwh: float = 0.0
    """With less headroom than this, power falls in proportion."""

    @classmethod
    def of_battery(
        cls, rated_kw: float, whole_kwh: float, share: float, target: float
    ) -> Self:
        """Return the demand of a battery that takes so much from empty to full."""
        missing = max(min(target, FULL) - share, 0.0) * whole_kwh
        taper = (1 - TAPER_FROM) * whole_kwh if target > TAPER_FROM else 0.0
        return cls(rated_kw, missing, (1 - share) * whole_kwh, taper)

    @property
    def power_kw(self) -> float:
        """The most that it takes now."""
        if self.headroom_kwh >= self.taper_kwh or not self.taper_kwh:
            return self.rated_kw
        return self.rated_kw * max(self.headroom_kwh, 0.0) / self.taper_kwh

    @property
    def duration(self) -> timedelta:
        """How long it takes with no limit on the power."""
        steady = min(self.missing_kwh, max(self.headroom_kwh - self.taper_kwh, 0.0))
        hours = steady / self.rated_kw
        if self.taper_kwh and self.missing_kwh > steady:
            left = self.headroom_kwh - self.missing_kwh
            ratio = (self.headroom_kwh - steady) / left
            hours += self.taper_kwh / self.rated_kw * log(ratio)
        return min(hours, 10 * _LONGEST_HOURS) * HOUR

    def taken_in(self, hours: float) -> float:
        """Return the energy that it takes in a time, with no limit on the power."""
        most = self.rated_kw * max(hours, 0.0)
        energy = min(most, max(self.headroom_kwh - self.taper_kwh, 0.0))
        if self.taper_kwh and energy < most:
            share = 1 - exp((energy - most) / self.taper_kwh)
            energy += (self.headroom_kwh - energy) * share
        return min(energy, self.missing_kwh)

    def after(self, energy_kwh: float) -> Self:
        """Return what is left once it has had some energy, or given some."""
        energy = min(energy_kwh, self.missing_kwh)
        return replace(
            self,
            missing_kwh=self.missing_kwh - energy,
            headroom_kwh=self.headroom_kwh - energy,
        )

    def slices(self) -> list[float]:
        """Return the energy in each slice of a charge without a break."""
        energies: list[float] = []
        taken = 0.0
        while (hours := (len(energies) + 1) * SLICE_HOURS) <= _LONGEST_HOURS:
            if self.missing_kwh - taken <= NOTHING_KWH:
                break
            energies.append(self.taken_in(hours) - taken)
            taken += energies[-1]
        return energies


def gained(energy_kwh: float) -> float:
    """Return what metered energy adds to a charge. A discharge bears both losses."""
    return energy_kwh if energy_kwh > 0 else energy_kwh / EFFICIENCY**2
