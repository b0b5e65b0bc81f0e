"""What can be told about a device from the entity that controls it."""

from collections.abc import Callable, Mapping
from difflib import SequenceMatcher
import re

from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..const import DOMAIN


def suggest_name(hass: HomeAssistant, entity_id: str) -> str:
    """Return the name of an entity's device, or else its own."""
    entry = er.async_get(hass).async_get(entity_id)
    device = entry and entry.device_id and dr.async_get(hass).async_get(entry.device_id)
    if device and (name := device.name_by_user or device.name):
        return name
    state = hass.states.get(entity_id)
    return state.name if state else entity_id


def suggest_sensor(
    hass: HomeAssistant, entity_id: str, fits: Callable[[State], bool]
) -> str | None:
    """Return the fitting sensor on an entity's device, or else one named after it."""
    registry = er.async_get(hass)
    entry = registry.async_get(entity_id)
    stem = entity_id.partition(".")[2]
    siblings = {
        each.entity_id
        for each in (
            er.async_entries_for_device(registry, entry.device_id)
            if entry and entry.device_id
            else ()
        )
    }
    fitting = [
        state.entity_id
        for state in hass.states.async_all("sensor")
        if fits(state) and not _is_own(registry, state.entity_id)
    ]
    candidates = [each for each in fitting if each in siblings] or [
        # The sensor of plug 10 is not that of plug 1.
        each
        for each in fitting
        if re.match(rf"sensor\.{re.escape(stem)}(?!\d)", each)
    ]
    # A power strip has a sensor for each socket, and only the names pair them.
    return max(
        sorted(candidates),
        key=lambda each: SequenceMatcher(None, stem, each.partition(".")[2]).ratio(),
        default=None,
    )


def suggest_type[T](
    hass: HomeAssistant, entity_id: str, patterns: Mapping[T, str]
) -> T | None:
    """Return the first type whose pattern is in an entity's names."""
    names = f"{entity_id} {suggest_name(hass, entity_id)}"
    return next(
        (
            key
            for key, words in patterns.items()
            if re.search(words, names, re.IGNORECASE)
        ),
        None,
    )


def _is_own(registry: er.EntityRegistry, entity_id: str) -> bool:
    entry = registry.async_get(entity_id)
    return entry is not None and entry.platform == DOMAIN
