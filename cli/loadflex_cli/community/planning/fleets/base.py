"""Many devices of one kind, planned at once."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from custom_components.loadflex.engine.planning.needs import Allocation
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import (
    Flags,
    Floats,
    Indices,
)

from ..terms import PriceTerms


class Response(NamedTuple):
    """A valid plan for each of some devices."""

    power_kw: Floats
    extra: Floats | float = 0.0
    """What it costs beside the energy."""
    choice: Indices | int = 0
    """What the fleet needs beside the power to make an allocation of it."""


class Fleet[N](ABC):
    """Its methods take the numbers of some of its devices, and a row for each."""

    batch = 512
    """How many devices are planned in one go, so that the arrays stay in the cache."""
    provable = True
    """Whether `bound` holds for the bill."""
    least_kw: Floats
    most_kw: Floats
    """Bounds that hold for every plan."""

    def __init__(self, needs: Sequence[N], outlook: Outlook) -> None:
        self.needs = needs
        self.hours = np.array(outlook.hours)

    @abstractmethod
    def respond(self, rows: Indices, terms: PriceTerms) -> Response:
        """Return plans that meet the needs and are cheap on these terms."""

    @abstractmethod
    def allocation(self, row: int, power_kw: Floats, choice: int) -> Allocation:
        """Return one device's response as a planner's answer."""

    def relax(self, rows: Indices, terms: PriceTerms) -> tuple[Floats, Floats]:
        """Return the power and the cost of the cheapest plans, valid or not."""
        power, extra, _ = self.respond(rows, terms)
        return power, terms.cost(power).sum(axis=1) + extra

    def bound(self, rows: Indices, terms: PriceTerms) -> Floats:
        """Return a cost that no valid plan within the terms' range is below."""
        return self.relax(rows, terms)[1]

    def windows(self, spans: Iterable[tuple[int, int]]) -> Flags:
        """Return for each first and end slice which slices lie between."""
        first, end = np.array(list(spans)).T[..., None]
        index = np.arange(len(self.hours))
        inside: Flags = (first <= index) & (index < end)
        return inside


def floats(values: Iterable[float | Sequence[float]]) -> Floats:
    """Return a value or a row for each device."""
    return np.array(list(values), dtype=float)


def shortfall(amount: float) -> float:
    """Return what is missing, without the noise of arithmetic."""
    return round(max(float(amount), 0.0), 6)
