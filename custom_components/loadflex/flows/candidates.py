"""Finds the devices that LoadFlex could manage, and asks their own dialogs for more."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Final

from homeassistant.config_entries import ConfigSubentryData
from homeassistant.const import ATTR_DEVICE_CLASS
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
import probatio

from ..const import CONF_APPLIANCE_TYPE, CONF_CONTROL_ENTITY, CONF_POWER_ENTITY, DOMAIN
from ..controls.amount import SELECT_DOMAINS
from ..controls.dimmer import can_dim
from ..controls.on_off import PRESSED_DOMAINS
from ..controls.setpoint import SETPOINT_DOMAINS
from ..engine.devices.battery import Action
from ..runners.battery import CONF_CAPACITY, CONF_POWER_INVERTED, CONF_SOC_ENTITY
from ..source_entities import named_entities
from ..sources.energy import EnergyDashboard
from .appliance import ApplianceFlow
from .base import DeviceFlow
from .battery import BatteryFlow, suggest_modes
from .charger import ChargerFlow
from .roles import RELAY_DOMAINS, is_relay
from .runtime import RuntimeFlow
from .suggestions import suggest_name, suggest_power_sensor, suggest_type
from .thermostatic import ThermostaticFlow

_FLOWS: Final[Mapping[str, type[DeviceFlow]]] = {
    "appliance": ApplianceFlow,
    "thermostatic": ThermostaticFlow,
    "charger": ChargerFlow,
    "battery": BatteryFlow,
    "runtime": RuntimeFlow,
}
_UNCLEAR: Final = "unclear"
# The kinds whose dialogs have no words of their own, and words that mislead the rest.
_WORDS: Final = {
    _UNCLEAR: (
        r"hair|aquari|fish|kettle|kocher|disk.?station|heat.?(lamp|mat)|watering"
        r"|irrigat|water.?(pump|valve|filter|soft)|wasserpump|pressure"
    ),
    "charger": r"wall.?box|evse|(?<![a-z])(ev|car|e.?bike).?charg|laadpaal|ladestation",
    "runtime": r"pool.?(pump|filter)|zwembadpomp|dehumid|entfeucht|ontvochtig",
}


@dataclass(frozen=True, slots=True)
class Candidate:
    """A device that was found. One without a kind needs an answer from its owner."""

    entity_id: str
    name: str
    kind: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)

    def as_subentry(self) -> ConfigSubentryData:
        """Return what the kind's own dialog would have saved."""
        return ConfigSubentryData(
            data=self.settings, subentry_type=self.kind, title=self.name, unique_id=None
        )


def find_candidates(
    hass: HomeAssistant, dashboard: EnergyDashboard, meters: Collection[str]
) -> list[Candidate]:
    """Return the devices by name. `meters` measure the grid or the sun, not a load."""
    found = list(_batteries(hass, dashboard))
    thermostats = list(_in_use(hass, SETPOINT_DOMAINS))
    # The switches of a thermostat or an inverter are its features.
    whole = {_device_id(hass, each) for each in thermostats}
    whole |= {_device_id(hass, each.entity_id) for each in found}
    whole.discard(None)
    found += [
        _as_kind(hass, "thermostatic", each) or _unclear(hass, each)
        for each in thermostats
    ]
    for entity_id in _in_use(hass, RELAY_DOMAINS):
        if _device_id(hass, entity_id) not in whole and (
            plug := _plug(hass, entity_id, meters)
        ):
            found.append(plug)
    return sorted(found, key=lambda each: (each.name.casefold(), each.entity_id))


def sharing_a_sensor(chosen: Iterable[Candidate]) -> str | None:
    """Return a power sensor that two of some devices would both take for their own."""
    sensors = [each.settings.get(CONF_POWER_ENTITY) for each in chosen]
    return next((each for each in sensors if each and sensors.count(each) > 1), None)


