"""Text for people: messages in their language, and their own words kept as text."""

from datetime import datetime, time
import re
from typing import Final

from homeassistant.const import UnitOfTemperature
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.translation import async_get_cached_translations
from homeassistant.util import dt as dt_util

from .const import DOMAIN
from .engine.formats.native import local_time

_MARKUP: Final = re.compile(r"[\\`*_{}\[\]<>()#!|~&:@]")
_TWELVE_HOUR_COUNTRIES: Final = frozenset({"AU", "CA", "IN", "NZ", "PH", "US"})


def markdown_text(text: str) -> str:
    """Return text that Markdown shows as it is."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))


@callback
def translated(hass: HomeAssistant, key: str, **placeholders: str) -> str:
    """Return a message in the installation's language."""
    return _text(hass, "common", key, key).format(**placeholders)


@callback
def reason_text(hass: HomeAssistant, reason: str) -> str:
    """Return a reason in the installation's language."""
    path = f"sensor.status.state_attributes.reason.state.{reason}"
    return _text(hass, "entity", path, reason)


@callback
def kind_text(hass: HomeAssistant, kind: str) -> str:
    """Return what a kind of device or link is called in the installation's language."""
    return _text(hass, "config_subentries", f"{kind}.entry_type", kind)


def _text(hass: HomeAssistant, category: str, path: str, default: str) -> str:
    texts = async_get_cached_translations(hass, hass.config.language, category, DOMAIN)
    return texts.get(f"component.{DOMAIN}.{category}.{path}", default)


def local_iso(instant: datetime) -> str:
    """Return an instant in ISO 8601, with the installation's offset."""
    return local_time(instant, dt_util.get_default_time_zone())


def clock_text(hass: HomeAssistant, instant: datetime) -> str:
    """Return a time of day as the home's language and country write it."""
    local, config = dt_util.as_local(instant), hass.config
    # English is also the language of many homes that count to 24.
    if config.language == "en" and config.country in _TWELVE_HOUR_COUNTRIES:
        half = "AM" if local.time() < time(12) else "PM"
        return f"{local:%I:%M} {half}".removeprefix("0")
    return f"{local:%H:%M}"


def shown_temperature(hass: HomeAssistant, celsius: float) -> float:
    """Return a temperature in the installation's unit."""
    return round(hass.config.units.temperature(celsius, UnitOfTemperature.CELSIUS), 2)


def refusal(key: str, **details: datetime | float | str) -> ServiceValidationError:
    """Return the error that tells why an action changed nothing."""
    return ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key=key,
        translation_placeholders={name: _shown(each) for name, each in details.items()},
    )


def _shown(detail: datetime | float | str) -> str:
    if isinstance(detail, datetime):
        local = dt_util.as_local(detail)
        return f"{local:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return f"{round(detail, 3):g}" if isinstance(detail, float) else str(detail)
