"""Entities that hold a number or one of some options."""

from math import floor
from typing import Final, override

from homeassistant.const import STATE_UNKNOWN
from homeassistant.core import State

from ..sources.readings import number
from .adapter import Adapter, Call, Value

NUMBER_DOMAINS: Final = ("number", "input_number")
SELECT_DOMAINS: Final = ("select", "input_select")


class Number(Adapter):
    """A number in the entity's own unit, such as a current or a power."""

    @override
    def read(self, state: State) -> Value | None:
        return number(state)

    @override
    def call(self, state: State, value: Value) -> Call:
        return Call(state.domain, "set_value", {"value": value})

    @override
    def shows(self, state: State, value: Value) -> bool:
        shown = number(state)
        if shown is None or not isinstance(value, int | float):
            return False
        return abs(shown - value) <= _step(state) / 2


def number_range(state: State) -> tuple[float, float]:
    """Return the least and the most that a number entity takes."""
    return float(state.attributes.get("min", 0)), float(
        state.attributes.get("max", 100)
    )


def settable(state: State, wanted: float) -> float:
    """Return the value that a number entity takes, rounded towards zero."""
    low, high = number_range(state)
    step = _step(state)
    size = floor(abs(wanted) / step + 1e-3) * step
    return round(min(max(size if wanted >= 0 else -size, low), high), 6)


def _step(state: State) -> float:
    return float(state.attributes.get("step") or 1)


class Option(Adapter):
    """A select, such as a battery's mode or an SG Ready input."""

    @override
    def read(self, state: State) -> Value | None:
        return None if state.state == STATE_UNKNOWN else state.state

    @override
    def call(self, state: State, value: Value) -> Call:
        return Call(state.domain, "select_option", {"option": value})
