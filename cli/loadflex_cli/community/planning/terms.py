"""What power costs some devices, with a row for each and a column for each slice."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from custom_components.loadflex.engine.planning.simple.market import Floats, Indices


@dataclass(frozen=True, kw_only=True)
class PriceTerms:
    """A convex price for each device's power."""

    hours: Floats
    price: Floats
    low_kw: Floats
    high_kw: Floats
    steep: float
    """The penalty for a kWh below `low_kw` or above `high_kw`."""
    rest_kw: Floats
    """What the home draws without the device."""
    knee: tuple[Floats, Floats] | None = None
    """A power, and the lower price that holds below it."""
    careful: bool = False
    """Whether the last percent is worth a longer search."""

    def __getitem__(self, rows: slice | Indices) -> Self:
        return replace(
            self,
            price=self.price[rows],
            low_kw=self.low_kw[rows],
            high_kw=self.high_kw[rows],
            rest_kw=self.rest_kw[rows],
            knee=self.knee and (self.knee[0][rows], self.knee[1][rows]),
        )

    def picked(self, at: Indices) -> Self:
        """Return the terms at some flat indexes into the arrays."""
        return replace(
            self,
            hours=self.hours[at % len(self.hours)],
            price=self.price.take(at),
            low_kw=self.low_kw.take(at),
            high_kw=self.high_kw.take(at),
            knee=self.knee and (self.knee[0].take(at), self.knee[1].take(at)),
        )

    def cost(self, power_kw: Floats) -> Floats:
        """Return what a power costs in each slice, compared with zero power."""
        hourly = self.price * power_kw
        for edge, step in self.steps():
            hourly += step * (np.maximum(edge - power_kw, 0.0) - np.maximum(edge, 0.0))
        hourly += self.steep * (
            np.maximum(power_kw - self.high_kw, 0.0) - np.maximum(-self.high_kw, 0.0)
        )
        return hourly * self.hours

    def steps(self) -> list[tuple[Floats, Floats | float]]:
        """Return the powers below which the price falls, and by how much."""
        steps: list[tuple[Floats, Floats | float]] = [(self.low_kw, self.steep)]
        if self.knee:
            steps.append((self.knee[0], self.price - self.knee[1]))
        return steps

    def fill(
        self, least_kw: Floats, most_kw: Floats, least_kwh: Floats, most_kwh: Floats
    ) -> Floats:
        """Return the cheapest power within bounds on each slice and on the total."""
        between = [
            np.clip(edge, least_kw, most_kw)
            for edge in (self.high_kw, *(edge for edge, _ in self.steps()))
            if ((edge > least_kw) & (edge < most_kw)).any()
        ]
        stacked = np.stack([least_kw, most_kw, *between])
        if between:
            stacked.sort(axis=0)
        middle = (stacked[1:] + stacked[:-1]) / 2
        prices = self.price + self.steep * (middle > self.high_kw)
        for edge, step in self.steps():
            prices -= step * (middle < edge)
        price = np.concatenate(tuple(prices), axis=1)
        room = np.concatenate(tuple(np.diff(stacked, axis=0) * self.hours), axis=1)
        given = (least_kw * self.hours).sum(axis=1)
        wanted = np.clip(
            (room * (price < 0)).sum(axis=1), least_kwh - given, most_kwh - given
        )
        order = np.argsort(price, axis=1)
        room = np.take_along_axis(room, order, axis=1)
        taken = np.clip(wanted[:, None] - room.cumsum(axis=1) + room, 0.0, room)
        np.put_along_axis(room, order, taken, axis=1)
        energy = room.reshape(len(room), len(middle), -1).sum(axis=1)
        power: Floats = least_kw + energy / self.hours
        return power
