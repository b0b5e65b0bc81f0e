"""The dialog for a home battery."""

from collections.abc import Iterator, Mapping, Sequence
import re
from typing import Any, Final, override

from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    PERCENTAGE,
    UnitOfEnergy,
    UnitOfPower,
)
from homeassistant.core import State
from homeassistant.util.unit_conversion import EnergyConverter
from probatio import Optional, Required

from ..const import CONF_CONTROL_ENTITY, CONF_POWER_ENTITY, DOMAIN
from ..controls.amount import NUMBER_DOMAINS, SELECT_DOMAINS, number_range
from ..controls.on_off import PRESSED_DOMAINS
from ..engine.devices.battery import Action
from ..meter_signs import contradicts
from ..runners.battery import (
    CONF_CAPACITY,
    CONF_CHARGE_KW,
    CONF_DISCHARGE_KW,
    CONF_POWER_INVERTED,
    CONF_ROUND_TRIP,
    CONF_SOC_ENTITY,
    DEFAULTS,
)
from ..runners.battery_controls import (
    CONF_BOTH_POWERS,
    CONF_CHARGE_POWER,
    CONF_DISCHARGE_POWER,
    CONF_NEGATIVE_CHARGES,
    CONF_STILL_AT_ZERO,
    kw_per_unit,
)
from ..runners.battery_modes import OPTION_KEYS, PRESS_KEYS
from ..settings import BATTERY_CHARGE_POWER_ENTITIES, BATTERY_POWER_ENTITIES
from ..sources.readings import measures_power, number
from .base import DeviceFlow, Fields, Problem
from .roles import RELAY_DOMAINS, siblings
from .selectors import amount_selector, entity_selector, flag_fields
from .suggestions import suggest_sensor
from .switcher import option_selector

_CHARGE: Final = r"(?<!dis)charg|(?<!ent)(?<!ont)laden"
_DISCHARGE: Final = r"discharg|entladen|ontladen"
_FORCED: Final = r"forc|grid|fast|inverter|export|manual|netz"
# For each mode, from the surest words to the vaguest.
_WORDS: Final = {
    Action.NORMAL: (
        r"self.?(use|consum|power)|eigenverbrauch|zelfverbruik",
        r"normal|general|^auto|default",
    ),
    Action.HOLD: (r"hold|idle|stand.?by|pause|halten|solar.only", r"^stop"),
    Action.DISCHARGE: (rf"(?=.*({_FORCED})).*({_DISCHARGE})", _DISCHARGE),
    Action.CHARGE: (
        rf"(?=.*({_FORCED})).*({_CHARGE})",
        rf"^(?!.*(solar|pv)).*({_CHARGE})",
    ),
}


def suggest_modes(names: Sequence[str]) -> dict[Action, str]:
    """Return which of some names stands for each mode, where a name tells."""
    left = [
        name
        for name in names
        if not re.search(r"schedul|timing|time.of", name, re.IGNORECASE)
        and not (_says(name, _CHARGE) and _says(name, _DISCHARGE))
    ]
    found = {}
    for action, patterns in _WORDS.items():
        fitting = (name for words in patterns for name in left if _says(name, words))
        if name := next(fitting, None):
            found[action] = name
            left.remove(name)
    return found


