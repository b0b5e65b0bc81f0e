"""On/off stores of heat or cold, by dynamic programming over their temperature."""

from collections.abc import Sequence
from typing import Final, override

import numpy as np

from custom_components.loadflex.engine.planning.needs import Allocation, ThermalNeed
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import (
    Flags,
    Floats,
    Indices,
)

from ..terms import PriceTerms
from .base import Fleet, Response, floats, shortfall
from .thermal_grid import ThermalStore, cheapest_way, least_cost

_CELLS: Final = 28
_FINE_CELLS: Final = 500
"""For a band so narrow that a simple thermostat cannot stay inside it."""
_GRID_CELLS: Final = (8192, 24_576)
_ALL_GRID_CELLS: Final = 70_000_000
"""The fewer the devices, the finer the grid for careful plans and for the bound."""
_TOLERANCE: Final = 1e-4
_KEY_RANGE: Final = 2**30


class Thermals(Fleet[ThermalNeed]):
    """Devices that may switch freely. Cooling is heating with the sign reversed."""

    batch = 256

    def __init__(self, needs: Sequence[ThermalNeed], outlook: Outlook) -> None:
        super().__init__(needs, outlook)
        self._sign = sign = np.sign(floats(need.gain[0] for need in needs))
        # These have a row for each slice, and a column for each device.
        self._keep = floats(need.keep for need in needs).T
        self._gain = floats(need.gain for need in needs).T * sign
        self._drift = floats(need.drift for need in needs).T * sign
        self._start = floats(need.temperature for need in needs) * sign
        low = floats(need.low for need in needs).T
        high = floats(need.high for need in needs).T
        self._asked = np.where(sign > 0, low, -high)
        self._low, self._high = self._asked.copy(), np.where(sign > 0, high, -low)
        for row, need in enumerate(needs):
            if need.final is not None:
                self._low[-1, row] = max(self._low[-1, row], need.final * sign[row])
        self.most_kw = floats([need.power_kw] * len(outlook) for need in needs)
        self.least_kw = np.zeros_like(self.most_kw)
        self._grid_cells = int(np.clip(_ALL_GRID_CELLS // len(needs), *_GRID_CELLS))
        self._safe = self._settle_bands()

    @override
    def respond(self, rows: Indices, terms: PriceTerms) -> Response:
        """Return a cheap on/off sequence that stays inside each band."""
        power = self.most_kw[rows]
        costs = terms.cost(power)
        on = np.empty(power.shape, dtype=bool)
        left = np.ones(len(rows), dtype=bool)
        # Ending just on the band's edge can save a whole slice, and takes a fine grid.
        for at, row in enumerate(rows if terms.careful else ()):
            if way := cheapest_way(self._store(row), costs[at]):
                on[at], left[at] = way, False
        if left.any():
            ways, found = self._search(rows[left], costs[left], _CELLS)
            on[left] = np.where(found, ways, self._safe[:, rows[left]]).T
        return Response(power * on)

    @override
    def bound(self, rows: Indices, terms: PriceTerms) -> Floats:
        """Return the least cost on a fine grid that rounds in the device's favour."""
        costs = terms.cost(self.most_kw[rows])
        return floats(map(least_cost, map(self._store, rows), costs, strict=True))

    @override
    def allocation(self, row: int, power_kw: Floats, choice: int) -> Allocation:
        """Return the power and the temperature."""
        need = self.needs[row]
        temperature, level = need.temperature, []
        power: list[float] = power_kw.tolist()
        for keep, gain, drift, on in zip(
            need.keep, need.gain, need.drift, power, strict=True
        ):
            temperature = keep * temperature + drift + (gain if on else 0.0)
            level.append(temperature)
        missed = (self._asked[:, row] - self._sign[row] * np.array(level)).max()
        missed = shortfall(missed) if missed > 5 * _TOLERANCE else 0.0
        return Allocation(power_kw=power, level=level, shortfall=missed)

    def _store(self, row: int) -> ThermalStore:
        model = (self._keep, self._gain, self._drift, self._low, self._high)
        keep, gain, drift, low, high = (each[:, row] for each in model)
        return ThermalStore(
            self._start[row], keep, gain, drift, low, high, self._grid_cells
        )

    def _course(self, on: Flags) -> Floats:
        course, temperature = np.empty(on.shape), self._start
        for index, moved in enumerate(self._drift + self._gain * on):
            course[index] = temperature = self._keep[index] * temperature + moved
        return course

    def _settle_bands(self) -> Flags:
        """Return a valid on/off sequence for each, widening a band that has none."""
        always = np.ones(self._gain.shape, dtype=bool)
        coldest, hottest = self._course(~always), self._course(always)
        self._low = np.clip(self._low, coldest, hottest)
        self._high = np.clip(self._high, coldest, hottest + self._gain)
        self._look_ahead()
        safe, temperature = np.empty_like(always), self._start
        for index, gain in enumerate(self._gain):
            temperature = self._keep[index] * temperature + self._drift[index]
            safe[index] = temperature + gain <= self._high[index] + _TOLERANCE / 2
            temperature += gain * safe[index]
        missed = (self._course(safe) < self._low - _TOLERANCE).any(axis=0)
        hopeful = np.flatnonzero(missed & (self._low <= self._high + _TOLERANCE).all(0))
        for first in range(0, len(hopeful), self.batch):
            rows = hopeful[first : first + self.batch]
            on, found = self._search(rows, self.most_kw[rows], _FINE_CELLS)
            safe[:, rows[found]] = on[:, found]
        course = self._course(safe)
        self._low = np.minimum(self._low, course) - _TOLERANCE
        self._high = np.maximum(self._high, course) + _TOLERANCE
        return safe

    def _look_ahead(self) -> None:
        """Narrow the bands to the temperatures from which the rest can be kept."""
        low, high = self._low, self._high
        for index in range(len(low) - 1, 0, -1):
            keep, drift = self._keep[index], self._drift[index]
            needed = (low[index] - self._gain[index] - drift) / keep
            high[index - 1] = np.minimum(high[index - 1], (high[index] - drift) / keep)
            needed = np.minimum(needed, high[index - 1])
            low[index - 1] = np.maximum(low[index - 1], needed)

    def _search(self, rows: Indices, cost: Floats, cells: int) -> tuple[Flags, Flags]:
        """Return when to be on, and whether a way was found.

        Each cell of the band keeps its best way so far with its exact temperature, so
        nothing is rounded. Ways are compared by cost less the worth of their heat.
        """
        count, length = cost.shape
        keep, gain = self._keep[:, rows], self._gain[:, rows]
        low = self._low[:, rows]
        width = np.maximum(self._high[:, rows] - low, _TOLERANCE) / cells
        # A temperature is counted in cells, of which 0 and the last are outside.
        origin = low - width
        before = np.vstack((self._start[rows], origin[:-1]))
        scale = keep * np.vstack((np.zeros(count), width[:-1])) / width
        shift = (keep * before + self._drift[:, rows] - origin) / width
        bits = (2 * cells).bit_length()
        top = _KEY_RANGE >> bits
        # Clip overload penalties to fit the keys. They stay prohibitive.
        sizes = np.abs(cost)
        usual = np.maximum(np.quantile(sizes, 0.25, axis=1), 1e-3 * sizes.max(axis=1))
        unit = usual.clip(1e-12) * 8 * length / top
        price = np.clip(cost.T / unit, -top / 16, top / 16)
        worth = np.quantile(price / gain, 0.25, axis=0) * width
        scale, shift, step, price, worth = (
            np.ascontiguousarray(each, dtype=np.float32)
            for each in (scale, shift, gain / width, price, worth)
        )
        place = np.zeros((2, cells, count), dtype=np.float32)
        spent = np.full(place.shape, np.inf, dtype=np.float32)
        spent[0, 0] = 0.0
        labels = np.arange(2 * cells, dtype=np.int32).reshape(2, cells, 1)
        columns = np.arange(count)
        parents = np.empty((length, cells, count), dtype=np.int16)
        best = np.empty((cells + 2, count), dtype=np.int32)
        for index in range(length):
            place[0] *= scale[index]
            place[0] += shift[index]
            np.add(place[0], step[index], out=place[1])
            np.add(spent[0], price[index], out=spent[1])
            key = (spent - place * worth[index]).clip(-top, top).astype(np.int32)
            key <<= bits
            key |= labels
            cell = place.clip(0, cells + 1).astype(np.int32)
            cell *= count
            best.fill(_KEY_RANGE)
            np.minimum.at(best.ravel(), (cell + columns).ravel(), key.ravel())
            parents[index] = won = best[1:-1] & ((1 << bits) - 1)
            at = won * count + columns
            place[0], spent[0] = place.take(at), spent.take(at)
            np.putmask(spent[0], best[1:-1] == _KEY_RANGE, np.inf)
        label = spent[0].argmin(axis=0)
        on = np.empty((length, count), dtype=bool)
        for index in range(length - 1, -1, -1):
            on[index], label = np.divmod(parents[index, label, columns], cells)
        return on, np.isfinite(spent[0].min(axis=0))
