"""What is believed about a device before anything is measured."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from enum import StrEnum
from math import inf, isfinite
from typing import Final

from .rates import Rates

INDOORS: Final = 20.0
"""The temperature around a tank or a fridge."""

_STANDARD_YEARS: Final = (1978, 1995, 2002, 2016)
_LOSS_W_PER_M2_K: Final = (2.6, 1.7, 1.2, 0.9, 0.6)
"""For each square metre of floor, before the first of those years and from each."""
_ROOM_WH_PER_M2_K: Final = 45.0
_INNER_GAINS_W_PER_M2: Final = 3.0
_SUNLIT_SHARE: Final = 0.04
_COOLING_COP: Final = 3.0

_WATER_KWH_PER_LITRE_K: Final = 0.001163
_ELEMENT_KW: Final = 2.0
_HOUSEHOLD_KWH: Final = 0.7
_PERSON_KWH: Final = 1.6
_DRAW_WEIGHTS: Final = (
    *(1, 1, 1, 1, 1, 3, 12, 18, 12, 7, 5, 5),
    *(6, 5, 4, 4, 5, 7, 10, 12, 12, 10, 6, 3),
)


class ThermostaticType(StrEnum):
    """What a thermostatic device keeps warm or cold."""

    HEATING = "heating"
    COOLING = "cooling"
    HOT_WATER = "hot_water"
    FRIDGE = "fridge"
    FREEZER = "freezer"


@dataclass(frozen=True)
class ThermalPrior:
    """What set-up knows."""

    kind: ThermostaticType
    power_kw: float | None = None
    floor_area_m2: float = 100
    building_year: int = 1990
    persons: int = 2
    volume_litres: float = 200

    def __post_init__(self) -> None:
        for name in ("floor_area_m2", "volume_litres"):
            if not (isfinite(value := getattr(self, name)) and value > 0):
                raise ValueError(f"{name} must be above 0, not {value}")
        for name in ("power_kw", "persons"):
            if not (isfinite(value := getattr(self, name) or 0) and value >= 0):
                raise ValueError(f"{name} must be 0 or more, not {value}")


@dataclass(frozen=True, kw_only=True)
class Belief:
    """The likely rates, how far off they may be, and what physics allows."""

    likely: Rates
    spread: Rates
    lowest: Rates
    highest: Rates
    outdoor: float | None = None
    """For a room, the outdoor temperature to assume until one is known."""
    tolerance: float
    """The largest error, in degrees, with which a plan is still of use."""
    outlier: float = 3.0
    """Beyond so many usual errors, a miss counts for less: a window was open."""


def belief_of(prior: ThermalPrior) -> Belief:
    """Return what follows from the answers at set-up."""
    match prior.kind:
        case ThermostaticType.HEATING | ThermostaticType.COOLING:
            return _room(prior)
        case ThermostaticType.HOT_WATER:
            return _tank(prior)
        case ThermostaticType.FRIDGE:
            return _cabinet(Rates(loss=0.1, gain=-5.0), tolerance=1.5)
        case ThermostaticType.FREEZER:
            return _cabinet(Rates(loss=0.05, gain=-5.0), tolerance=2.0)


def _room(prior: ThermalPrior) -> Belief:
    standard = bisect_right(_STANDARD_YEARS, prior.building_year)
    loss = _LOSS_W_PER_M2_K[standard] / _ROOM_WH_PER_M2_K
    capacity = prior.floor_area_m2 * _ROOM_WH_PER_M2_K / 1000
    rated = (prior.power_kw or 0.0) / capacity
    heats = prior.kind == ThermostaticType.HEATING
    # A heat pump, or a heater for one room of the floor, does more than its rating
    # says. Whatever it is, it was sized for the coldest or the hottest day.
    gain = max(rated, 35 * loss) if heats else -max(rated * _COOLING_COP, 1.0)
    return Belief(
        likely=Rates(
            loss=loss,
            gain=gain,
            sun=_SUNLIT_SHARE * 1000 / _ROOM_WH_PER_M2_K,
            base=_INNER_GAINS_W_PER_M2 / _ROOM_WH_PER_M2_K,
        ),
        spread=Rates(
            loss=loss, neighbours=0.05, mass=0.1, gain=abs(gain), sun=1.0, base=0.3
        ),
        lowest=Rates(loss=0.002, gain=0.02 if heats else -inf, base=-inf),
        highest=Rates(
            loss=1.0,
            neighbours=1.0,
            mass=1.0,
            gain=inf if heats else -0.02,
            sun=inf,
            base=inf,
        ),
        outdoor=5.0 if heats else 28.0,
        tolerance=1.0,
    )


def _tank(prior: ThermalPrior) -> Belief:
    capacity = prior.volume_litres * _WATER_KWH_PER_LITRE_K
    # Heat is lost through the surface: about 1.6 W/K for 200 litres.
    loss = 0.0016 * (prior.volume_litres / 200) ** (2 / 3) / capacity
    gain = (prior.power_kw or _ELEMENT_KW) / capacity
    daily = (_HOUSEHOLD_KWH + _PERSON_KWH * prior.persons) / capacity
    draws = tuple(daily * each / sum(_DRAW_WEIGHTS) for each in _DRAW_WEIGHTS)
    hours = len(draws)
    return Belief(
        likely=Rates(loss=loss, gain=gain, draws=draws),
        spread=Rates(loss=loss / 2, gain=gain, draws=(daily / 8,) * hours),
        lowest=Rates(loss=loss / 4, gain=0.2, draws=(0.0,) * hours),
        highest=Rates(loss=loss * 4, gain=inf, draws=(inf,) * hours),
        tolerance=8.0,
        # A rare bath is water that the tank must have ready, not a fault.
        outlier=inf,
    )


def _cabinet(likely: Rates, tolerance: float) -> Belief:
    return Belief(
        likely=likely,
        spread=replace(likely, gain=-likely.gain, mass=0.2, base=0.5),
        lowest=Rates(loss=0.005, gain=-inf, base=-inf),
        highest=Rates(loss=2.0, mass=2.0, gain=-0.2, base=inf),
        tolerance=tolerance,
    )
