"""What more or less power costs in each slice."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..outlook import Outlook
from ..problem import Problem

type Floats = NDArray[np.float64]
type Indices = NDArray[np.intp]
type Flags = NDArray[np.bool_]

_FAR_KW: Final = 1e5
"""Stands for no limit, so that differences stay finite."""
_LIMIT_PRICE: Final = 1e3
"""For a kWh beyond a limit, in usual prices."""
_SHORTFALL_PRICE: Final = 30
"""For a kWh that a need lacks, in prices of a kWh beyond a limit."""
_SLIGHT_OVERLOAD: Final = 1.15
_LEAST_PRICE: Final = 0.01


@dataclass(frozen=True)
class Limits:
    """The bill as bands of power at the meter, with steep prices beyond its limits."""

    import_kw: Floats
    lows: Floats
    highs: Floats
    prices: Floats
    """These three have a row for each slice and a column for each band, ascending."""
    peak_kw: float
    peak_price: float

    def shares(
        self, grid_kw: Floats, at: slice | int | Indices = slice(None)
    ) -> Floats:
        """Return how much of a power, counted from zero, lies in each band."""
        low, high = self.lows[at], self.highs[at]
        inside = np.minimum(np.maximum(grid_kw[..., None], low), high)
        shares: Floats = inside - np.minimum(np.maximum(low, 0.0), high)
        return shares


@dataclass(frozen=True)
class Market:
    """The prices, and the power that the home draws without the device."""

    hours: Floats
    buy: Floats
    sell: Floats
    net_kw: Floats
    known: bool = True
    """Whether the home's load is known. If not, what is made displaces bought power."""
    limits: Limits | None = None
    other_price: float = 0.0
    """The most that a kWh may cost in charges for power."""

    @classmethod
    def of(cls, outlook: Outlook) -> Self:
        """Return the market of a home with no other devices and no limits."""
        return cls(
            np.array(outlook.hours),
            np.array(outlook.buy, dtype=float),
            np.array(outlook.sell, dtype=float),
            np.subtract(outlook.base_load_kw, outlook.solar_kw, dtype=float),
            known=any(outlook.base_load_kw) or any(outlook.solar_kw),
        )

    @classmethod
    def of_home(cls, problem: Problem) -> Self:
        """Return the market with the whole bill, and with what is given."""
        market, connection = cls.of(problem.outlook), problem.outlook.connection
        given = 0.0 if problem.given_kw is None else np.array(problem.given_kw)
        market = replace(
            market,
            sell=market.sell if market.known else market.buy,
            net_kw=market.net_kw + given,
            other_price=connection.excess_price
            + connection.peak_price / float(market.hours[-1]),
        )
        return replace(market, limits=_limits(market, problem))

    def __len__(self) -> int:
        return len(self.hours)

    @cached_property
    def usual_price(self) -> float:
        """The scale of money, whatever the currency."""
        larger = np.maximum(np.abs(self.buy), np.abs(self.sell))
        return max(float(larger.mean()), _LEAST_PRICE)

    @property
    def limit_price(self) -> float:
        """What a kWh beyond a limit is taken to cost."""
        return _LIMIT_PRICE * self.usual_price + 10 * self.other_price

    @property
    def shortfall_price(self) -> float:
        """What a kWh that a need lacks is taken to cost."""
        return _SHORTFALL_PRICE * self.limit_price

    def cost(
        self, power_kw: ArrayLike, at: slice | int | Indices = slice(None)
    ) -> Floats:
        """Return what a power adds to the bill in each of some slices."""
        before = self.net_kw[at]
        return self._bill(before + np.asarray(power_kw), at) - self._bill(before, at)

    def _bill(self, grid_kw: Floats, at: slice | int | Indices) -> Floats:
        if (limits := self.limits) is None:
            hourly = grid_kw * np.where(grid_kw > 0, self.buy[at], self.sell[at])
        else:
            shares = limits.shares(np.asarray(grid_kw), at)
            hourly = (shares * limits.prices[at]).sum(axis=-1)
        bill: Floats = hourly * self.hours[at]
        if limits and limits.peak_price:
            peak = max(limits.peak_kw, self.net_kw.max())
            bill += limits.peak_price * np.maximum(grid_kw - peak, 0.0)
        return bill


def export_limit(outlook: Outlook, *, known: bool) -> float:
    """Return the export limit. A load that is not known may take what is made."""
    limit = outlook.connection.export_limit_kw
    return min(limit, _FAR_KW) if known or limit else _FAR_KW


def _limits(market: Market, problem: Problem) -> Limits:
    outlook, connection = problem.outlook, problem.outlook.connection
    export = export_limit(outlook, known=market.known)
    fuse = min(connection.import_limit_kw, _FAR_KW)
    cap = np.full(len(market), fuse, dtype=float)
    if problem.import_cap_kw is not None:
        cap = np.clip(problem.import_cap_kw, -export, cap)
    steep, dear = market.limit_price, market.buy + connection.excess_price
    owed, bought = np.minimum(cap, 0.0), np.maximum(cap, 0.0)
    promised = ((0.0, market.sell + steep),) if owed.any() else ()
    # Each band's upper edge and price. An overload that cannot be helped is spread.
    bands: tuple[tuple[Floats | float, Floats | float], ...] = (
        (-export - np.maximum(outlook.solar_kw, 0.0), -steep),
        (-export, 0.0),
        (owed, market.sell),
        *promised,
        (np.minimum(connection.contracted_kw, bought), market.buy),
        (bought, dear),
        (fuse, dear + steep),
        # A blown fuse meets no need at all, so it is dearer than any shortfall.
        (fuse * _SLIGHT_OVERLOAD, dear + 2 * market.shortfall_price),
        (2 * _FAR_KW, dear + 3 * market.shortfall_price),
    )
    edges = np.full((len(market), len(bands) + 1), -2 * _FAR_KW)
    prices = np.empty((len(market), len(bands)))
    for index, (edge, price) in enumerate(bands):
        edges[:, index + 1], prices[:, index] = edge, price
    return Limits(
        cap, edges[:, :-1], edges[:, 1:], prices, outlook.peak_kw, connection.peak_price
    )
