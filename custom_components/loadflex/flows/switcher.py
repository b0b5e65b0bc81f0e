"""The fields for a device that is switched through a select, buttons or scripts."""

from collections.abc import Iterator, Mapping
from typing import Any

from homeassistant.core import HomeAssistant, split_entity_id
from homeassistant.helpers.selector import (
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)
from probatio import Required

from ..const import CONF_OFF_ENTITY, CONF_OFF_OPTION, CONF_ON_OPTION
from ..controls.amount import SELECT_DOMAINS
from ..controls.on_off import PRESSED_DOMAINS
from .base import Fields, Problem
from .selectors import entity_selector


def option_selector(hass: HomeAssistant, entity_id: str) -> SelectSelector:
    """Return a picker for one of a select's options."""
    state = hass.states.get(entity_id)
    options = state.attributes.get("options", []) if state else []
    return SelectSelector(
        SelectSelectorConfig(
            options=[*map(str, options)],
            custom_value=not options,
            mode=SelectSelectorMode.DROPDOWN,
        )
    )


def switcher_fields(hass: HomeAssistant, entity_id: str) -> Fields:
    """Return what must be asked beside the control itself."""
    domain = split_entity_id(entity_id)[0]
    if domain in SELECT_DOMAINS:
        picker = option_selector(hass, entity_id)
        return {Required(CONF_ON_OPTION): picker, Required(CONF_OFF_OPTION): picker}
    if domain in PRESSED_DOMAINS:
        return {Required(CONF_OFF_ENTITY): entity_selector(*PRESSED_DOMAINS)}
    return {}


def switcher_problems(settings: Mapping[str, Any]) -> Iterator[Problem]:
    """Yield what is wrong with the answers."""
    if (option := settings.get(CONF_OFF_OPTION)) and option == settings[CONF_ON_OPTION]:
        yield CONF_OFF_OPTION, "same_option"
