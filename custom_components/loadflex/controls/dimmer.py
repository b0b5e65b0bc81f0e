"""A light's brightness and a fan's speed."""

from typing import Final, Self, override

from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import State

from ..engine.control.claim import Claim, Value
from ..engine.control.ownership import AT_ONCE
from .adapter import Adapter, Call

DIMMER_DOMAINS: Final = ("light", "fan")

_FULL_BRIGHTNESS: Final = 255
_FULL_SPEED: Final = 100
# Z-Wave keeps a brightness in 99 steps, so it comes back off by one or two.
_ROUNDING: Final = 2
_FEWEST_LEVELS: Final = 10


class Dimmer(Adapter):
    """The level in the entity's own scale, zero for off, or a fan's preset."""

    @property
    @override
    def value(self) -> Value | None:
        state = self.state
        if state.state != STATE_ON:
            return 0 if state.state == STATE_OFF else None
        if state.domain == "light":
            return state.attributes.get("brightness") or None
        return state.attributes.get("percentage") or state.attributes.get("preset_mode")

    @override
    def calls(self, claim: Claim) -> list[Call]:
        value = claim.goal
        if self.state.domain == "light":
            # The levels that a fade reports on its way would pass for a person's.
            data = {"brightness": value} if value else {}
            action = "turn_on" if value else "turn_off"
            return [Call("light", action, {**data, "transition": 0})]
        if isinstance(value, str):
            return [Call("fan", "set_preset_mode", {"preset_mode": value})]
        return [Call("fan", "set_percentage", {"percentage": value})]

    @override
    def asked(self, call: Call) -> Value | None:
        return 0 if call.action == "turn_off" else None

    @override
    def shows(self, value: Value) -> bool:
        if isinstance(value, str):
            preset = self.state.attributes.get("preset_mode")
            return self.state.state == STATE_ON and preset == value
        return _alike(self.value, value)

    @override
    def answers(self, sent: Value, seconds_later: float) -> bool:
        coarse = full_level(self.state) // _FEWEST_LEVELS
        return seconds_later <= AT_ONCE and _alike(self.value, sent, coarse)

    @override
    def differs(self, other: Self) -> bool:
        return not _alike(self.value, other.value)


def _alike(one: Value | None, other: Value | None, rounding: int = _ROUNDING) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return bool(one) == bool(other) and abs(one - other) <= rounding
    return one == other


def can_dim(state: State) -> bool:
    """Return whether a light or fan has levels between off and on."""
    if state.domain == "light":
        modes = state.attributes.get("supported_color_modes") or ()
        return bool(set(modes) - {"onoff", "unknown"})
    return (state.attributes.get("percentage_step") or _FULL_SPEED) < _FULL_SPEED


def full_level(state: State) -> int:
    """Return the value of a light or fan at its highest."""
    return _FULL_BRIGHTNESS if state.domain == "light" else _FULL_SPEED