class BatteryFlow(DeviceFlow):
    """Adds a battery by its power setting, its mode, a switch or a script."""

    control_domains = (
        *NUMBER_DOMAINS,
        *SELECT_DOMAINS,
        *RELAY_DOMAINS,
        "input_boolean",
        *PRESSED_DOMAINS,
    )

    @override
    def fields(self) -> Fields:
        kw = amount_selector(0.1, 1000, UnitOfPower.KILO_WATT)
        return {
            Required(CONF_SOC_ENTITY): entity_selector("sensor", *NUMBER_DOMAINS),
            _defaulted(CONF_CAPACITY): amount_selector(
                0.1, 10_000, UnitOfEnergy.KILO_WATT_HOUR
            ),
            _defaulted(CONF_CHARGE_KW): kw,
            _defaulted(CONF_DISCHARGE_KW): kw,
            **self._mode_fields(),
            Optional(CONF_POWER_ENTITY): entity_selector("sensor"),
            **flag_fields(CONF_POWER_INVERTED),
        }

    @override
    def more_fields(self) -> Fields:
        fields: Fields = {
            _defaulted(CONF_ROUND_TRIP): amount_selector(50, 100, PERCENTAGE)
        }
        if self._domain in (*SELECT_DOMAINS, *PRESSED_DOMAINS):
            fields[Optional(CONF_BOTH_POWERS)] = entity_selector(*NUMBER_DOMAINS)
            fields |= flag_fields(CONF_NEGATIVE_CHARGES)
        return fields

    def _mode_fields(self) -> Fields:
        if self._domain in NUMBER_DOMAINS:
            return flag_fields(CONF_NEGATIVE_CHARGES, CONF_STILL_AT_ZERO)
        numbers = entity_selector(*NUMBER_DOMAINS)
        picker: object = entity_selector(*PRESSED_DOMAINS)
        if self._domain in SELECT_DOMAINS:
            keys, picker = OPTION_KEYS, option_selector(self.hass, self.control_entity)
        elif self._domain in PRESSED_DOMAINS:
            keys = PRESS_KEYS
        else:
            return {Optional(CONF_CHARGE_POWER): numbers}
        return {
            Required(keys[Action.NORMAL]): picker,
            **{
                Optional(key): picker
                for action, key in keys.items()
                if action is not Action.NORMAL and key != CONF_CONTROL_ENTITY
            },
            Optional(CONF_CHARGE_POWER): numbers,
            Optional(CONF_DISCHARGE_POWER): numbers,
        }

    @override
    def suggestions(self) -> dict[str, Any]:
        hass, control = self.hass, self.control_entity
        found: dict[str, Any] = {
            CONF_SOC_ENTITY: suggest_sensor(hass, control, _is_charge),
            CONF_POWER_ENTITY: suggest_sensor(hass, control, _is_battery_power),
        }
        # The home's own list has the Energy dashboard's sign.
        found[CONF_POWER_INVERTED] = any(
            found[CONF_POWER_ENTITY] in entry.data.get(BATTERY_POWER_ENTITIES, ())
            for entry in hass.config_entries.async_entries(DOMAIN)
        )
        if size := hass.states.get(suggest_sensor(hass, control, _is_capacity) or ""):
            found[CONF_CAPACITY] = EnergyConverter.convert(
                number(size) or 0, _unit(size), UnitOfEnergy.KILO_WATT_HOUR
            )
        state = hass.states.get(control)
        if self._domain in SELECT_DOMAINS and state:
            modes = suggest_modes([*map(str, state.attributes.get("options", []))])
            found |= {OPTION_KEYS[action]: name for action, name in modes.items()}
        elif self._domain in PRESSED_DOMAINS:
            others = [
                each for each in self._siblings() if each.domain in PRESSED_DOMAINS
            ]
            modes = suggest_modes([each.entity_id for each in others])
            found |= {PRESS_KEYS[action]: name for action, name in modes.items()}
            found.pop(CONF_CONTROL_ENTITY, None)
        numbers = [
            x
            for x in self._siblings()
            if x.domain in NUMBER_DOMAINS and measures_power(x)
        ]
        for key, rating, words, opposite in (
            (CONF_CHARGE_POWER, CONF_CHARGE_KW, _CHARGE, _DISCHARGE),
            (CONF_DISCHARGE_POWER, CONF_DISCHARGE_KW, _DISCHARGE, _CHARGE),
        ):
            dial = state if self._domain in NUMBER_DOMAINS else None
            for each in () if dial else numbers:
                name = each.entity_id
                if _says(name, words) and not _says(name, opposite):
                    dial, found[key] = each, name
                    break
            if dial and measures_power(dial):
                most = max(map(abs, number_range(dial))) * (kw_per_unit(dial, 0) or 0)
                # Some integrations give a range far beyond any home battery.
                found[rating] = round(most, 2) if 0.1 <= most <= 30 else None  # noqa: PLR2004
        return {**DEFAULTS, **{key: each for key, each in found.items() if each}}

    def _siblings(self) -> list[State]:
        """Return the other entities of the control's device."""
        ids = (each.entity_id for each in siblings(self.hass, self.control_entity))
        states = (self.hass.states.get(x) for x in ids if x != self.control_entity)
        return [each for each in states if each]

    @override
    def _measures_more(self, sensor: str | None) -> str | None:
        problem = super()._measures_more(sensor)
        charging = self._get_entry().data.get(BATTERY_CHARGE_POWER_ENTITIES, ())
        return None if problem == "home_meter" and sensor in charging else problem

    @override
    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        yield from super().problems(settings)
        # The home's first set-up asks this too, before there is an entry.
        homes = self.hass.config_entries.async_entries(DOMAIN)
        if any(contradicts(each.data, settings) for each in homes):
            yield CONF_POWER_INVERTED, "opposite_signs"
        states = self.hass.states
        if (soc := states.get(settings[CONF_SOC_ENTITY])) and _unit(soc) != PERCENTAGE:
            yield CONF_SOC_ENTITY, "not_percent"
        bare = self._domain in NUMBER_DOMAINS
        both = CONF_CONTROL_ENTITY if bare else CONF_BOTH_POWERS
        for key in (both, CONF_CHARGE_POWER, CONF_DISCHARGE_POWER):
            if (dial := states.get(settings.get(key, ""))) and not kw_per_unit(dial, 1):
                yield key, "not_power_setting"
        dial = states.get(settings.get(both, ""))
        signed = dial is not None and number_range(dial)[0] < 0 < number_range(dial)[1]
        if bare and dial and not signed:
            yield CONF_CONTROL_ENTITY, "not_signed"
        if CONF_BOTH_POWERS in settings and (
            CONF_CHARGE_POWER in settings or CONF_DISCHARGE_POWER in settings
        ):
            yield CONF_BOTH_POWERS, "powers_twice"
        if self._domain in SELECT_DOMAINS:
            yield from _option_problems(settings, signed=signed)


