"""Entities that are on or off, and those that are pressed."""

from datetime import datetime, timedelta
from typing import Final, override

from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import State
from homeassistant.util import dt as dt_util

from ..engine.grid import EPOCH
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

    momentary = True

    @override
    def read(self, state: State) -> Value | None:
        return abs(dt_util.utcnow() - last_press(state)) < _PRESS_LASTS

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
        return last_press(before) != last_press(after) and bool(self.read(after))


def last_press(state: State) -> datetime:
    """Return when a button or script was last set off: long ago, if never."""
    script = state.domain == "script"
    text = state.attributes.get("last_triggered") if script else state.state
    pressed = dt_util.parse_datetime(str(text))
    return dt_util.as_utc(pressed) if pressed else EPOCH
