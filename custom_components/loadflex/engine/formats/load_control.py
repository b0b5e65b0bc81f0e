"""The commands of Zigbee's Demand Response and Load Control cluster."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import MISSING, fields
from datetime import datetime
from reprlib import repr as brief
from struct import Struct
from typing import Any, Final

from ..load_control.events import Cancellation
from ..model.errors import RefusedError
from ..model.load_control import DeviceClass, LoadControlEvent
from ..model.slices import MINUTE
from .zigbee import EPOCH, instant_of, seconds_of, unpacked

type Message = LoadControlEvent | Cancellation

_EVENT: Final = Struct("<IHBIHBBBhhbBB")
_CANCEL: Final = Struct("<IHBBI")
_CANCEL_FIELDS: Final = ("event_id", "device_class", "group", "randomize_end")
_OPTIONAL: Final = {
    # In the order of the payload: the value for unused, and how many make one.
    "cooling_offset": (0xFF, 10),
    "heating_offset": (0xFF, 10),
    "cooling_setpoint": (-0x8000, 100),
    "heating_setpoint": (-0x8000, 100),
    "load_adjustment": (-0x80, 1),
    "duty_cycle": (0xFF, 1),
}
_WHOLE: Final = {
    "event_id": (0, 0xFFFF_FFFF),
    "device_class": (0, 0xFFFF),
    "group": (0, 0xFF),
    "start": (0, 0xFFFF_FFFF),
    "duration": (1, 1440),
    "criticality": (1, 15),
    "load_adjustment": (-100, 100),
    "duty_cycle": (0, 100),
}
_DEGREES: Final = {
    "cooling_offset": (0, 25.4),
    "heating_offset": (0, 25.4),
    "cooling_setpoint": (-273.15, 327.67),
    "heating_setpoint": (-273.15, 327.67),
}
_CLASSES: Final = {str(each.name).lower(): int(each) for each in DeviceClass}
_FLAGS: Final = {"true": True, "1": True, "false": False, "0": False}


def from_bytes(data: bytes) -> Message:
    """Read a payload. Its length tells an event from Cancel and from Cancel All."""
    if data in (b"\x00", b"\x01"):
        return Cancellation(randomize_end=bool(data[0]))
    if len(data) == _CANCEL.size:
        event_id, classes, group, control, effective = _CANCEL.unpack(data)
        # Anything else of this length is the first part of an event.
        if control <= 1 and not effective:
            return Cancellation(
                event_id=event_id,
                device_class=classes,
                group=group,
                randomize_end=bool(control),
            )
    *numbers, control = unpacked(_EVENT, data)
    names = (each.name for each in fields(LoadControlEvent))
    values: dict[str, float] = dict(zip(names, numbers, strict=False))
    for name, (unused, scale) in _OPTIONAL.items():
        if (value := values.pop(name)) != unused:
            values[name] = value / scale
    flags = {"randomize_start": control & 1, "randomize_end": control >> 1 & 1}
    return _event(values | flags)


def from_object(
    message: Mapping[Any, Any], read_time: Callable[[Any], datetime]
) -> Message:
    """Read named fields. A start that is no number goes to a reader of times."""
    values = {name: value for name, value in message.items() if value is not None}
    match values.pop("command", "event"):
        case "event":
            start = values.get("start", "")
            if start == "now":
                del values["start"]
            elif "start" in values and not str(start).isdecimal():
                values["start"] = seconds_of(read_time(start))
            return _event(values)
        case "cancel":
            return Cancellation(**_checked(values, _CANCEL_FIELDS, ["event_id"]))
        case "cancel_all":
            return Cancellation(**_checked(values, ("randomize_end",), []))
        case command:
            known = "event, cancel, cancel_all"
            raise _not_one_of("command", command, known)


def _event(given: Mapping[Any, Any]) -> LoadControlEvent:
    known = fields(LoadControlEvent)
    required = [each.name for each in known if each.default is MISSING]
    values = _checked(given, tuple(each.name for each in known), required)
    values["duration"] *= MINUTE
    if seconds := values.pop("start", 0):
        values["start"] = instant_of(seconds, EPOCH)
    return LoadControlEvent(**values)


def _checked(
    values: Mapping[Any, Any], known: tuple[str, ...], required: list[str]
) -> dict[str, Any]:
    for name in values:
        if name not in known:
            raise RefusedError(
                "message_unknown_field", field=brief(name), known=", ".join(known)
            )
    for name in required:
        if name not in values:
            raise RefusedError("message_missing_field", field=name)
    return {name: _value(name, value) for name, value in values.items()}


def _value(name: str, value: object) -> float:
    if name.startswith("randomize"):
        if (flag := _FLAGS.get(str(value).lower())) is None:
            raise _not_one_of(name, value, "true, false")
        return flag
    if name == "device_class" and not str(value)[:1].isdecimal():
        return _classes(value)
    low, high = (_WHOLE | _DEGREES)[name]
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        with suppress(ValueError):
            text = str(value).lower()
            number = int(text, 16) if text.startswith("0x") else float(text)
            if low <= number <= high and (name in _DEGREES or number.is_integer()):
                return number if name in _DEGREES else int(number)
    if name in _DEGREES:
        raise RefusedError(
            "message_not_degrees", field=name, value=brief(value), min=low, max=high
        )
    raise RefusedError(
        "message_not_whole", field=name, value=brief(value), min=low, max=high
    )


def _classes(value: object) -> int:
    known, bits = _CLASSES | {"all": sum(_CLASSES.values())}, 0
    for name in value if isinstance(value, list | tuple) else [value]:
        if (bit := known.get(str(name).lower())) is None:
            raise _not_one_of("device_class", name, ", ".join(known))
        bits |= bit
    return bits


def _not_one_of(field: str, value: object, known: str) -> RefusedError:
    return RefusedError(
        "message_not_one_of", field=field, value=brief(value), known=known
    )
