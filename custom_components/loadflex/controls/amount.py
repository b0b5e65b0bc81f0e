"""Entities that hold a number or one of some options."""

from math import floor
from typing import Final, override

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, STATE_UNKNOWN
from homeassistant.core import State
from homeassistant.util.unit_conversion import ElectricCurrentConverter, PowerConverter

from ..engine.control.claim import Claim, Value
from ..engine.control.ownership import SOON
from ..sources.readings import number
from .adapter import Adapter, Call, as_number

NUMBER_DOMAINS: Final = ("number", "input_number")
SELECT_DOMAINS: Final = ("select", "input_select")


class Number(Adapter):
    """A number in the entity's own unit, such as a current or a power."""

    @property
    @override
    def value(self) -> Value | None:
        return number(self.state)

    @property
    @override
    def unit(self) -> str | None:
        return self.state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)

    @override
    def calls(self, claim: Claim) -> list[Call]:
        return [Call(self.state.domain, "set_value", {"value": claim.goal})]

    @override
    def asked(self, call: Call) -> Value | None:
        return as_number(call.data.get("value"))

    @override
    def converted(self, value: Value, unit: str | None) -> Value:
        for converter in (PowerConverter, ElectricCurrentConverter):
            if (
                isinstance(value, int | float)
                and {unit, self.unit} <= converter.VALID_UNITS
            ):
                return round(converter.convert(value, unit, self.unit), 6)
        return value

    @override
    def in_range(self, value: Value) -> Value | None:
        if not isinstance(value, int | float):
            return None
        attributes = self.state.attributes
        low, high = attributes.get("min", value), attributes.get("max", value)
        return float(min(max(value, low), high))

    @override
    def shows(self, value: Value) -> bool:
        return self._within(value, _step(self.state) / 2)

    @override
    def answers(self, sent: Value, seconds_later: float) -> bool:
        # An inverter that states steps of 1 W may keep a share of its rated power.
        low, high = number_range(self.state)
        rounding = max(_step(self.state), (high - low) / 100)
        return seconds_later <= SOON and self._within(sent, rounding)

    @override
    def is_far_from(self, claim: Claim, *, echoed: bool) -> bool:
        return claim.target is not None

    def _within(self, value: Value, distance: float) -> bool:
        shown = number(self.state)
        if shown is None or not isinstance(value, int | float):
            return False
        return abs(shown - value) <= distance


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

    @property
    @override
    def value(self) -> Value | None:
        return None if self.state.state == STATE_UNKNOWN else self.state.state

    @override
    def calls(self, claim: Claim) -> list[Call]:
        return [Call(self.state.domain, "select_option", {"option": claim.goal})]

    @override
    def asked(self, call: Call) -> Value | None:
        return str(option) if (option := call.data.get("option")) else None

    @override
    def in_range(self, value: Value) -> Value | None:
        return (
            value
            if value in (self.state.attributes.get("options") or [value])
            else None
        )
