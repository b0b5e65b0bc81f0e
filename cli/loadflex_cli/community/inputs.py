"""Reads the operator's files, prices and a target, as the community's messages."""

from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Final

from custom_components.loadflex.engine.community.messages import (
    MOST_SLICES,
    Prices,
    Target,
)
from custom_components.loadflex.engine.model.series import Series
from custom_components.loadflex.engine.model.slices import (
    DAY,
    SLICE,
    boundaries,
    slice_start,
)
from custom_components.loadflex.engine.money.bill import Bill

from ..backtest.price_file import read_prices
from ..errors import CommandError, warn
from ..files.column import Column, quoted
from ..files.layout import has_word
from ..files.numbers import Quantity
from ..files.power import Selection
from ..files.steps import Values, read_steps
from ..files.times import Spelling, Warn

_REACH: Final = 3 * DAY
"""Back for settlements that are still open, and ahead for plans."""
_KW_IN: Final = {"w": 0.001, "kw": 1.0, "mw": 1000.0}


class PriceFile:
    """A file of prices that is read again when it changes."""

    def __init__(
        self, path: str, selection: Selection, spelling: Spelling, bill: Bill
    ) -> None:
        if path == "-":
            raise CommandError("--prices must be a file, which can be read again")
        self.path: Final = path
        self._selection = selection
        self._spelling = spelling
        self._bill = bill
        self._version = self._seen = self._stamp()
        self._prices = self._read()

    def reload(self) -> bool:
        """Return whether there are new prices. A bad file leaves the old ones."""
        before, self._seen = self._seen, self._stamp()
        # A file that is still being written may end in the middle of a price.
        if self._seen in (self._version, None) or self._seen != before:
            return False
        self._version = self._seen
        try:
            self._prices = self._prices.overlaid(self._read())
        except CommandError as error:
            warn(f"{error}; the prices read before stay in force")
            return False
        return True

    def messages(self, now: datetime) -> Iterator[Prices]:
        """Yield each unbroken run of prices. None is estimated: they settle bills."""
        start, end = slice_start(now) - _REACH, slice_start(now) + _REACH
        paid = self._bill.paid(self._prices, start, end)
        for first, buy in _runs(paid, start, end):
            yield Prices(first, buy, (self._bill.export_price or 0.0,) * len(buy))

    def known_until(self, now: datetime) -> datetime | None:
        """Return when the prices run out, or None if they have."""
        for each in self.messages(now):
            if each.start <= now < (end := each.start + len(each.buy) * SLICE):
                return end
        return None

    def _stamp(self) -> tuple[int, ...] | None:
        try:
            found = Path(self.path).stat()
        except OSError:
            return None
        return found.st_ino, found.st_mtime_ns, found.st_size

    def _read(self) -> Series:
        return _named(
            self.path,
            lambda say: read_prices(self.path, self._selection, self._spelling, say),
        )


def read_target(path: str, spelling: Spelling, now: datetime) -> Target:
    """Return what a file of times and power asks of the coming two days."""
    power = Values("power", frozenset({"target", "power", *_KW_IN}), _in_kw)
    series = _named(
        path, lambda say: read_steps(path, power, Selection(), spelling, say)
    )
    start = slice_start(now)
    runs = [Target(*run) for run in _runs(series, start, start + MOST_SLICES * SLICE)]
    if not runs:
        raise CommandError(f"{path}: it gives no power for the coming two days")
    if len(runs) > 1:
        gap = runs[0].start + len(runs[0].power_kw) * SLICE
        raise CommandError(
            f"{path}: there is a gap from {gap.astimezone(spelling.zone):%F %H:%M}; "
            "a target is one unbroken period"
        )
    return runs[0]


def _named(path: str, read: Callable[[Warn], Series]) -> Series:
    try:
        return read(lambda remark: warn(f"{path}: {remark}"))
    except CommandError as error:
        raise CommandError(f"{path}: {error}") from error


def _runs(
    series: Series, start: datetime, end: datetime
) -> Iterator[tuple[datetime, tuple[float, ...]]]:
    """Yield the start and the means of each unbroken run of known slices."""
    means = {at: series.mean(at, at + SLICE) for at in boundaries(start, end - SLICE)}
    known = {at: mean for at, mean in means.items() if mean is not None}
    for is_known, group in groupby(means, known.__contains__):
        if is_known:
            starts = list(group)
            yield starts[0], tuple(known[at] for at in starts)


def _in_kw(
    column: Column, meanings: dict[str, Quantity | None]
) -> dict[str, float | None]:
    named = next((unit for unit in _KW_IN if has_word(column, {unit})), "")
    power_kw: dict[str, float | None] = dict.fromkeys(meanings)
    for cell, meaning in meanings.items():
        if meaning is None:
            continue
        if not (unit := meaning.unit.lower() or named):
            raise CommandError(
                f"column {quoted(column.name)} does not name its unit; "
                "write W, kW or MW in the header"
            )
        if unit not in _KW_IN:
            raise column.error(cell, "is not a power; write it in W, kW or MW")
        power_kw[cell] = meaning.value * _KW_IN[unit]
    return power_kw
