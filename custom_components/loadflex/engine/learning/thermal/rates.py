"""The coefficients of the thermal model."""

from dataclasses import dataclass
from typing import Final, Self

from mashumaro import DataClassDictMixin
import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.float64]

LOSS, NEIGHBOURS, MASS, GAIN, SUN, BASE, DRAWS = range(7)
"""Where each rate stands in a vector."""
PULLS: Final = slice(LOSS, GAIN)
"""The rates that pull the temperature towards another one."""


@dataclass(frozen=True, kw_only=True)
class Rates(DataClassDictMixin):
    """How fast each cause changes the temperature T, for each hour.

    dT/dt = loss * (surroundings - T) + neighbours * (their mean - T)
            + mass * (the last day's mean - T)
            + gain * duty + sun * sunshine + base - draws[local hour]
    """

    loss: float
    neighbours: float = 0.0
    mass: float = 0.0
    gain: float
    sun: float = 0.0
    base: float = 0.0
    draws: tuple[float, ...] = ()

    @classmethod
    def of(cls, vector: Floats) -> Self:
        """Return the rates in a vector."""
        loss, neighbours, mass, gain, sun, base, *draws = vector.round(6).tolist()
        return cls(
            loss=loss,
            neighbours=neighbours,
            mass=mass,
            gain=gain,
            sun=sun,
            base=base,
            draws=tuple(draws),
        )

    def vector(self) -> Floats:
        """Return the rates as a vector."""
        pulls = (self.loss, self.neighbours, self.mass)
        return np.array([*pulls, self.gain, self.sun, self.base, *self.draws])
