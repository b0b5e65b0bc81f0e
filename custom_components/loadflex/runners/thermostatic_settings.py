"""What a thermostatic device's settings say about it."""

from collections.abc import Mapping
from typing import Any, Final

from homeassistant.core import split_entity_id

from ..const import CONF_CONTROL_ENTITY, CONF_POWER_ENTITY
from ..controls.setpoint import SETPOINT_DOMAINS
from ..engine.devices.thermostatic import Hardware
from ..engine.learning.thermal import ThermalPrior, ThermostaticType

CONF_BATTERY_POWERED: Final = "battery_powered"
CONF_BUILDING_YEAR: Final = "building_year"
CONF_FLOOR_AREA: Final = "floor_area_m2"
CONF_HEAT_PUMP: Final = "heat_pump"
CONF_NEIGHBOUR_ENTITIES: Final = "neighbour_entities"
CONF_PERSONS: Final = "persons"
CONF_POWER_KW: Final = "power_kw"
CONF_RUNS_WHEN_POWERED: Final = "runs_when_powered"
CONF_TEMPERATURE_ENTITY: Final = "temperature_entity"
CONF_THERMOSTATIC_TYPE: Final = "thermostatic_type"
CONF_VOLUME: Final = "volume_litres"


def takes_setpoint(entity_id: str) -> bool:
    """Return whether a control is steered by its setpoint, and not switched."""
    return split_entity_id(entity_id)[0] in SETPOINT_DOMAINS


def thermometer_of(settings: Mapping[str, Any]) -> str | None:
    """Return the entity that tells the temperature, if one does."""
    control = settings[CONF_CONTROL_ENTITY]
    own = control if takes_setpoint(control) else None
    return settings.get(CONF_TEMPERATURE_ENTITY) or own


def hardware_of(settings: Mapping[str, Any]) -> Hardware:
    """Return the device that some settings describe."""
    sizes: dict[str, Any] = {
        key: convert(settings[key])
        for key, convert in (
            (CONF_POWER_KW, float),
            (CONF_FLOOR_AREA, float),
            (CONF_BUILDING_YEAR, int),
            (CONF_PERSONS, int),
            (CONF_VOLUME, float),
        )
        if settings.get(key)
    }
    return Hardware(
        prior=ThermalPrior(
            kind=ThermostaticType(settings[CONF_THERMOSTATIC_TYPE]), **sizes
        ),
        has_thermometer=bool(settings.get(CONF_TEMPERATURE_ENTITY)),
        has_meter=bool(settings.get(CONF_POWER_ENTITY)),
        runs_when_powered=settings.get(CONF_RUNS_WHEN_POWERED, False),
        heat_pump=settings.get(CONF_HEAT_PUMP, False),
        battery_powered=settings.get(CONF_BATTERY_POWERED, False),
    )
