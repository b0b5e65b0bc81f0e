"""Power and energy from the recorder's statistics."""

from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from itertools import batched
from typing import Final, Literal

from homeassistant.components.recorder import statistics
from homeassistant.const import UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.util.unit_conversion import EnergyConverter, PowerConverter

from ..engine.learning.statistic import Rows, Statistic
from ..engine.model.slices import DAY, HOUR, MINUTE
from .history import async_recorder

# The recorder keeps five-minute statistics for this long, unless it is told otherwise.
_FINE_FOR: Final = 10 * DAY
# The recorder makes a dict of each, and the process keeps much of what that took.
_ROWS_AT_ONCE: Final = 3000
_PERIODS: Final = {"hour": HOUR, "5minute": 5 * MINUTE}
_UNITS: Final[dict[str, str]] = {
    EnergyConverter.UNIT_CLASS: UnitOfEnergy.KILO_WATT_HOUR,
    PowerConverter.UNIT_CLASS: UnitOfPower.KILO_WATT,
}


async def async_statistics(
    hass: HomeAssistant, ids: Collection[str], start: datetime, end: datetime
) -> dict[str, Statistic]:
    """Return those of some statistics that hold power or energy for a period."""
    if not ids or (recorder := await async_recorder(hass)) is None:
        return {}
    return await recorder.async_add_executor_job(_read, hass, set(ids), start, end)


def _read(
    hass: HomeAssistant, ids: set[str], start: datetime, end: datetime
) -> dict[str, Statistic]:
    found: dict[str, Statistic] = {}
    for key, (_, about) in statistics.get_metadata(hass, statistic_ids=ids).items():
        unit = about["unit_of_measurement"]
        if unit in PowerConverter.VALID_UNITS:
            found[key] = Statistic(counter=False)
        elif unit in EnergyConverter.VALID_UNITS:
            found[key] = Statistic(counter=True)
    # A counter's first rise needs the row before it.
    for key, rows in _rows(hass, found, "hour", start - 2 * HOUR, end):
        found[key].hourly = rows
    since = max(start - HOUR, end - _FINE_FOR)
    for key, rows in _rows(hass, found, "5minute", since, end):
        found[key].fine = rows
    return {key: each for key, each in found.items() if each.hourly or each.fine}


def _rows(
    hass: HomeAssistant,
    wanted: Mapping[str, Statistic],
    period: Literal["hour", "5minute"],
    start: datetime,
    end: datetime,
) -> Iterator[tuple[str, Rows]]:
    rows_each = max((end - start) // _PERIODS[period], 1)
    for ids in batched(wanted, max(_ROWS_AT_ONCE // rows_each, 1), strict=False):
        for key, rows in statistics.statistics_during_period(
            hass, start, end, set(ids), period, _UNITS, {"mean", "sum"}
        ).items():
            column: Literal["sum", "mean"] = "sum" if wanted[key].counter else "mean"
            pairs = ((row["start"], row.get(column)) for row in rows)
            yield key, Rows((at, value) for at, value in pairs if value is not None)
