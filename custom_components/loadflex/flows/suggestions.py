"""What can be told about a device from the entity that controls it."""

from collections.abc import Callable, Iterable, Mapping
from difflib import SequenceMatcher
import re
from typing import Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import HomeAssistant, State, split_entity_id
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.util.unit_conversion import TemperatureConverter

from ..const import DOMAIN
from ..sources.readings import measures_power
from .roles import RELAY_DOMAINS, role_of, siblings

# These are matched with what an integration calls a sensor, not with its name.
_PRODUCED: Final = re.compile(r"produc|export|return|generat(ed|ion)|inject|feed_?in")
_NO_READING: Final = re.compile(
    r"(^|_)(max|maximum|min|minimum|peak|limit|threshold|rated|apparent|reactive)(_|$)"
)
_ONE_PHASE: Final = re.compile(r"(^|_)(ph|phase)_|power_[abc]$")
_SECOND_BEST: Final = re.compile(r"demand|mean|average")
_NOT_THE_ROOM: Final = re.compile(r"device_temp|internal|chip|cpu|outdoor|outside")


def suggest_name(hass: HomeAssistant, entity_id: str) -> str:
    """Return the name of an entity's device, or else its own."""
    entry = er.async_get(hass).async_get(entity_id)
    device = entry and entry.device_id and dr.async_get(hass).async_get(entry.device_id)
    if device and (name := device.name_by_user or device.name):
        return name
    state = hass.states.get(entity_id)
    return state.name if state else entity_id


def suggest_sensor(
    hass: HomeAssistant, entity_id: str, fits: Callable[[State], bool]
) -> str | None:
    """Return the fitting sensor on an entity's device, or else one named after it."""
    return next(iter(_sensors_of(hass, entity_id, fits)), None)


def suggest_power_sensor(
    hass: HomeAssistant, entity_id: str, *, produces: bool = False
) -> str | None:
    """Return the sensor of all the power that a control's device draws, or gives."""

    def fits(state: State) -> bool:
        key = _key(hass, state.entity_id, entity_id)
        wrong_way = not produces and _PRODUCED.search(key)
        return measures_power(state) and not (wrong_way or _NO_READING.search(key))

    sensors = _sensors_of(hass, entity_id, fits)
    keys = {each: _key(hass, each, entity_id) for each in sensors}
    whole = [each for each in sensors if not _ONE_PHASE.search(keys[each])]
    if not whole and len(sensors) > 1:
        return None
    return min(
        whole or sensors,
        key=lambda each: (
            produces and not _PRODUCED.search(keys[each]),
            bool(_SECOND_BEST.search(keys[each])),
            # Beside a total, the plain power is that of the first phase.
            "total" not in keys[each],
        ),
        default=None,
    )


def suggest_thermometer(hass: HomeAssistant, entity_id: str) -> str | None:
    """Return a control's sensor for the room, and never that of its own chip."""

    def fits(state: State) -> bool:
        entry = er.async_get(hass).async_get(state.entity_id)
        return (
            measures_temperature(state)
            and not (entry and entry.entity_category)
            and not _NOT_THE_ROOM.search(_key(hass, state.entity_id, entity_id))
        )

    return suggest_sensor(hass, entity_id, fits)


def measures_temperature(state: State) -> bool:
    """Return whether a sensor's unit is one of temperature."""
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    return unit in TemperatureConverter.VALID_UNITS


def suggest_type[T](
    hass: HomeAssistant, entity_id: str, patterns: Mapping[T, str]
) -> T | None:
    """Return the first type whose pattern is in an entity's names."""
    names = f"{entity_id} {suggest_name(hass, entity_id)}"
    return next(
        (
            key
            for key, words in patterns.items()
            if re.search(words, names, re.IGNORECASE)
        ),
        None,
    )


def _key(hass: HomeAssistant, sensor: str, control: str) -> str:
    """Return what a sensor is called, without a device's name such as "Export fan"."""
    return role_of(hass, sensor).key.removeprefix(split_entity_id(control)[1])


def _sensors_of(
    hass: HomeAssistant, entity_id: str, fits: Callable[[State], bool]
) -> list[str]:
    """Return the fitting sensors that may belong to a control, the likeliest first."""
    registry, stem = er.async_get(hass), split_entity_id(entity_id)[1]

    def fitting(sensors: Iterable[str]) -> list[str]:
        return [
            state.entity_id
            for state in map(hass.states.get, sorted(sensors))
            if state
            and state.domain == "sensor"
            and not (
                (x := registry.async_get(state.entity_id)) and x.platform == DOMAIN
            )
            and fits(state)
        ]

    if sensors := fitting(each.entity_id for each in siblings(hass, entity_id)):
        sensors = _of_its_socket(hass, entity_id, sensors)
    else:
        # The sensor of plug 10 is not that of plug 1.
        named = re.compile(rf"sensor\.{re.escape(stem)}(?!\d)")
        sensors = fitting(
            each
            for each in hass.states.async_entity_ids("sensor")
            if named.match(each)
            # One on another plug is that plug's.
            and not any(x.domain in RELAY_DOMAINS for x in siblings(hass, each))
        )
    return sorted(
        sensors,
        key=lambda each: -SequenceMatcher(None, stem, split_entity_id(each)[1]).ratio(),
    )


def _of_its_socket(hass: HomeAssistant, control: str, sensors: list[str]) -> list[str]:
    """Narrow a device's sensors down, since a power strip has some for each socket."""
    family = {each.entity_id: each for each in siblings(hass, control)}
    roles = {each: role_of(hass, each) for each in family}

    def serves(sensor: str, switch: str) -> bool:
        if channel := roles[switch].channel:
            return roles[sensor].channel == channel
        # Such as Shelly's `MAC-switch:1` and `MAC-switch:1-power`.
        own = family[switch].unique_id
        return family[sensor].unique_id.startswith((f"{own}-", f"{own}_"))

    its_own = [each for each in sensors if control in family and serves(each, control)]
    if its_own or len(sensors) == 1 or split_entity_id(control)[0] not in RELAY_DOMAINS:
        return its_own or sensors
    relays = [each for each in family if family[each].domain in RELAY_DOMAINS]
    return [each for each in sensors if not any(serves(each, x) for x in relays)]
