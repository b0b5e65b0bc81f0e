"""Which of a device's saved answers go with its control, when that is replaced."""

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant, split_entity_id

from ..const import CONF_CONTROL_ENTITY, CONF_POWER_ENTITY
from ..runners.battery import CONF_POWER_INVERTED
from ..runners.thermostatic_settings import CONF_BATTERY_POWERED
from .roles import siblings


def after_new_control(
    hass: HomeAssistant,
    saved: Mapping[str, Any],
    control: str,
    suggested: Mapping[str, Any],
) -> dict[str, Any]:
    """Return the saved answers, with the new control's parts for the old one's.

    What has nothing to do with either, such as a thermometer on the wall, stays.
    """
    old = saved[CONF_CONTROL_ENTITY]
    left = {each.entity_id for each in siblings(hass, old)}
    same_device = control in left
    state = hass.states.get(control)
    options = state.attributes.get("options", ()) if state else ()

    def goes(key: str, value: object) -> bool:
        if key.endswith("_option"):
            return value not in options
        if not key.endswith("_entity") or not isinstance(value, str):
            return key == CONF_BATTERY_POWERED
        if key == CONF_POWER_ENTITY and suggested.get(key):
            # Another socket of the same strip has another sensor, too.
            return not same_device or value in left
        named_after = split_entity_id(value)[1].startswith(split_entity_id(old)[1])
        gone = hass.states.get(value) is None
        return gone or (not same_device and (value in left or named_after))

    kept = {key: value for key, value in saved.items() if not goes(key, value)}
    answers = {key: each for key, each in suggested.items() if each is not None} | kept
    if answers.get(CONF_POWER_ENTITY) != saved.get(CONF_POWER_ENTITY):
        answers[CONF_POWER_INVERTED] = suggested.get(CONF_POWER_INVERTED, False)
    return answers
