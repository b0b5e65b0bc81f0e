"""What a flexibility contract counts and pays, as in the GOFLEX manager's bills."""

from dataclasses import astuple, dataclass
from math import isfinite
from typing import Self

from mashumaro import DataClassDictMixin

from ..model.offer import Offer
from ..model.slices import SLICE


@dataclass(frozen=True, kw_only=True)
class Quantities(DataClassDictMixin):
    """Flexibility that was offered and used. Times are in slices."""

    offers: int = 0
    time_flexibility: float = 0.0
    energy_flexibility_kwh: float = 0.0
    activations: int = 0
    start_deviation: float = 0.0
    energy_deviation_kwh: float = 0.0
    not_followed: int = 0
    offered_kwh: float = 0.0
    """The energy flexibility, and the fixed energy of runs that could be moved."""
    activated_kwh: float = 0.0
    """What was really changed or moved."""

    @classmethod
    def of_offer(cls, offer: Offer) -> Self:
        """Return what an offer counts for."""
        leeway = (offer.latest_start - offer.earliest_start) / SLICE
        energy = sum(each.max_kwh - each.min_kwh for each in offer.slices)
        fixed = sum(max(each.min_kwh, -each.max_kwh, 0.0) for each in offer.slices)
        return cls(
            offers=1,
            time_flexibility=leeway,
            energy_flexibility_kwh=energy,
            offered_kwh=energy + (fixed if leeway else 0.0),
        )

    def __add__(self, other: Self) -> Self:
        """Return the sum of each quantity."""
        return type(self)(
            **{key: each + getattr(other, key) for key, each in vars(self).items()}
        )


@dataclass(frozen=True, kw_only=True)
class Rates(DataClassDictMixin):
    """Money for a month with an offer, and for one of each quantity."""

    monthly_fee: float = 0.0
    time_flexibility: float = 0.0
    energy_flexibility: float = 0.0
    activation: float = 0.0
    start_deviation: float = 0.0
    energy_deviation: float = 0.0
    imbalance_limit_kwh: float | None = None
    """How far a slice may be off its schedule on average, if the contract says."""

    def __post_init__(self) -> None:
        """Refuse what would spoil the totals for good."""
        if not all(isfinite(each or 0.0) for each in astuple(self)):
            message = f"Every rate must be a finite number: {self}"
            raise ValueError(message)

    def price(self, counted: Quantities) -> float:
        """Return what some quantities earn, without the monthly fee."""
        return (
            counted.time_flexibility * self.time_flexibility
            + counted.energy_flexibility_kwh * self.energy_flexibility
            + counted.activations * self.activation
            + counted.start_deviation * self.start_deviation
            + counted.energy_deviation_kwh * self.energy_deviation
        )


@dataclass(frozen=True)
class Contract(DataClassDictMixin):
    """A sender's own rates, and the devices whose offers go to it."""

    rates: Rates
    device_ids: tuple[str, ...] = ()
