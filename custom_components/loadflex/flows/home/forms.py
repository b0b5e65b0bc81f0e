"""The forms for the home's settings, and how their answers become settings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import PERCENTAGE, WEEKDAYS, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import (
    BooleanSelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    ObjectSelector,
    ObjectSelectorConfig,
    TextSelector,
    TextSelectorConfig,
    TextSelectorType,
)
from probatio import Optional, Schema

from ... import settings as keys
from ...text import translated
from ..base import Fields
from ..selectors import LenientBox, checklist_selector, choice_selector, entity_selector
from .checks import POWER_KEYS, Fault

_MONTHS: Final = [str(month) for month in range(1, 13)]


def _range_error(box: NumberSelector, value: float) -> str | None:
    """Return the message for a number that is out of range."""
    config = box.config
    if config["step"] == 1:
        fits = value.is_integer() and config["min"] <= value <= config["max"]
        return None if fits else "not_whole_in_range"
    if value < config.get("min", -inf) or value > config.get("max", inf):
        return "not_in_range" if "max" in config else "too_small"
    return None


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

    def section_of(self, setting: str) -> str | None:
        """Return the section that a setting is folded into, if any."""
        return next((k for k, each in self.sections.items() if setting in each), None)

    def range_fault(
        self, settings: Mapping[str, Any], labels: Mapping[str, str]
    ) -> Fault | None:
        """Return the first number that is out of range, by its label."""
        for name, fields in self.sections.items():
            for key, box in fields.items():
                if not (isinstance(box, LenientBox) and key in settings):
                    continue
                if message := _range_error(box, float(settings[key])):
                    named = {
                        "field": labels[f"sections.{name}.data.{key}"],
                        "least": f"{box.config['min']:g}",
                        "most": f"{box.config.get('max', inf):g}",
                        "unit": box.config.get("unit_of_measurement", ""),
                    }
                    return Fault(key, message, named)
        return None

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
    """Return the values that are not blank. Zero is kept."""
    return {
        key: value
        for key, value in values.items()
        if value is not False and value not in (None, "", [])
    }


def prices_form(hass: HomeAssistant) -> Form:
    """Return the form for the price and the bill."""
    currency = hass.config.currency
    per_kwh, kw = f"{currency}/kWh", UnitOfPower.KILO_WATT
    source = entity_selector("sensor", "event")
    return Form(
        {keys.PRICE_ENTITY: source, keys.FIXED_PRICE: _number(per_kwh)},
        {
            "time_of_use": {keys.TARIFF: _periods(hass, per_kwh)},
            "bill": {
                keys.VAT_PERCENT: _number(PERCENTAGE, 0, 100),
                keys.FEE: _number(per_kwh),
                keys.FEE_PERIODS: _periods(hass, per_kwh),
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
                keys.ENROLMENT_GROUP: LenientBox(
                    NumberSelectorConfig(
                        min=0, max=255, step=1, mode=NumberSelectorMode.BOX
                    )
                ),
            },
        },
    )


def sensors_form(forecasts: Iterable[ConfigEntry]) -> Form:
    """Return the form for the power sensors and the forecasts."""
    sensors = entity_selector("sensor", multiple=True)
    fields: Fields = dict.fromkeys(POWER_KEYS, sensors)
    if labels := {each.entry_id: each.title or each.domain for each in forecasts}:
        fields[keys.SOLAR_FORECAST_ENTRIES] = checklist_selector(labels)
    fields[keys.WEATHER_ENTITY] = entity_selector("weather", "sensor")
    more: Fields = {
        keys.GENERATION_FORECAST_ENTITIES: sensors,
        keys.UNMETERED_GENERATION: BooleanSelector(),
    }
    return Form(fields, {"more": more})


def phones_form(labels: Mapping[str, str]) -> Form:
    """Return the form for the phones to notify."""
    return Form({keys.PHONES: checklist_selector(labels)}, {})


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
    return LenientBox(config)


def _clock(word: str) -> TextSelector:
    """Return a box for a time. Only a text's prefix shows in a period's row."""
    config = TextSelectorConfig(type=TextSelectorType.TIME, prefix=f"{word} ")
    return TextSelector(config)


def _periods(hass: HomeAssistant, unit: str) -> ObjectSelector:
    return ObjectSelector(
        ObjectSelectorConfig(
            fields={
                "price": {"selector": _number(unit), "required": True},
                "start": {"selector": _clock(translated(hass, "period_from"))},
                "end": {"selector": _clock(translated(hass, "period_until"))},
                "days": {
                    "selector": choice_selector("weekday", WEEKDAYS, multiple=True)
                },
                "months": {
                    "selector": choice_selector("month", _MONTHS, multiple=True)
                },
            },
            multiple=True,
            translation_key="period",
        )
    )
