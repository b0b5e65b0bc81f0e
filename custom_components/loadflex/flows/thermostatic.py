"""The dialog for heating, cooling, hot water, a fridge or a freezer."""

from collections.abc import Iterator, Mapping
from typing import Any, Final, override

from homeassistant.components.climate.const import HVACMode
from homeassistant.const import ATTR_DEVICE_CLASS
from homeassistant.core import State
from probatio import Optional, Required

from ..const import CONF_CONTROL_ENTITY, CONF_POWER_ENTITY
from ..controls.setpoint import SETPOINT_DOMAINS, has_setpoint
from ..controls.switcher import SWITCHER_DOMAINS
from ..engine.devices.thermostatic.limits import TRAITS
from ..engine.learning.thermal import ThermostaticType
from ..runners.thermostatic_settings import (
    CONF_BATTERY_POWERED,
    CONF_BUILDING_YEAR,
    CONF_FLOOR_AREA,
    CONF_HEAT_PUMP,
    CONF_NEIGHBOUR_ENTITIES,
    CONF_PERSONS,
    CONF_POWER_KW,
    CONF_RUNS_WHEN_POWERED,
    CONF_TEMPERATURE_ENTITY,
    CONF_THERMOSTATIC_TYPE,
    CONF_VOLUME,
    takes_setpoint,
)
from .base import DeviceFlow, Fields, Problem
from .selectors import amount_selector, choice_selector, entity_selector, flag_fields
from .suggestions import (
    measures_temperature,
    suggest_power_sensor,
    suggest_sensor,
    suggest_thermometer,
    suggest_type,
)
from .switcher import switcher_fields, switcher_problems

_WORDS: Final = {
    ThermostaticType.FREEZER: r"freez|gefrier|tiefk|vriez|cong[eé]l|frys",
    ThermostaticType.FRIDGE: r"fridge|refrig|k(ü|ue?)hlschr|koelkast|frigo|kylsk",
    ThermostaticType.HOT_WATER: r"water|boiler|tank|wasser|dhw|chauffe.?eau|bereder",
    ThermostaticType.COOLING: r"air.?con|airco|cooling|klimaanl|climatis",
    ThermostaticType.HEATING: r"heat|heiz|radiat|verwarm|chauffage|w(ä|ae?)rme",
}
_HEAT_PUMP: Final = {True: r"heat.?pump|w(ä|ae?)rmte?p|w(ä|ae?)rmep|sg.?ready|pompe"}


class ThermostaticFlow(DeviceFlow):
    """Adds a device by its thermostat, or by whatever switches it."""

    control_domains = (*SETPOINT_DOMAINS, *SWITCHER_DOMAINS)

    @override
    def fields(self) -> Fields:
        return {
            Required(CONF_THERMOSTATIC_TYPE): choice_selector(
                CONF_THERMOSTATIC_TYPE, ThermostaticType
            ),
            **switcher_fields(self.hass, self.control_entity),
            Optional(CONF_POWER_ENTITY): entity_selector("sensor"),
            Optional(CONF_TEMPERATURE_ENTITY): entity_selector("sensor"),
        }

    @override
    def more_fields(self) -> Fields:
        flags = (
            (CONF_BATTERY_POWERED,)
            if takes_setpoint(self.control_entity)
            else (CONF_RUNS_WHEN_POWERED, CONF_HEAT_PUMP)
        )
        return {
            **flag_fields(*flags),
            Optional(CONF_POWER_KW): amount_selector(0.01, 100, "kW", step=0.01),
            Optional(CONF_FLOOR_AREA): amount_selector(1, 2000, "m²", step=1),
            Optional(CONF_BUILDING_YEAR): amount_selector(1500, 2100, step=1),
            Optional(CONF_NEIGHBOUR_ENTITIES): entity_selector(
                "sensor", "climate", multiple=True
            ),
            Optional(CONF_VOLUME): amount_selector(5, 5000, "L", step=1),
            Optional(CONF_PERSONS): amount_selector(1, 20, step=1),
        }

    @override
    def suggestions(self) -> dict[str, Any]:
        hass, control = self.hass, self.control_entity
        found: dict[str, Any] = {
            CONF_THERMOSTATIC_TYPE: self._suggest_type(),
            CONF_POWER_ENTITY: suggest_power_sensor(hass, control),
        }
        if takes_setpoint(control):
            battery = suggest_sensor(
                hass,
                control,
                lambda x: x.attributes.get(ATTR_DEVICE_CLASS) == "battery",
            )
            return found | {CONF_BATTERY_POWERED: battery is not None}
        found[CONF_HEAT_PUMP] = bool(suggest_type(hass, control, _HEAT_PUMP))
        if found[CONF_POWER_ENTITY] is None:
            # A metering plug's own thermometer tells how warm the plug is.
            found[CONF_TEMPERATURE_ENTITY] = suggest_thermometer(hass, control)
        return found

    @override
    def advice(self, settings: Mapping[str, Any]) -> str | None:
        cold = (ThermostaticType.FRIDGE, ThermostaticType.FREEZER)
        return "keeps_food" if settings[CONF_THERMOSTATIC_TYPE] in cold else None

    def _suggest_type(self) -> ThermostaticType | None:
        control = self.control_entity
        if self._domain == "water_heater":
            return ThermostaticType.HOT_WATER
        named = suggest_type(self.hass, control, _WORDS)
        state = self.hass.states.get(control)
        if state is None or state.domain != "climate":
            return named
        if named and not self._lacks_mode(state, named):
            return named
        heating = ThermostaticType.HEATING
        cools = state.state == HVACMode.COOL or self._lacks_mode(state, heating)
        return ThermostaticType.COOLING if cools else heating

    @staticmethod
    def _lacks_mode(state: State, kind: ThermostaticType) -> bool:
        if state.domain == "water_heater":
            return TRAITS[kind].cools
        own = HVACMode.COOL if TRAITS[kind].cools else HVACMode.HEAT
        modes = state.attributes.get("hvac_modes")
        return bool(modes) and not {own, HVACMode.HEAT_COOL, HVACMode.AUTO} & {
            *(modes or ())
        }

    @override
    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        yield from super().problems(settings)
        yield from switcher_problems(settings)
        states = self.hass.states
        thermometer = states.get(settings.get(CONF_TEMPERATURE_ENTITY, ""))
        if thermometer and not measures_temperature(thermometer):
            yield CONF_TEMPERATURE_ENTITY, "not_temperature"
        for room in map(states.get, settings.get(CONF_NEIGHBOUR_ENTITIES, [])):
            if room is None:
                yield CONF_NEIGHBOUR_ENTITIES, "entity_not_found"
            elif room.domain == "sensor" and not measures_temperature(room):
                yield CONF_NEIGHBOUR_ENTITIES, "not_temperature"
        if settings.get(CONF_RUNS_WHEN_POWERED) and not settings.get(
            CONF_TEMPERATURE_ENTITY
        ):
            yield CONF_RUNS_WHEN_POWERED, "needs_temperature"
        control = states.get(self.control_entity)
        if control and takes_setpoint(self.control_entity):
            kind = ThermostaticType(settings[CONF_THERMOSTATIC_TYPE])
            if not has_setpoint(control):
                yield CONF_CONTROL_ENTITY, "no_setpoint"
            elif self._lacks_mode(control, kind):
                yield CONF_THERMOSTATIC_TYPE, "mode_not_supported"
