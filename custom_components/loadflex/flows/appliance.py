"""The dialog for a washing machine, a dishwasher or a dryer."""

from collections.abc import Iterator, Mapping
from typing import Any, Final, override

from probatio import Optional, Required

from ..const import (
    CONF_APPLIANCE_TYPE,
    CONF_POWER_ENTITY,
    CONF_READY_ENTITY,
    CONF_REMOTE_START,
    CONF_SKIP_TRIAL,
)
from ..controls.on_off import PRESSED_DOMAINS
from ..engine.model.appliance_type import ApplianceType
from ..runners.appliance import is_pressed, starts_remotely
from .base import DeviceFlow, Fields, Problem
from .roles import RELAY_DOMAINS
from .selectors import choice_selector, entity_selector, flag_fields
from .suggestions import suggest_power_sensor, suggest_type

_WORDS: Final = {
    ApplianceType.DISHWASHER: r"dish|geschirr|sp(ü|ue?)lm|vaatw|vaisselle|disk|opvask",
    ApplianceType.WASHER_DRYER: r"washer.?dryer|waschtrock|was.?droog",
    ApplianceType.TUMBLE_DRYER: r"dryer|drier|tumbl|trockner|droger|s[eè]che",
    ApplianceType.WASHING_MACHINE: r"wash|wasch|wasmach|lave.?linge|laundry|vaskem",
}
_READY: Final[Fields] = {
    Optional(CONF_READY_ENTITY): entity_selector(
        "binary_sensor", "input_boolean", "switch"
    )
}


class ApplianceFlow(DeviceFlow):
    """Adds an appliance by its plug or its remote start."""

    control_domains = (*RELAY_DOMAINS, "input_boolean", *PRESSED_DOMAINS)

    @override
    def fields(self) -> Fields:
        return {
            Required(CONF_APPLIANCE_TYPE): choice_selector(
                CONF_APPLIANCE_TYPE, ApplianceType
            ),
            Required(CONF_POWER_ENTITY): entity_selector("sensor"),
            **(_READY if is_pressed(self.control_entity) else {}),
        }

    @override
    def more_fields(self) -> Fields:
        if is_pressed(self.control_entity):
            return {}
        return flag_fields(CONF_SKIP_TRIAL, CONF_REMOTE_START) | _READY

    @override
    def suggestions(self) -> dict[str, Any]:
        hass, control = self.hass, self.control_entity
        return {
            CONF_APPLIANCE_TYPE: suggest_type(hass, control, _WORDS),
            CONF_POWER_ENTITY: suggest_power_sensor(hass, control),
        }

    @override
    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        yield from super().problems(settings)
        if settings.get(CONF_READY_ENTITY) and not starts_remotely(settings):
            yield CONF_READY_ENTITY, "ready_needs_remote_start"