def _plug(
    hass: HomeAssistant, entity_id: str, meters: Collection[str]
) -> Candidate | None:
    state = hass.states.get(entity_id)
    if state is None or can_dim(state) or not is_relay(hass, entity_id):
        return None
    is_outlet = state.attributes.get(ATTR_DEVICE_CLASS) == "outlet"
    sensor = suggest_power_sensor(hass, entity_id)
    if sensor in meters or not (sensor or is_outlet):
        return None
    named = suggest_type(hass, entity_id, _WORDS)
    kinds = [named] if named else ["appliance", "thermostatic"]
    if "appliance" in kinds and _has_type(hass, entity_id):
        # A dishwasher in the boiler room is no boiler, even if it lacks a sensor.
        kinds = ["appliance"]
    fitting = (_as_kind(hass, kind, entity_id) for kind in kinds if kind != _UNCLEAR)
    return next(filter(None, fitting), None) or _unclear(hass, entity_id)


def _has_type(hass: HomeAssistant, entity_id: str) -> bool:
    return bool(
        _dialog(hass, "appliance", entity_id).suggestions()[CONF_APPLIANCE_TYPE]
    )


def _batteries(hass: HomeAssistant, dashboard: EnergyDashboard) -> Iterator[Candidate]:
    taken = set()
    for battery in dashboard.batteries:
        known: dict[str, Any] = {
            CONF_SOC_ENTITY: battery.soc_entity,
            CONF_CAPACITY: battery.capacity_kwh,
        }
        if battery.power_entity:
            known[CONF_POWER_ENTITY] = battery.power_entity
            # The dashboard counts discharge as positive.
            known[CONF_POWER_INVERTED] = True
        named = (battery.soc_entity, battery.power_entity, battery.energy_out)
        sensors = [each for each in named if each]
        if not sensors:
            continue
        fitting = (
            _as_kind(hass, "battery", control, known, battery.name)
            for sensor in sensors
            for control in _battery_controls(hass, sensor)
            if control not in taken
        )
        found = next(filter(None, fitting), None) or Candidate(
            sensors[0], battery.name or suggest_name(hass, sensors[0])
        )
        taken.add(found.entity_id)
        yield found


def _battery_controls(hass: HomeAssistant, sensor: str) -> Iterator[str]:
    """Yield the controls beside a sensor whose names can tell what they do.

    Nothing tells which sign of a bare power setting charges, so it is not among them.
    """
    if (device_id := _device_id(hass, sensor)) is None:
        return
    entries = er.async_entries_for_device(er.async_get(hass), device_id)
    live = [each for each in entries if hass.states.get(each.entity_id)]
    yield from (each.entity_id for each in live if each.domain in SELECT_DOMAINS)
    buttons = [each.entity_id for each in live if each.domain in PRESSED_DOMAINS]
    if charge := suggest_modes(buttons).get(Action.CHARGE):
        yield charge


def _dialog(hass: HomeAssistant, kind: str, control: str) -> DeviceFlow:
    dialog = _FLOWS[kind]()
    dialog.hass, dialog.control_entity = hass, control
    return dialog


def _as_kind(
    hass: HomeAssistant,
    kind: str,
    control: str,
    known: Mapping[str, Any] | None = None,
    name: str | None = None,
) -> Candidate | None:
    """Return a device as its dialog suggests it, unless that would not be accepted."""
    dialog = _dialog(hass, kind, control)
    fields = dialog.fields() | dialog.more_fields()
    answers = {
        key: value
        for key, value in (*dialog.suggestions().items(), *(known or {}).items())
        if value is not None and key in fields
    }
    try:
        settings = probatio.Schema(fields)(answers) | {CONF_CONTROL_ENTITY: control}
    except probatio.Invalid:
        return None
    if any(dialog.problems(settings)) or not all(
        map(hass.states.get, named_entities(settings))
    ):
        return None
    return Candidate(control, name or suggest_name(hass, control), kind, settings)


def _unclear(hass: HomeAssistant, entity_id: str) -> Candidate:
    return Candidate(entity_id, suggest_name(hass, entity_id))


def _in_use(hass: HomeAssistant, domains: Iterable[str]) -> Iterator[str]:
    """Yield the entities that are neither hidden, nor settings, nor LoadFlex's own."""
    registry = er.async_get(hass)
    for entity_id in hass.states.async_entity_ids(domains):
        entry = registry.async_get(entity_id)
        if entry is None or not (
            entry.hidden or entry.entity_category or entry.platform == DOMAIN
        ):
            yield entity_id


def _device_id(hass: HomeAssistant, entity_id: str) -> str | None:
    entry = er.async_get(hass).async_get(entity_id)
    return entry.device_id if entry else None
