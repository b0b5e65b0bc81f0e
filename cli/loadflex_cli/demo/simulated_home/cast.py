"""What each kind of twin is to LoadFlex."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any, Final

from homeassistant.util import dt as dt_util

from custom_components.loadflex.const import (
    CONF_APPLIANCE_TYPE,
    CONF_CONTROL_ENTITY,
    CONF_POWER_ENTITY,
    CONF_SKIP_TRIAL,
)
from custom_components.loadflex.engine.control.claim import Claim
from custom_components.loadflex.engine.devices.battery import Action
from custom_components.loadflex.engine.learning.thermal import ThermostaticType
from custom_components.loadflex.runners import (
    battery,
    battery_controls,
    charger_controls,
    thermostatic_settings as thermostatic,
)
from custom_components.loadflex.runners.battery_modes import OPTION_KEYS
from custom_components.loadflex.runners.curtailable import CONF_DIM
from custom_components.loadflex.runners.load import CONF_RATED_POWER
from custom_components.loadflex.storage.store import DeviceRecord
from loadflex_cli.demo import story
from loadflex_cli.simulation.battery import Battery, BatteryMode
from loadflex_cli.simulation.car import Car
from loadflex_cli.simulation.home import Home
from loadflex_cli.simulation.loads import Genset, Lamp, Pump
from loadflex_cli.simulation.thermal import Room, Tank
from loadflex_cli.simulation.twin import Twin

from .select import OPTIONS


@dataclass(frozen=True, kw_only=True)
class Actor:
    """A twin that is about to be given to LoadFlex."""

    home: Home
    key: str
    entities: Mapping[str, str]
    """The ids of its entities, by role."""
    subentry_id: str

    def twin[TwinT: Twin](self, twin_type: type[TwinT]) -> TwinT:
        """Return the twin, which is of a known type."""
        return story.twin_of(self.home, self.key, twin_type)

    def wrapped(self, control: str) -> dict[str, Any]:
        """Return the settings that name its control and its power sensor."""
        return {
            CONF_CONTROL_ENTITY: self.entities[control],
            CONF_POWER_ENTITY: self.entities["power"],
        }


@dataclass(frozen=True, kw_only=True)
class Part:
    """A device as LoadFlex would have stored it."""

    subentry_type: str
    settings: Mapping[str, Any]
    record: DeviceRecord | None = None
    """Its past, if it has one."""
    claims: Mapping[str, Claim] = field(default_factory=dict)
    """What LoadFlex has changed, by entity id. Without it, a hold counts as lost."""
    limits: Mapping[str, float | time] = field(default_factory=dict)
    """Those that differ from the defaults, by their entity's key."""


def _appliance(actor: Actor, now: datetime) -> Part:
    plug = actor.entities["plug"]
    settings = actor.wrapped("plug") | {
        CONF_APPLIANCE_TYPE: actor.key,
        CONF_SKIP_TRIAL: True,
    }
    if actor.key != story.WAITING:
        return Part(subentry_type="appliance", settings=settings)
    zone = dt_util.get_default_time_zone()
    state = story.hold_since_earlier(actor.home, actor.subentry_id, zone, now)
    return Part(
        subentry_type="appliance",
        settings=settings,
        record=DeviceRecord(
            saved_at=now,
            state=state.to_dict(),
            variant=f"{actor.key}/plug",
            history_learned=True,
        ),
        claims={plug: Claim(adapter="on_off", original=True, target=False)},
    )


def _room(actor: Actor, _now: datetime) -> Part:
    settings = actor.wrapped("thermostat") | {
        thermostatic.CONF_THERMOSTATIC_TYPE: ThermostaticType.HEATING.value,
        thermostatic.CONF_FLOOR_AREA: actor.twin(Room).floor_area_m2,
    }
    return Part(subentry_type="thermostatic", settings=settings)


