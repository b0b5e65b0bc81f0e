"""Forecasts of generation that entities carry in their attributes."""

from collections.abc import Mapping
from datetime import datetime
from math import isfinite
import re
from typing import Final, NamedTuple

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import EnergyConverter, PowerConverter

from ..engine.model.forecasts import period_ends
from ..engine.model.series import Interval, Series, series_of
from ..engine.model.slices import HOUR
from .times import parse_instant

# Solcast's and Open-Meteo's, the finest first. Each holds the whole forecast.
_SOLAR: Final = ("detailedForecast", "detailedHourly", "wh_period_15m", "watts")
_DAY_SENSOR_PLATFORMS: Final = ("solcast_solar", "open_meteo_solar_forecast")
_DAY: Final = re.compile(r"(?<=[._])(today|tomorrow|day_?\d|d\d)(?=_|$)")

_STARTS: Final = (
    "period_start",
    "start",
    "start_time",
    "from",
    "datetime",
    "time",
    "timestamp",
    "date",
)
_ENDS: Final = ("period_end", "end", "end_time", "till", "to")
_VALUES: Final = ("pv_estimate", "power", "energy", "value")
_UNIT_WORDS: Final = {"w": "W", "watts": "W", "kw": "kW", "wh": "Wh", "kwh": "kWh"}
_LONGEST_PERIOD: Final = 6 * HOUR


class UnreadableForecast(Exception):  # noqa: N818
    """A forecast that cannot be used, with the key of the message that says why."""

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.key = key


class Row(NamedTuple):
    """A period's power or energy."""

    start: datetime
    end: datetime | None
    value: float


def read_entity(hass: HomeAssistant, entity_id: str) -> Series:
    """Return the kW that an entity and its siblings for other days foresee."""
    power, problem = Series(), None
    for each in day_sensors(hass, entity_id):
        try:
            power = _read_state(hass.states.get(each)).overlaid(power)
        except UnreadableForecast as error:
            problem = problem or error
    if problem and not power:
        raise problem
    return power


def day_sensors(hass: HomeAssistant, entity_id: str) -> list[str]:
    """Return an entity, and then those that carry its forecast for other days."""
    registry = er.async_get(hass)
    entry = registry.async_get(entity_id)
    if entry and entry.config_entry_id and entry.platform in _DAY_SENSOR_PLATFORMS:
        # Their entity ids are in the household's language.
        siblings = [
            each.entity_id
            for each in er.async_entries_for_config_entry(
                registry, entry.config_entry_id
            )
            if each.device_id == entry.device_id and names_solar(hass, each.entity_id)
        ]
    elif day := _DAY.search(entity_id):
        before, after = entity_id[: day.start()], entity_id[day.end() :]
        siblings = [
            each
            for each in hass.states.async_entity_ids(entity_id.partition(".")[0])
            if each.startswith(before)
            and _DAY.sub("*", each, count=1) == f"{before}*{after}"
        ]
    else:
        siblings = []
    return list(dict.fromkeys([entity_id, *sorted(siblings)]))


def names_solar(hass: HomeAssistant, entity_id: str) -> bool:
    """Return whether an entity has the attributes of a known solar forecast."""
    state = hass.states.get(entity_id)
    return state is not None and any(
        name in state.attributes for name in ("wh_period", *_SOLAR[:-1])
    )


def power_series(rows: list[Row], unit: object) -> Series:
    """Return rows as kW, with none between them."""
    rows = sorted({row.start: row for row in rows}.values())
    intervals: list[Interval] = []
    for row, implied in zip(rows, period_ends([r.start for r in rows]), strict=True):
        end = row.end or implied
        if row.start < end <= row.start + _LONGEST_PERIOD:
            power = _kilowatts(max(row.value, 0.0), unit, (end - row.start) / HOUR)
            if intervals and intervals[-1].end < row.start:
                intervals.append(Interval(intervals[-1].end, row.start, 0.0))
            intervals.append(Interval(row.start, end, power))
    return series_of(intervals)


def keyed_rows(values: Mapping[object, object]) -> list[Row]:
    """Return the rows of a mapping from times to numbers."""
    return [row for key, value in values.items() if (row := _row(key, None, value))]


def _read_state(state: State | None) -> Series:
    if state is None or state.state == "unavailable":
        raise UnreadableForecast("forecast_unavailable")
    attributes = state.attributes
    known = [name for name in _SOLAR if _table(attributes.get(name))[0]]
    power, problem = Series(), UnreadableForecast("forecast_not_found")
    for name in known[:1] or attributes:
        rows, column = _table(attributes[name])
        unit = (
            _unit_in(column)
            or _unit_in(str(name))
            or attributes.get(ATTR_UNIT_OF_MEASUREMENT)
        )
        if column == "power" and unit not in PowerConverter.VALID_UNITS:
            unit = None
        try:
            power = power_series(rows, unit).overlaid(power)
        except UnreadableForecast as error:
            problem = error
    if not power:
        raise problem
    return power


def _table(content: object) -> tuple[list[Row], str]:
    """Return an attribute's rows, and the name of the field that holds the values."""
    if isinstance(content, Mapping):
        return keyed_rows(content), ""
    if not isinstance(content, list | tuple):
        return [], ""
    items = [each for each in content if isinstance(each, Mapping)]
    fields = list(dict.fromkeys(str(key) for item in items for key in item))
    start = next((key for key in _STARTS if key in fields), None)
    end = next((key for key in _ENDS if key in fields), None)
    others = [key for key in fields if key not in (*_STARTS, *_ENDS)]
    columns = [
        *(key for key in others if _unit_in(key)),
        *(key for key in _VALUES if key in others),
        *(others if len(others) == 1 else ()),
    ]
    if start is None or not columns:
        return [], ""
    rows = (
        _row(each.get(start), each.get(end), each.get(columns[0])) for each in items
    )
    return [row for row in rows if row], columns[0]


def _row(start: object, end: object, value: object) -> Row | None:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    zone = dt_util.get_default_time_zone()
    try:
        row = Row(
            parse_instant(start, zone),
            None if end is None else parse_instant(end, zone),
            float(value),
        )
    except ValueError, OverflowError:
        return None
    return row if isfinite(row.value) else None


def _unit_in(name: str) -> str | None:
    if name == "pv_estimate":
        return UnitOfPower.KILO_WATT
    words = name.lower().split("_")
    if "per" in words or "price" in words:
        return None
    return next((_UNIT_WORDS[each] for each in words if each in _UNIT_WORDS), None)


def _kilowatts(value: float, unit: object, hours: float) -> float:
    if isinstance(unit, str):
        if unit in PowerConverter.VALID_UNITS:
            return PowerConverter.convert(value, unit, UnitOfPower.KILO_WATT)
        if unit in EnergyConverter.VALID_UNITS:
            kwh = EnergyConverter.convert(value, unit, UnitOfEnergy.KILO_WATT_HOUR)
            return kwh / hours
    raise UnreadableForecast("forecast_unit_unknown")
