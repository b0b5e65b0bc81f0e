"""The prices, the target and the limits that the community plans against."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Final

import numpy as np

from custom_components.loadflex.engine.community.messages import Prices, Target
from custom_components.loadflex.engine.model.slices import DAY, SLICE, SLICE_HOURS
from custom_components.loadflex.engine.planning.simple.market import Floats

from .config import Config
from .slices import PER_DAY, Slices

KEPT: Final = 3 * DAY


@dataclass(frozen=True, eq=False)
class MarketTerms:
    """The prices, target and limits for some slices. NaN means no target."""

    slices: Slices
    buy: Floats
    sell: Floats
    target_kw: Floats
    import_limit_kw: float
    export_limit_kw: float

    @cached_property
    def worth(self) -> float:
        """The value of a kWh that is postponed or stored: the day's mean price."""
        return float(self.buy[:PER_DAY].mean())

    @cached_property
    def has_target(self) -> bool:
        """Whether any slice has one."""
        return not np.isnan(self.target_kw).all()

    def bill(self, grid_kw: Floats) -> float:
        """Return what a meter's power costs."""
        return float(grid_kw @ np.where(grid_kw > 0, self.buy, self.sell)) * SLICE_HOURS


class Market:
    """Gathers the operator's prices, since a message need only hold the newest."""

    def __init__(self, config: Config) -> None:
        self.target: Target | None = None
        self._config = config
        self._prices: dict[datetime, tuple[float, float]] = {}

    def take(self, now: datetime, prices: Prices, *, newest: bool = True) -> bool:
        """Add prices, and return whether any are new."""
        given = {
            prices.start + index * SLICE: pair
            for index, pair in enumerate(zip(prices.buy, prices.sell, strict=True))
        }
        merged = self._prices | given if newest else given | self._prices
        kept = {at: each for at, each in merged.items() if abs(at - now) <= KEPT}
        changed = any(self._prices.get(at) != each for at, each in kept.items())
        self._prices = kept
        return changed

    def at(self, start: datetime) -> tuple[float, float] | None:
        """Return a slice's prices to buy and to sell, if they are known."""
        return self._prices.get(start)

    def around(self, instant: datetime) -> list[tuple[float, float]]:
        """Return the known prices within a day of an instant."""
        return [each for at, each in self._prices.items() if abs(at - instant) <= DAY]

    def known(self, now: datetime) -> Prices | None:
        """Return the unbroken run of prices that leads up to now, and beyond."""
        times = sorted(self._prices)
        first = max((at for at in times if at <= now), default=min(times, default=now))
        while first - SLICE in self._prices:
            first -= SLICE
        run: list[tuple[float, float]] = []
        while pair := self._prices.get(first + len(run) * SLICE):
            run.append(pair)
        return Prices(first, *zip(*run, strict=True)) if run else None

    def terms(self, slices: Slices) -> MarketTerms | None:
        """Return the terms, with the last day's prices where none are known yet."""
        if (prices := self.known(slices.start)) is None:
            return None
        target = self.target or Target(slices.start, ())
        return MarketTerms(
            slices,
            slices.continued(prices.start, prices.buy),
            slices.continued(prices.start, prices.sell),
            slices.placed(target.start, target.power_kw, np.nan),
            self._config.import_limit_kw,
            self._config.export_limit_kw,
        )
