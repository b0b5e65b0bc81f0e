"""The forms for the home's settings, and how their answers become settings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import PERCENTAGE, WEEKDAYS, UnitOfPower
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import (
    BooleanSelector,
    EntitySelector,
    EntitySelectorConfig,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    ObjectSelector,
    ObjectSelectorConfig,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TimeSelector,
)
from probatio import Optional, Schema

from ... import settings as keys
from ..base import Fields
from ..selectors import count_selector, entity_selector

_MONTHS: Final = [str(month) for month in range(1, 13)]


@dataclass(frozen=True, slots=True)
class Form:
    """A step's pickers by setting: those in view, and those folded into sections."""

    fields: Fields
    sections: Mapping[str, Fields]

    def schema(self, opened: str | None = None) -> Schema:
        """Return the schema, with the section that holds a setting unfolded."""
        # A section has no default, which would hide the values that are filled in.
        sections = {
            Optional(name): section(
                Schema(_optional(fields)), {"collapsed": opened not in fields}
            )
            for name, fields in self.sections.items()
        }
        return Schema(_optional(self.fields) | sections)

    def values(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Return settings in the shape of the form."""
        return {**settings, **dict.fromkeys(self.sections, settings)}

    def apply(
        self, settings: Mapping[str, Any], answers: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Return settings as answered. A section that was not sent stays as it is."""
        given = {key: answers.get(key) for key in self.fields}
        for name, fields in self.sections.items():
            if name in answers:
                given |= {key: answers[name].get(key) for key in fields}
        return without_blanks({**settings, **given})


def without_blanks(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values that say something. Zero does."""
    return {
        key: value
        for key, value in values.items()
        if value is not False and value not in (None, "", [])
    }


def prices_form(currency: str) -> Form:
    """Return the form for the price and the bill."""
    per_kwh, kw = f"{currency}/kWh", UnitOfPower.KILO_WATT
    source = entity_selector("sensor", "event")
    return Form(
        {keys.PRICE_ENTITY: source, keys.FIXED_PRICE: _number(per_kwh)},
        {
            "time_of_use": {keys.TARIFF: _periods(per_kwh)},
            "bill": {
                keys.VAT_PERCENT: _number(PERCENTAGE, 0, 100),
                keys.FEE: _number(per_kwh),
                keys.FEE_PERIODS: _periods(per_kwh),
                keys.HOURLY_BILLING: BooleanSelector(),
            },
            "export": {
                keys.EXPORT_PRICE_ENTITY: source,
                keys.EXPORT_PRICE: _number(per_kwh),
                keys.EXPORT_SHARE_PERCENT: _number(PERCENTAGE, 0, 100),
            },
            "connection": {
                keys.CONTRACTED_POWER_KW: _number(kw, 0.1),
                keys.EXCESS_PRICE: _number(per_kwh, 0),
                keys.PEAK_PRICE: _number(f"{currency}/kW", 0),
                keys.IMPORT_LIMIT_KW: _number(kw, 0.1),
                keys.EXPORT_LIMIT_KW: _number(kw, 0),
            },
            "flexibility": {
                keys.REWARD_MONTHLY_FEE: _number(currency, 0),
                keys.REWARD_TIME_FLEXIBILITY: _number(currency, 0),
                keys.REWARD_ENERGY_FLEXIBILITY: _number(per_kwh, 0),
                keys.REWARD_ACTIVATION: _number(currency, 0),
                keys.REWARD_START_DEVIATION: _number(currency, 0),
                keys.REWARD_ENERGY_DEVIATION: _number(per_kwh, 0),
                keys.ENROLMENT_GROUP: count_selector(0, 255),
            },
        },
    )


def sensors_form(forecasts: Iterable[ConfigEntry]) -> Form:
    """Return the form for the power sensors and the forecasts."""
    sensors = EntitySelector(EntitySelectorConfig(domain="sensor", multiple=True))
    fields: Fields = {
        keys.GRID_POWER_ENTITIES: sensors,
        keys.SOLAR_POWER_ENTITIES: sensors,
        keys.BATTERY_POWER_ENTITIES: sensors,
    }
    if options := [
        SelectOptionDict(value=each.entry_id, label=each.title or each.domain)
        for each in forecasts
    ]:
        fields[keys.SOLAR_FORECAST_ENTRIES] = SelectSelector(
            SelectSelectorConfig(
                options=options, multiple=True, mode=SelectSelectorMode.LIST
            )
        )
    fields[keys.WEATHER_ENTITY] = entity_selector("weather", "sensor")
    return Form(fields, {"more": {keys.GENERATION_FORECAST_ENTITIES: sensors}})


def phones_form(labels: Mapping[str, str]) -> Form:
    """Return the form for the phones to notify."""
    options = [SelectOptionDict(value=key, label=name) for key, name in labels.items()]
    picker = SelectSelector(
        SelectSelectorConfig(
            options=options, multiple=True, mode=SelectSelectorMode.LIST
        )
    )
    return Form({keys.PHONES: picker}, {})


def _optional(fields: Fields) -> Fields:
    return {Optional(key): picker for key, picker in fields.items()}


def _number(
    unit: str, least: float | None = None, most: float | None = None
) -> NumberSelector:
    config = NumberSelectorConfig(
        step="any", unit_of_measurement=unit, mode=NumberSelectorMode.BOX
    )
    if least is not None:
        config["min"] = least
    if most is not None:
        config["max"] = most
    return NumberSelector(config)


def _several(key: str, options: list[str]) -> SelectSelector:
    return SelectSelector(
        SelectSelectorConfig(
            options=options,
            multiple=True,
            mode=SelectSelectorMode.DROPDOWN,
            translation_key=key,
        )
    )


def _periods(unit: str) -> ObjectSelector:
    return ObjectSelector(
        ObjectSelectorConfig(
            fields={
                "price": {"selector": _number(unit), "required": True},
                "start": {"selector": TimeSelector()},
                "end": {"selector": TimeSelector()},
                "days": {"selector": _several("weekday", WEEKDAYS)},
                "months": {"selector": _several("month", _MONTHS)},
            },
            multiple=True,
            translation_key="period",
        )
    )
