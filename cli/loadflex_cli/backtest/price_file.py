"""Reads prices: a table of times and prices, whose unit is never guessed."""

from functools import partial
from statistics import median
from typing import Final

from custom_components.loadflex.engine.model.series import Series

from ..errors import CommandError
from ..files.column import Column, quoted
from ..files.layout import has_word
from ..files.numbers import Quantity
from ..files.power import Selection
from ..files.steps import Values, read_steps
from ..files.times import Spelling, Warn

PER_KWH: Final = {"kWh": 1.0, "ct/kWh": 0.01, "MWh": 0.001}

_PRICE_WORDS: Final = frozenset({"price", "preis", "prijs", "pris", "kwh", "mwh"})
_HUNDREDTHS: Final = frozenset(
    {"c", "ct", "cts", "cent", "cents", "eurocent", "ctkwh", "snt", "rp", "rappen"}
    | {"p", "pence", "öre", "øre", "ore", "gr"}
)
_USUAL_PER_KWH: Final = (0.002, 5.0)
_MOST_PER_KWH: Final = 100_000


def read_prices(
    path: str, selection: Selection, spelling: Spelling, warn: Warn
) -> Series:
    """Return the prices per kWh. Each row gives the start of its period."""
    prices = Values(
        "price", _PRICE_WORDS, partial(_per_kwh, unit=selection.unit, warn=warn)
    )
    return read_steps(path, prices, selection, spelling, warn)


def _per_kwh(
    column: Column, meanings: dict[str, Quantity | None], unit: str | None, warn: Warn
) -> dict[str, float | None]:
    """Return each distinct cell's price."""
    unit = _unit(column, unit)
    known = {}
    for cell, meaning in meanings.items():
        if meaning is None:
            continue
        if meaning.unit:
            raise column.error(cell, "has a unit; write it in the header only")
        known[cell] = round(meaning.value * PER_KWH[unit], 10)
        if abs(known[cell]) > _MOST_PER_KWH:
            raise column.error(cell, "is too large for a price; correct the row")
    if not known:
        raise CommandError(f"column {quoted(column.name)} holds no prices")
    typical = median(abs(known[cell]) for cell in column.cells if cell in known)
    if typical and not _USUAL_PER_KWH[0] <= typical <= _USUAL_PER_KWH[1]:
        warn(f"read per {unit}, a typical price is {typical:.3g} per kWh; check --unit")
    return dict.fromkeys(meanings) | known


def _unit(column: Column, given: str | None) -> str:
    hundredths = has_word(column, _HUNDREDTHS) or "¢" in column.name
    named = None
    if has_word(column, {"mwh"}) != has_word(column, {"kwh"}):
        per_kwh = "ct/kWh" if hundredths else "kWh"
        named = "MWh" if has_word(column, {"mwh"}) else per_kwh
    if given and named and given != named:
        raise CommandError(
            f"column {quoted(column.name)} says {named}, but --unit says {given}; "
            "correct one of them"
        )
    if unit := given or named:
        return unit
    raise CommandError(
        f"column {quoted(column.name)} does not name its unit; "
        "pass --unit kWh, --unit ct/kWh or --unit MWh"
    )
