"""Which way round the settings count the grid's and the batteries' power sensors."""

from collections.abc import Iterable, Mapping
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from . import settings as keys
from .const import CONF_POWER_ENTITY
from .engine.readings.signs import Signed
from .runners.battery import CONF_POWER_INVERTED

type _Settings = Mapping[str, Any]

# The sensors that are positive while the home is supplied, and the opposite ones.
GRID: Final = keys.GRID_POWER_ENTITIES, keys.GRID_EXPORT_POWER_ENTITIES
BATTERIES: Final = keys.BATTERY_POWER_ENTITIES, keys.BATTERY_CHARGE_POWER_ENTITIES


def signed_sensors(settings: _Settings, pair: tuple[str, str]) -> list[Signed]:
    """Return the home's sensors for the grid, or for its batteries."""
    return [
        Signed(sensor, sign)
        for key, sign in zip(pair, (1, -1), strict=True)
        for sensor in dict.fromkeys(settings.get(key, ()))
    ]


def battery_sensor(settings: _Settings) -> Signed | None:
    """Return a battery device's own power sensor, if it has one."""
    sensor = settings.get(CONF_POWER_ENTITY)
    sign = 1 if settings.get(CONF_POWER_INVERTED) else -1
    return Signed(sensor, sign) if sensor else None


def contradicts(home: _Settings, battery: _Settings) -> bool:
    """Return whether the home and a battery give one sensor opposite signs."""
    own = battery_sensor(battery)
    listed = signed_sensors(home, BATTERIES)
    return own is not None and Signed(own.sensor, -own.sign) in listed


@callback
def async_turn_round(
    hass: HomeAssistant, entry: ConfigEntry, wrong: Iterable[Signed]
) -> None:
    """Give some sensors the other sign, wherever they have the wrong one."""
    wrong, data = set(wrong), dict(entry.data)
    for pair in GRID, BATTERIES:
        sensors = [
            Signed(each.sensor, -each.sign) if each in wrong else each
            for each in signed_sensors(data, pair)
        ]
        for key, sign in zip(pair, (1, -1), strict=True):
            data[key] = [each.sensor for each in sensors if each.sign == sign]
            if not data[key]:
                del data[key]
    for each in entry.get_subentries_of_type("battery"):
        if (own := battery_sensor(each.data)) and own in wrong:
            turned = {**each.data, CONF_POWER_INVERTED: own.sign < 0}
            hass.config_entries.async_update_subentry(entry, each, data=turned)
    hass.config_entries.async_update_entry(entry, data=data)