def _tank(actor: Actor, _now: datetime) -> Part:
    tank = actor.twin(Tank)
    settings = actor.wrapped("thermostat") | {
        thermostatic.CONF_THERMOSTATIC_TYPE: ThermostaticType.HOT_WATER.value,
        thermostatic.CONF_VOLUME: tank.volume_litres,
        thermostatic.CONF_PERSONS: tank.persons,
    }
    return Part(subentry_type="thermostatic", settings=settings)


def _freezer(actor: Actor, _now: datetime) -> Part:
    settings = actor.wrapped("plug") | {
        thermostatic.CONF_THERMOSTATIC_TYPE: ThermostaticType.FREEZER.value,
        thermostatic.CONF_TEMPERATURE_ENTITY: actor.entities["temperature"],
    }
    return Part(subentry_type="thermostatic", settings=settings)


def _car(actor: Actor, now: datetime) -> Part:
    settings = actor.wrapped("charging") | {
        charger_controls.CONF_SETTING_ENTITY: actor.entities["charging_current"],
        charger_controls.CONF_SOC_ENTITY: actor.entities["state_of_charge"],
        charger_controls.CONF_PLUGGED_ENTITY: actor.entities["plugged_in"],
        charger_controls.CONF_CAPACITY: actor.twin(Car).capacity_kwh,
    }
    needed = dt_util.as_local(now + story.CAR_NEEDED_AFTER)
    return Part(
        subentry_type="charger",
        settings=settings,
        limits={"ready_by": time(needed.hour)},
    )


def _battery(actor: Actor, _now: datetime) -> Part:
    twin = actor.twin(Battery)
    settings = actor.wrapped("inverter_mode") | {
        **battery.DEFAULTS,
        battery.CONF_SOC_ENTITY: actor.entities["state_of_charge"],
        battery.CONF_CAPACITY: twin.capacity_kwh,
        battery.CONF_CHARGE_KW: twin.rated_kw,
        battery.CONF_DISCHARGE_KW: twin.rated_kw,
        battery.CONF_POWER_INVERTED: True,
        battery_controls.CONF_CHARGE_POWER: actor.entities["charge_limit"],
        battery_controls.CONF_DISCHARGE_POWER: actor.entities["discharge_limit"],
        OPTION_KEYS[Action.NORMAL]: OPTIONS[BatteryMode.SELF_CONSUMPTION],
        OPTION_KEYS[Action.CHARGE]: OPTIONS[BatteryMode.FORCE_CHARGE],
        OPTION_KEYS[Action.DISCHARGE]: OPTIONS[BatteryMode.FORCE_DISCHARGE],
        OPTION_KEYS[Action.HOLD]: OPTIONS[BatteryMode.HOLD],
    }
    return Part(subentry_type="battery", settings=settings)


def _pump(actor: Actor, _now: datetime) -> Part:
    settings = actor.wrapped("switch") | {CONF_RATED_POWER: actor.twin(Pump).rated_kw}
    return Part(subentry_type="runtime", settings=settings)


def _lamp(actor: Actor, _now: datetime) -> Part:
    return Part(
        subentry_type="curtailable",
        settings=actor.wrapped("light")
        | {CONF_RATED_POWER: actor.twin(Lamp).rated_kw, CONF_DIM: True},
        limits={"price_limit": story.LIGHTS_PRICE_LIMIT},
    )


def _genset(actor: Actor, _now: datetime) -> Part:
    return Part(
        subentry_type="generator",
        settings=actor.wrapped("switch")
        | {CONF_RATED_POWER: actor.twin(Genset).rated_kw},
        limits={"fuel_cost": story.FUEL_COST},
    )


PARTS: Final[Mapping[str, Callable[[Actor, datetime], Part]]] = {
    "appliance": _appliance,
    "room": _room,
    "tank": _tank,
    "fridge": _freezer,
    "car": _car,
    "battery": _battery,
    "pump": _pump,
    "lamp": _lamp,
    "genset": _genset,
}
"""By the twin's kind. A twin of any other kind is not given to LoadFlex."""
