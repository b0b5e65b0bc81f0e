"""A sparse mixed-integer linear programme, built from arrays."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..simple.market import Floats, Indices


class Kind(IntEnum):
    """What values a column may take, numbered as in HiGHS."""

    CONTINUOUS = 0
    INTEGER = 1
    SEMI_CONTINUOUS = 2


@dataclass(frozen=True)
class Bounds:
    """The range of each column."""

    low: Floats
    high: Floats

    def copy(self) -> Self:
        """Return bounds that can be narrowed without changing these."""
        return type(self)(self.low.copy(), self.high.copy())

    def fix(self, columns: Indices, values: ArrayLike) -> None:
        """Leave some columns no choice."""
        self.low[columns] = self.high[columns] = values


class Model:
    """Columns, rows and coefficients. Single values stand for all of their kind."""

    def __init__(self) -> None:
        self.width = self.height = 0
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[Floats] = []

    def columns(  # noqa: PLR0913
        self,
        count: int,
        low: ArrayLike = 0.0,
        high: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        *,
        kind: Kind = Kind.CONTINUOUS,
        least: float = 0.0,
    ) -> Indices:
        """Add columns. A semi-continuous one is zero or at least its least."""
        self._columns.append(_table((count,), low, high, cost, kind, least))
        self.width += count
        return np.arange(self.width - count, self.width)

    def binaries(self, count: int, cost: ArrayLike = 0.0) -> Indices:
        """Add columns that are 0 or 1."""
        return self.columns(count, 0.0, 1.0, cost, kind=Kind.INTEGER)

    def narrow(self, columns: Indices, high: Floats) -> None:
        """Lower the upper bounds of some columns."""
        self._columns = [self.column_table()]
        self._columns[0][1, columns] = high

    def rows(
        self,
        count: int,
        *terms: tuple[Indices, ArrayLike],
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
    ) -> Indices:
        """Add rows, with terms of columns and their coefficients."""
        self._rows.append(_table((count,), low, high))
        self.height += count
        rows = np.arange(self.height - count, self.height)
        for columns, coefficients in terms:
            self.add(rows, columns, coefficients)
        return rows

    def add(self, rows: ArrayLike, columns: Indices, coefficients: ArrayLike) -> None:
        """Add coefficients, each for a row and a column that have none yet."""
        shape = np.broadcast(rows, columns, coefficients).shape
        self._entries.append(_table(shape, rows, columns, coefficients))

    def column_table(self) -> Floats:
        """Return the columns' lows, highs, costs, kinds and least values."""
        return np.concatenate(self._columns, axis=1)

    def row_table(self) -> Floats:
        """Return the rows' lows and highs."""
        return np.concatenate(self._rows, axis=1)

    def matrix(self) -> tuple[Indices, Indices, Floats]:
        """Return the coefficients as compressed sparse columns."""
        rows, columns, values = np.concatenate(self._entries, axis=1)
        kept = np.flatnonzero(values)
        kept = kept[np.argsort(columns[kept], kind="stable")]
        starts = np.searchsorted(columns[kept], np.arange(self.width + 1))
        return starts, rows[kept].astype(np.intp), values[kept]


def _table(shape: tuple[int, ...], *fields: ArrayLike) -> Floats:
    table = np.empty((len(fields), *shape))
    for index, field in enumerate(fields):
        table[index] = field
    return table.reshape(len(fields), -1)