def _option_problems(settings: Mapping[str, Any], *, signed: bool) -> Iterator[Problem]:
    normal = OPTION_KEYS[Action.NORMAL]
    forced = [key for key in OPTION_KEYS.values() if key in settings and key != normal]
    if not forced:
        yield normal, "no_forced_mode"
    for index, key in enumerate(forced):
        # With a signed power, one option such as "remote control" can be them all.
        others = [normal] if signed else [normal, *forced[:index]]
        if any(settings[key] == settings[other] for other in others):
            yield key, "same_option"


def _says(name: str, words: str) -> bool:
    return re.search(words, name, re.IGNORECASE) is not None


def _unit(state: State) -> str | None:
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)


def _is_charge(state: State) -> bool:
    return _unit(state) == PERCENTAGE and (
        state.attributes.get(ATTR_DEVICE_CLASS) == "battery"
        or _says(state.entity_id, r"soc\b|state_of_(charge|energy)")
    )


def _is_battery_power(state: State) -> bool:
    # An inverter also measures the sun, the grid and the home, and each direction.
    return (
        measures_power(state)
        and _says(state.entity_id, r"batter|akku|storage")
        and not _says(state.entity_id, r"grid|solar|pv|load|charg|max|limit|rated")
    )


def _is_capacity(state: State) -> bool:
    return (
        _unit(state) in EnergyConverter.VALID_UNITS
        and _says(state.entity_id, r"capacity|kapazit")
        and not _says(state.entity_id, r"remain|avail|left")
    )


def _defaulted(key: str) -> Required:
    return Required(key, default=DEFAULTS[key])
