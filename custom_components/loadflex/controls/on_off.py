"""Entities that are on or off, and those that are pressed."""

from datetime import timedelta
from typing import Final, override

from homeassistant.const import STATE_OFF, STATE_ON, STATE_UNKNOWN
from homeassistant.core import State
from homeassistant.util import dt as dt_util

from .adapter import Adapter, Call, Value

PRESSED_DOMAINS: Final = ("button", "input_button", "script")

_PRESS_LASTS: Final = timedelta(minutes=1)


class OnOff(Adapter):
    """A switch, a helper, a fan or a light."""

    @override
    def read(self, state: State) -> Value | None:
        return {STATE_ON: True, STATE_OFF: False}.get(state.state)

    @override
    def call(self, state: State, value: Value) -> Call:
        return Call(state.domain, "turn_on" if value else "turn_off", {})


class Press(Adapter):
    """A button or a script, which counts as on for a minute after each press."""

    @override
    def read(self, state: State) -> Value | None:
        pressed = dt_util.parse_datetime(_last_press(state))
        return bool(
            pressed and dt_util.utcnow() - dt_util.as_utc(pressed) < _PRESS_LASTS
        )

    @override
    def call(self, state: State, value: Value) -> Call:
        return Call(
            state.domain, "turn_on" if state.domain == "script" else "press", {}
        )

    @override
    def shows(self, state: State, value: Value) -> bool:
        # There is no way to unpress, and no need.
        return not value or bool(self.read(state))

    @override
    def changed(self, before: State, after: State) -> bool:
        return _last_press(before) != _last_press(after) and bool(self.read(after))


def _last_press(state: State) -> str:
    if state.domain == "script":
        return str(state.attributes.get("last_triggered") or STATE_UNKNOWN)
    return state.state
