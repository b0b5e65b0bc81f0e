"""All homes as arrays, and how some of them respond to prices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np

from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import (
    Flags,
    Floats,
    Indices,
)

from .bill import FAR_KW
from .fleets import AnyFleet, fleets_of
from .fleets.batteries import Batteries
from .fleets.others import Others
from .problem import Household
from .terms import PriceTerms

TINY_KW: Final = 1e-5
_MENDING_PASSES: Final = 2


class Tariff(NamedTuple):
    """What each of some homes pays for its power."""

    price: Floats
    knee: tuple[Floats, Floats] | None = None
    """A power at the home's meter, and the lower price that holds below it."""
    careful: bool = False


@dataclass
class Plans:
    """A plan for each device, and what they make at each home's meter."""

    power_kw: Floats
    extra: Floats
    choice: Indices
    grid_kw: Floats


class Homes:
    """Devices are numbered home by home."""

    def __init__(
        self, households: Sequence[Household], outlook: Outlook, steep: float
    ) -> None:
        self.hours, self.steep = np.array(outlook.hours), steep
        shape = len(households), len(outlook)
        solar = np.reshape([each.solar_kw for each in households], shape).astype(float)
        self.net_kw = np.reshape([h.base_load_kw for h in households], shape) - solar
        self.solar_kw = solar.clip(0)
        limits = [(each.export_limit_kw, each.import_limit_kw) for each in households]
        export, self.high_kw = (
            np.reshape(limits, (-1, 2, 1)).clip(max=FAR_KW).swapaxes(0, 1)
        )
        self.low_kw = -export
        self.needs = [need for each in households for need in each.needs.values()]
        counts = np.array([len(each.needs) for each in households], dtype=int)
        self.home_of = np.repeat(np.arange(len(households)), counts)
        self.fleets = fleets_of(self.needs, outlook)
        self.least_kw, self.most_kw = self.net_kw.copy(), self.net_kw.copy()
        self._waves: list[tuple[AnyFleet, Indices, Indices]] = []
        for fleet, devices in self.fleets:
            owners = self.home_of[devices]
            rank = np.arange(len(owners)) - np.searchsorted(owners, owners)
            # A wave has at most one device of each home.
            for each in range(rank.max() + 1):
                rows = np.flatnonzero(rank == each)
                self._waves.append((fleet, rows, devices[rows]))
                self.least_kw[owners[rows]] += fleet.least_kw[rows]
                self.most_kw[owners[rows]] += fleet.most_kw[rows]

    def __len__(self) -> int:
        return len(self.net_kw)

    def idle(self) -> Plans:
        """Return plans in which no device draws anything."""
        count = len(self.needs)
        return Plans(
            np.zeros((count, len(self.hours))),
            np.zeros(count),
            np.zeros(count, dtype=np.intp),
            self.net_kw.copy(),
        )

    def devices_of(self, homes: Indices) -> Indices:
        """Return the numbers of some homes' devices."""
        return np.flatnonzero(np.isin(self.home_of, homes))

    def curtailed(self, homes: Indices, grid_kw: Floats) -> Floats:
        """Return the solar power that the homes' own export limits cut off."""
        lost: Floats = np.clip(self.low_kw[homes] - grid_kw, 0.0, self.solar_kw[homes])
        return lost

    def overload(self, homes: Indices, grid_kw: Floats) -> Floats:
        """Return the energy that each home has beyond its own limits."""
        inside = grid_kw.clip(self.low_kw[homes], self.high_kw[homes])
        energy: Floats = (np.abs(grid_kw - inside) - TINY_KW).clip(0) @ self.hours
        return energy

    def outcome(self, homes: Indices, plans: Plans) -> tuple[Floats, Floats]:
        """Return the homes' power, and their cost beside the shared bill."""
        grid = plans.grid_kw[homes]
        extra = np.bincount(self.home_of, plans.extra, len(self))[homes]
        cost = extra + self.steep * self.overload(homes, grid)
        return grid + self.curtailed(homes, grid), cost

    def respond(
        self, homes: Indices, tariff: Tariff, plans: Plans, turn: int = 0
    ) -> None:
        """Plan some homes' devices one after another, each around the others' plans.

        The order changes with the turn, as the first to choose may block the rest.
        """
        self._pass(homes, tariff, plans, turn)
        for _ in range(_MENDING_PASSES):
            stuck = self.overload(homes, plans.grid_kw[homes]) > 0
            # Don't retry an overload that no device can reduce.
            stuck &= self._mendable(homes, plans.grid_kw[homes])
            if not stuck.any():
                return
            knee = tariff.knee and (tariff.knee[0][stuck], tariff.knee[1][stuck])
            homes = homes[stuck]
            tariff = tariff._replace(price=tariff.price[stuck], knee=knee)
            self._pass(homes, tariff, plans, turn)

    def batches(
        self, homes: Indices, turn: int = 0
    ) -> Iterator[tuple[AnyFleet, Indices, Indices, Indices]]:
        """Yield a fleet, some rows of it, their devices and their homes' indexes."""
        places = np.full(len(self), -1)
        places[homes] = np.arange(len(homes))
        last = [each for each in self._waves if isinstance(each[0], Batteries | Others)]
        loads = self._waves[: len(self._waves) - len(last)]
        for fleet, rows, devices in loads[:: -1 if turn % 2 else 1] + last:
            chosen = np.flatnonzero(places[self.home_of[devices]] >= 0)
            for first in range(0, len(chosen), fleet.batch):
                at = chosen[first : first + fleet.batch]
                yield fleet, rows[at], devices[at], places[self.home_of[devices[at]]]

    def _mendable(self, homes: Indices, grid_kw: Floats) -> Flags:
        high = np.maximum(self.high_kw[homes], self.least_kw[homes]) + TINY_KW
        low = np.minimum(self.low_kw[homes], self.most_kw[homes]) - TINY_KW
        mendable: Flags = np.any((grid_kw > high) | (grid_kw < low), axis=1)
        return mendable

    def _pass(self, homes: Indices, tariff: Tariff, plans: Plans, turn: int) -> None:
        knee = tariff.knee
        for fleet, rows, devices, at in self.batches(homes, turn):
            owners = homes[at]
            rest = plans.grid_kw[owners] - plans.power_kw[devices]
            terms = PriceTerms(
                hours=self.hours,
                price=tariff.price[at],
                low_kw=self.low_kw[owners] - rest,
                high_kw=self.high_kw[owners] - rest,
                steep=self.steep,
                rest_kw=rest,
                knee=knee and (knee[0][at] - rest, knee[1][at]),
                careful=tariff.careful,
            )
            power, plans.extra[devices], plans.choice[devices] = fleet.respond(
                rows, terms
            )
            plans.power_kw[devices] = power
            plans.grid_kw[owners] = rest + power
