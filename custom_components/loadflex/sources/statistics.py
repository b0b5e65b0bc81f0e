"""Power and energy from the recorder's statistics."""

from collections.abc import Collection
from datetime import datetime
from typing import Final, Literal

from homeassistant.components.recorder import statistics
from homeassistant.const import UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from homeassistant.util.unit_conversion import EnergyConverter, PowerConverter

from ..engine.grid import DAY, HOUR
from ..engine.learning.statistic import Statistic

# The recorder keeps five-minute statistics for this long, unless it is told otherwise.
_FINE_FOR: Final = 10 * DAY
_UNITS: Final[dict[str, str]] = {
    EnergyConverter.UNIT_CLASS: UnitOfEnergy.KILO_WATT_HOUR,
    PowerConverter.UNIT_CLASS: UnitOfPower.KILO_WATT,
}


async def async_statistics(
    hass: HomeAssistant, ids: Collection[str], start: datetime, end: datetime
) -> dict[str, Statistic]:
    """Return those of some statistics that hold power or energy for a period."""
    if not ids or "recorder" not in hass.config.components:
        return {}
    recorder = get_instance(hass)
    if not await recorder.async_db_ready:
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
    if not found:
        return {}
    # A counter's first rise needs the row before it.
    spans: dict[Literal["hour", "5minute"], datetime] = {
        "hour": start - 2 * HOUR,
        "5minute": max(start - HOUR, end - _FINE_FOR),
    }
    for period, since in spans.items():
        for key, rows in statistics.statistics_during_period(
            hass, since, end, set(found), period, _UNITS, {"mean", "sum"}
        ).items():
            each = found[key]
            values = each.hourly if period == "hour" else each.fine
            for row in rows:
                value = row.get("sum") if each.counter else row.get("mean")
                if value is not None:
                    values[row["start"]] = value
    return {key: each for key, each in found.items() if each.hourly or each.fine}
