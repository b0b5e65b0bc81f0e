"""The dialog for a charger."""

from collections.abc import Iterator, Mapping
import re
from typing import Any, override

from homeassistant.const import ATTR_DEVICE_CLASS, ATTR_UNIT_OF_MEASUREMENT, PERCENTAGE
from homeassistant.core import State
from probatio import Optional, Required

from ..const import CONF_POWER_ENTITY
from ..controls.amount import NUMBER_DOMAINS, SELECT_DOMAINS, number_range
from ..controls.on_off import PRESSED_DOMAINS
from ..runners.charger_controls import (
    CONF_CAPACITY,
    CONF_DISCHARGE_POWER,
    CONF_MAX_POWER,
    CONF_MIN_POWER,
    CONF_PHASES,
    CONF_PLUGGED_ENTITY,
    CONF_SETTING_ENTITY,
    CONF_SOC_ENTITY,
    CONF_VOLTAGE,
    DEFAULT_PHASES,
    DEFAULT_VOLTAGE,
    LEAST_AMPS,
    in_amps,
    kw_per_unit,
    setting_entity,
)
from .base import DeviceFlow, Fields, Problem
from .roles import RELAY_DOMAINS, role_of, siblings
from .selectors import amount_selector, count_selector, entity_selector
from .suggestions import suggest_power_sensor, suggest_sensor
from .switcher import switcher_fields, switcher_problems


def _in_percent(state: State) -> bool:
    unit: str = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT, PERCENTAGE)
    return unit == PERCENTAGE


def _is_battery(state: State) -> bool:
    return state.attributes.get(ATTR_DEVICE_CLASS) == "battery" and _in_percent(state)


def _sets_the_current(names: str) -> bool:
    # A smart plug has numbers in amps too, for its overload protection.
    protects = re.search(r"over|protect|threshold|(?<![a-z])min", names)
    return bool(re.search(r"charg|lade|laad", names)) and not protects


class ChargerFlow(DeviceFlow):
    """Adds a charger by its switch, or by its current or power setting."""

    control_domains = (
        *RELAY_DOMAINS,
        "input_boolean",
        *NUMBER_DOMAINS,
        *SELECT_DOMAINS,
        *PRESSED_DOMAINS,
    )

    @override
    def fields(self) -> Fields:
        fields = {
            **switcher_fields(self.hass, self.control_entity),
            Required(CONF_POWER_ENTITY): entity_selector("sensor"),
            Optional(CONF_SOC_ENTITY): entity_selector("sensor", *NUMBER_DOMAINS),
            Optional(CONF_CAPACITY): amount_selector(0.01, 1000, "kWh"),
            Optional(CONF_PLUGGED_ENTITY): entity_selector(
                "binary_sensor", "input_boolean"
            ),
        }
        if self._domain not in NUMBER_DOMAINS:
            fields[Optional(CONF_SETTING_ENTITY)] = entity_selector(*NUMBER_DOMAINS)
        return fields

    @override
    def more_fields(self) -> Fields:
        return {
            Optional(CONF_PHASES, default=DEFAULT_PHASES): count_selector(1, 3),
            Optional(CONF_VOLTAGE, default=DEFAULT_VOLTAGE): amount_selector(
                100, 400, "V"
            ),
            Optional(CONF_MAX_POWER): amount_selector(0.01, 400, "kW"),
            Optional(CONF_MIN_POWER): amount_selector(0, 400, "kW"),
            Optional(CONF_DISCHARGE_POWER): amount_selector(0, 400, "kW"),
        }

    @override
    def suggestions(self) -> dict[str, Any]:
        hass, control = self.hass, self.control_entity
        states = (hass.states.get(each.entity_id) for each in siblings(hass, control))
        beside = [each for each in states if each]
        plugs = [
            each.entity_id
            for each in beside
            if each.domain == "binary_sensor"
            and each.attributes.get(ATTR_DEVICE_CLASS) == "plug"
        ]
        currents = [
            each.entity_id
            for each in beside
            if each.domain == "number"
            and in_amps(each)
            and _sets_the_current(
                f"{each.entity_id} {role_of(hass, each.entity_id).key}"
            )
        ]
        return {
            CONF_POWER_ENTITY: suggest_power_sensor(hass, control),
            CONF_SOC_ENTITY: suggest_sensor(hass, control, _is_battery),
            CONF_PLUGGED_ENTITY: plugs[0] if len(plugs) == 1 else None,
            CONF_SETTING_ENTITY: currents[0] if len(currents) == 1 else None,
        }

    @override
    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        yield from super().problems(settings)
        yield from switcher_problems(settings)
        soc = self.hass.states.get(settings.get(CONF_SOC_ENTITY, ""))
        if soc and not _in_percent(soc):
            yield CONF_SOC_ENTITY, "not_percent"
        most = settings.get(CONF_MAX_POWER)
        if most and settings.get(CONF_MIN_POWER, 0) > most:
            yield CONF_MAX_POWER, "below_least_power"
        state = self.hass.states.get(setting_entity(settings) or "")
        if state:
            yield from self._setting_problems(state, settings)
        if settings.get(CONF_DISCHARGE_POWER):
            if state is None or number_range(state)[0] >= 0:
                yield CONF_DISCHARGE_POWER, "discharge_needs_sign"
            elif not settings.get(CONF_SOC_ENTITY) or not settings.get(CONF_CAPACITY):
                yield CONF_DISCHARGE_POWER, "discharge_needs_battery"

    def _setting_problems(
        self, state: State, settings: Mapping[str, Any]
    ) -> Iterator[Problem]:
        low, most = number_range(state)[0], settings.get(CONF_MAX_POWER)
        if (scale := kw_per_unit(state, settings)) is None:
            yield CONF_SETTING_ENTITY, "not_current_or_power"
        elif self._domain in NUMBER_DOMAINS and low > 0:
            yield CONF_SETTING_ENTITY, "cannot_pause"
        elif most and most * 1.01 < max(low, in_amps(state) * LEAST_AMPS) * scale:
            yield CONF_MAX_POWER, "below_least_power"
