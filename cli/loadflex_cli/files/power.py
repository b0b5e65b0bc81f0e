"""Reads a power history: Home Assistant's CSV export, or times and watts."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Final

from ..errors import CommandError
from .column import Column, listed, quoted
from .layout import has_word, time_columns, value_column
from .look_alikes import COUNTER, counts_up
from .numbers import Quantity, read_numbers
from .table import Table, read_table
from .text import read_text
from .times import Spelling, Warn, read_times

MAX_KW: Final = 100

_KW_IN: Final = {
    **dict.fromkeys(("w", "watt", "watts"), 0.001),
    **dict.fromkeys(("kw", "kilowatt", "kilowatts"), 1.0),
    **dict.fromkeys(("mw", "milliwatt", "milliwatts"), 0.000001),
}
_POWER_WORDS: Final = frozenset({"state", "power", *_KW_IN})
_ENERGY_UNITS: Final = frozenset({"wh", "kwh"})
_OTHER_QUANTITIES: Final = frozenset({"energy", "voltage"})
_STANDBY_W: Final = 25
"""An appliance that never passes this is idle throughout, or is measured in kW."""


@dataclass(frozen=True, slots=True)
class Selection:
    """What the user has said about which values to read."""

    entity: str | None = None
    column: str | None = None
    time_column: str | None = None
    unit: str | None = None


@dataclass(frozen=True, slots=True)
class PowerHistory:
    """Readings from oldest to newest. Each holds until the next."""

    instants: list[float]
    power_kw: list[float | None]

    def __iter__(self) -> Iterator[tuple[datetime, float | None]]:
        for instant, power_kw in zip(self.instants, self.power_kw, strict=True):
            yield datetime.fromtimestamp(instant, UTC), power_kw


def read_power(
    path: str, selection: Selection, spelling: Spelling, warn: Warn
) -> PowerHistory:
    """Return the readings in a file, or in standard input for `-`."""
    table = _one_entity(read_table(read_text(path)), selection.entity)
    when = time_columns(table, selection.time_column, _POWER_WORDS)
    if selection.column is not None:
        power = table.named(selection.column)
    else:
        rest = [each for each in table.columns if all(each is not w for w in when)]
        power = value_column(rest, _POWER_WORDS, "power")
    for column in table.columns:
        if column.words in (["unit"], ["unit", "of", "measurement"]):
            power = _with_units(power, column)
    # Between commas, a point is the decimal mark.
    usual = "." if table.separator == "," else None
    meanings = read_numbers(power, spelling.decimal, usual)
    times = when[0].joined(when[1]) if len(when) > 1 else when[0]
    instants, rows = read_times(times, spelling, warn)
    try:
        power_kw = _in_kw(power, meanings, selection.unit, warn)
    except CommandError as error:
        # A counter's values may fit neither W nor kW, and no unit would mend that.
        values = (meanings.get(power.cells[row]) for row in rows)
        if counts_up([each.value for each in values if each]):
            raise CommandError(COUNTER) from error
        raise
    return PowerHistory(
        [instants[row] for row in rows], [power_kw[power.cells[row]] for row in rows]
    )


def _one_entity(table: Table, wanted: str | None) -> Table:
    """Return the table with the rows of one entity only."""
    for column in table.columns:
        if column.words in (["entity", "id"], ["entity"], ["entityid"]) or (
            column.cells[0].startswith("sensor.")
        ):
            break
    else:
        if wanted is not None:
            raise CommandError("there is no entity_id column; leave out --entity")
        return table
    entities = [name for name in dict.fromkeys(map(str.lower, column.cells)) if name]
    if wanted is None:
        if len(entities) <= 1:
            return table
        raise CommandError(
            f"the file holds {len(entities)} entities; "
            f"pass --entity with one of {listed(entities)}"
        )
    wanted = wanted.strip().lower()
    rows = [row for row, name in enumerate(column.cells) if name.lower() == wanted]
    if not rows:
        raise CommandError(
            f"there is no entity {quoted(wanted)}, only {listed(entities)}"
        )
    return Table([each.take(rows) for each in table.columns], table.separator)


def _with_units(power: Column, units: Column) -> Column:
    pairs = zip(power.cells, units.cells, strict=True)
    cells = [f"{cell} {unit}" if cell[-1:].isdigit() else cell for cell, unit in pairs]
    return Column(power.name, cells, power.lines)


def _in_kw(
    column: Column, meanings: dict[str, Quantity | None], unit: str | None, warn: Warn
) -> dict[str, float | None]:
    """Return each distinct cell's power, by its own unit or else by the column's."""
    unit = unit or _named_unit(column)
    known = {cell: meaning for cell, meaning in meanings.items() if meaning}
    if not known:
        raise CommandError(f"column {quoted(column.name)} holds no readings")
    if unit is None and not any(meaning.unit for meaning in known.values()):
        _check_watts(column, known, warn)
    power_kw: dict[str, float] = {}
    for cell, meaning in known.items():
        own_unit = meaning.unit or unit or "W"
        if own_unit.lower() not in _KW_IN:
            raise column.error(cell, "is not a power; write it in W or kW")
        power_kw[cell] = round(meaning.value * _KW_IN[own_unit.lower()], 9)
        if abs(power_kw[cell]) > MAX_KW:
            raise column.error(
                cell,
                f"in {own_unit} is more than {MAX_KW} kW; "
                "pass the right --unit or remove the row",
            )
    lowest = min(power_kw, key=power_kw.__getitem__)
    if power_kw[lowest] < -_STANDBY_W / 1000:
        row = column.cells.index(lowest)
        warn(column.remark(row, "is negative; negative power was read as zero"))
    return dict.fromkeys(meanings) | {
        cell: max(kw, 0.0) for cell, kw in power_kw.items()
    }


def _named_unit(column: Column) -> str | None:
    unit = next((word for word in column.words if word in _KW_IN), None)
    if has_word(column, _ENERGY_UNITS) or (
        unit is None
        and has_word(column, _OTHER_QUANTITIES)
        and not has_word(column, _POWER_WORDS)
    ):
        raise CommandError(
            f"column {quoted(column.name)} does not hold power; "
            "export the power sensor, in W or kW"
        )
    return unit


def _check_watts(column: Column, known: dict[str, Quantity], warn: Warn) -> None:
    """Speak up if values without a unit look more like kW than like W."""
    highest = max(known, key=lambda cell: known[cell].value)
    if not 0 < known[highest].value <= _STANDBY_W:
        return
    problem = "is the highest value, so these may be kW; pass --unit kW or --unit W"
    # Plugs report standby in whole watts or tenths, and kW with more digits.
    if any(round(each.value, 1) != each.value for each in known.values()):
        raise column.error(highest, problem)
    warn(column.remark(column.cells.index(highest), f"{problem} (W was assumed)"))
