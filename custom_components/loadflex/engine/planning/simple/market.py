"""What more or less power costs in each slice."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..outlook import Outlook

type Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Market:
    """The prices, and the power that the home draws without the device."""

    hours: Floats
    buy: Floats
    sell: Floats
    net_kw: Floats

    @classmethod
    def of(cls, outlook: Outlook) -> Self:
        """Return the market of a home with no other devices."""
        return cls(
            np.array(outlook.hours),
            np.array(outlook.buy, dtype=float),
            np.array(outlook.sell, dtype=float),
            np.subtract(outlook.base_load_kw, outlook.solar_kw, dtype=float),
        )

    def __len__(self) -> int:
        return len(self.hours)

    def cost(self, power_kw: ArrayLike, at: slice | int = slice(None)) -> Floats:
        """Return what a power adds to the bill in each of some slices."""
        before = self.net_kw[at]
        return self._bill(before + np.asarray(power_kw), at) - self._bill(before, at)

    def _bill(self, grid_kw: Floats, at: slice | int) -> Floats:
        price = np.where(grid_kw > 0, self.buy[at], self.sell[at])
        bill: Floats = grid_kw * price * self.hours[at]
        return bill
