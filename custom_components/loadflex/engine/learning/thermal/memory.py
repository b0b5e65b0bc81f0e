"""What a thermal model keeps across restarts.

Times are slice numbers: quarter hours since 1970.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from mashumaro import DataClassDictMixin

from .prior import ThermostaticType
from .rates import Rates


class ModelState(StrEnum):
    """Whether a model may be planned with."""

    LEARNING = "learning"
    TRUSTED = "trusted"
    NOT_GOOD_ENOUGH = "not_good_enough"


@dataclass(frozen=True)
class Fit(DataClassDictMixin):
    """Rates that were fitted to what came before a time."""

    until: int
    rates: Rates
    usual_duty: float
    gain_doubt: float
    """The standard error of the gain, as a share of it."""


class Score(NamedTuple):
    """By how many degrees three forecasts for a time missed."""

    end: int
    model: float
    no_change: float
    blind: float
    """The model's, when it is not told when the device worked."""


@dataclass
class ThermalMemory(DataClassDictMixin):
    """Recent slices, the latest fits, and how well the fits predicted."""

    kind: ThermostaticType | None = None
    end: int = 0
    """When the last slice ends."""
    slices: bytes = b""
    """Packed, because a list of numbers is many times the size in stored JSON."""
    fits: list[Fit] = field(default_factory=list)
    scores: list[Score] = field(default_factory=list)
    state: ModelState = ModelState.LEARNING
