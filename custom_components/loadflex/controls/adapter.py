"""What differs between the kinds of entity that LoadFlex can drive."""

from abc import ABC, abstractmethod
from datetime import timedelta
from typing import Any, ClassVar, NamedTuple, Self

from homeassistant.core import HomeAssistant, State

from ..engine.control.claim import Claim, Value


class Call(NamedTuple):
    """An action on the entity."""

    domain: str
    action: str
    data: dict[str, Any]


class Adapter(ABC):
    """Reads one state of an entity, and says which actions would change it."""

    patience: ClassVar = timedelta(seconds=10)
    """How long an entity may take to report a command before it is sent again."""

    latest_report: ClassVar = timedelta(minutes=6)
    """How late a report may be. Many clouds are polled every five minutes."""

    momentary: ClassVar = False
    """Whether each command must be sent, whatever the entity shows."""

    has_programmes: ClassVar = False
    """Whether it may keep a value for each preset or part of the day."""

    def __init__(self, hass: HomeAssistant, state: State) -> None:
        self.hass = hass
        self.state = state

    @property
    @abstractmethod
    def value(self) -> Value | None:
        """What it shows, if anything."""

    @abstractmethod
    def calls(self, claim: Claim) -> list[Call]:
        """Return the actions that take it to a claim's goal."""

    @property
    def programme(self) -> dict[str, str]:
        """The mode and preset that the value belongs to, if it has any."""
        return {}

    @property
    def unit(self) -> str | None:
        """The unit of its values."""
        return None

    @property
    def takes_commands(self) -> bool:
        """Whether it may be sent one. A switch that is `unknown` may."""
        return True

    @staticmethod
    def as_stored(hass: HomeAssistant, claim: Claim) -> Claim:  # noqa: ARG004
        """Return a copy of a claim in the form that every release can give back."""
        return claim

    def converted(self, value: Value, unit: str | None) -> Value:  # noqa: ARG002
        """Return a value of another unit in its own."""
        return value

    def in_range(self, value: Value) -> Value | None:
        """Return the nearest value that it still takes, if there is one."""
        return value

    def shows(self, value: Value) -> bool:
        """Return whether it shows a value."""
        return self.value == value

    def answers(self, sent: Value, seconds_later: float) -> bool:  # noqa: ARG002
        """Return whether it may be what the device made of a value that was sent."""
        return False

    def is_far_from(self, claim: Claim, *, echoed: bool) -> bool:  # noqa: ARG002
        """Return whether it is too odd for a timetable or a person to have set it."""
        return False

    def asked(self, call: Call) -> Value | None:
        """Return the value that someone's action sets, if it names one."""
        return {"turn_on": True, "turn_off": False}.get(call.action)

    def differs(self, other: Self) -> bool:
        """Return whether the value was set between another state and this one."""
        return self.value != other.value


def as_number(field: object) -> float | None:
    """Return an action's field as a number. Nothing has checked it yet."""
    try:
        return float(str(field))
    except ValueError:
        return None
