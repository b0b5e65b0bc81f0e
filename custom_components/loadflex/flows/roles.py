"""What an entity is on its device, by what its integration has registered.

Entity ids are in the home's language and can be changed. Unique ids, translation
keys and categories are not, so a name counts only where there is nothing else.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
import re
from typing import Final

from homeassistant.core import HomeAssistant, split_entity_id
from homeassistant.helpers import entity_registry as er
from homeassistant.util import slugify

RELAY_DOMAINS: Final = ("switch", "light")
"""Zigbee makes a light of every relay that calls itself one."""

_SETTING: Final = re.compile(
    r"(?<![bc])lock|(?<![a-z])led(?![a-z])|indicator|auto.?(off|upd)|protect"
)
_Z2M_ADDRESS: Final = re.compile(r"0x[0-9a-f]{16}_")
_Z2M_ENDPOINT: Final = (
    r"[a-z]?\d+|(?:plug|switch|button)_\d+|usb(?:_[a-z])?|relay|heater|master"
    r"|main_switch|(?:_?(?:left|right|center|top|bottom|up|down)){1,2}"
)
_ZHA_ID: Final = re.compile(r"[0-9a-f:]{23}-(\d+)(?:-(\d+)(?=-|$))?-?(.*)")
_ZHA_METERING: Final = "1794"
_ZWAVE_ID: Final = re.compile(r"\d+\.\d+-(\d+)-(\d+)-.+?(?:-(\d+))?")
_ZWAVE_SWITCHES: Final = ("37", "38")
_ZWAVE_METER: Final = "50"
_ZWAVE_ENERGY_PRODUCTION: Final = "144"
_ZWAVE_RATE_PRODUCED: Final = 2


@dataclass(frozen=True, slots=True)
class Role:
    """An entity's part in its device."""

    key: str
    """What its integration calls it, such as `power_phase_b`."""
    channel: str | None = None
    """The socket or endpoint that it belongs to."""
    relay: bool | None = None
    """Whether it switches the load, if that is certain."""


def role_of(hass: HomeAssistant, entity_id: str) -> Role:
    """Return an entity's role. One that is not registered has only its name."""
    object_id = split_entity_id(entity_id)[1]
    if (entry := er.async_get(hass).async_get(entity_id)) is None:
        return Role(object_id)
    if (read := _STACKS.get(entry.platform)) and (role := read(hass, entry)):
        return role
    own_name = slugify(entry.original_name) if entry.has_entity_name else object_id
    return Role(entry.translation_key or own_name)


def is_relay(hass: HomeAssistant, entity_id: str) -> bool:
    """Return whether a switch without a category powers a load and is no setting."""
    role, entry = role_of(hass, entity_id), er.async_get(hass).async_get(entity_id)
    if role.relay is not None:
        return role.relay
    if entry and _is_main(entry):
        return True
    if _SETTING.search(role.key):
        return False
    # Beside a main switch, only a numbered one is a further relay.
    return role.key[-1:].isdigit() or not any(map(_is_main, siblings(hass, entity_id)))


def siblings(hass: HomeAssistant, entity_id: str) -> list[er.RegistryEntry]:
    """Return the enabled entities of an entity's device, itself included."""
    registry = er.async_get(hass)
    entry = registry.async_get(entity_id)
    if entry is None or entry.device_id is None:
        return []
    return er.async_entries_for_device(registry, entry.device_id)


def _is_main(entry: er.RegistryEntry) -> bool:
    """Return whether a switch is an outlet, or goes by its device's name alone."""
    if entry.domain != "switch" or entry.entity_category:
        return False
    unnamed = entry.has_entity_name and not entry.original_name
    return unnamed or entry.original_device_class == "outlet"


def _zigbee2mqtt(hass: HomeAssistant, entry: er.RegistryEntry) -> Role | None:
    """Read `ADDRESS_KEY_BASETOPIC`. A relay's key is `switch` or `switch_ENDPOINT`."""
    if (address := _Z2M_ADDRESS.match(entry.unique_id)) is None:
        return None
    words = entry.unique_id[address.end() :].split("_")
    family = [
        each.unique_id
        for each in siblings(hass, entry.entity_id)
        if each.unique_id.startswith(address[0])
    ]
    # The base topic is its owner's choice, and ends every id of the device.
    length = len(words) - 1
    while length > 1 and not all(
        each.endswith("_" + "_".join(words[-length:])) for each in family
    ):
        length -= 1
    key = "_".join(words[:-length])
    parts = re.fullmatch(rf"(.+?)(?:_({_Z2M_ENDPOINT}))?", key)
    name, endpoint = parts.groups() if parts else (key, None)
    return Role(name, endpoint, relay=name in ("switch", "switch_state", "light"))


def _zha(_hass: HomeAssistant, entry: er.RegistryEntry) -> Role | None:
    """Read `ADDRESS-ENDPOINT-CLUSTER-ATTRIBUTE`. A relay names no attribute."""
    if (parts := _ZHA_ID.fullmatch(entry.unique_id)) is None:
        return None
    endpoint, cluster, attribute = parts.groups()
    # Many plugs fill the metering cluster's power rarely, or never.
    key = attribute or ("demand" if cluster == _ZHA_METERING else "")
    return Role(key, endpoint, relay=not attribute and cluster in (None, "6"))


def _zwave(_hass: HomeAssistant, entry: er.RegistryEntry) -> Role | None:
    """Read `HOME.NODE-CLASS-ENDPOINT-PROPERTY-KEY`. A meter's key ends in its rate."""
    if (parts := _ZWAVE_ID.fullmatch(entry.unique_id)) is None:
        return None
    command_class, endpoint, key = parts.groups()
    produced = command_class == _ZWAVE_ENERGY_PRODUCTION or (
        command_class == _ZWAVE_METER and int(key or 0) & 0xFF == _ZWAVE_RATE_PRODUCED
    )
    relay = command_class in _ZWAVE_SWITCHES
    return Role("produced" if produced else "", endpoint, relay=relay)


_STACKS: Final[
    Mapping[str, Callable[[HomeAssistant, er.RegistryEntry], Role | None]]
] = {"mqtt": _zigbee2mqtt, "zha": _zha, "zwave_js": _zwave}
