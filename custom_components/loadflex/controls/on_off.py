"""Entities that are on or off, and those that are pressed."""

from datetime import datetime, timedelta
from typing import Final, Self, override

from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import State
from homeassistant.util import dt as dt_util

from ..engine.control.claim import Claim, Value
from ..engine.model.slices import EPOCH
from .adapter import Adapter, Call

PRESSED_DOMAINS: Final = ("button", "input_button", "script")

_PRESS_LASTS: Final = timedelta(minutes=1)


class OnOff(Adapter):
    """A switch, a helper, a fan or a light."""

    @property
    @override
    def value(self) -> Value | None:
        return {STATE_ON: True, STATE_OFF: False}.get(self.state.state)

    @override
    def calls(self, claim: Claim) -> list[Call]:
        return [Call(self.state.domain, "turn_on" if claim.goal else "turn_off", {})]


class Press(Adapter):
    """A button or a script, which counts as on for a minute after each press."""

    momentary = True

    @property
    @override
    def value(self) -> Value | None:
        return abs(dt_util.utcnow() - last_press(self.state)) < _PRESS_LASTS

    @override
    def calls(self, claim: Claim) -> list[Call]:
        domain = self.state.domain
        return [Call(domain, "turn_on" if domain == "script" else "press", {})]

    @override
    def shows(self, value: Value) -> bool:
        # There is no way to unpress, and no need.
        return not value or bool(self.value)

    @override
    def differs(self, other: Self) -> bool:
        return last_press(other.state) != last_press(self.state) and bool(self.value)


def last_press(state: State) -> datetime:
    """Return when a button or script was last set off: long ago, if never."""
    script = state.domain == "script"
    text = state.attributes.get("last_triggered") if script else state.state
    pressed = dt_util.parse_datetime(str(text))
    return dt_util.as_utc(pressed) if pressed else EPOCH
