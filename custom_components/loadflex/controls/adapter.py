"""What differs between the kinds of entity that LoadFlex can drive."""

from abc import ABC, abstractmethod
from datetime import timedelta
from typing import Any, NamedTuple

from homeassistant.core import State

type Value = bool | float | str | dict[str, float]
"""The part of an entity's state that LoadFlex sets. It is stored as JSON."""


class Call(NamedTuple):
    """An action on the entity."""

    domain: str
    action: str
    data: dict[str, Any]


class Adapter(ABC):
    """Reads and sets one value of an entity, and keeps no state."""

    patience = timedelta(seconds=10)
    """How long an entity may take to report a command before it is sent again."""

    momentary = False
    """Whether each command must be sent, whatever the entity shows."""

    @abstractmethod
    def read(self, state: State) -> Value | None:
        """Return the value of an available entity, or None if it shows none."""

    @abstractmethod
    def call(self, state: State, value: Value) -> Call:
        """Return the action that sets a value."""

    def shows(self, state: State, value: Value) -> bool:
        """Return whether an entity has taken a value."""
        return self.read(state) == value

    def would_change(self, state: State, value: Value) -> bool:
        """Return whether a command that is still under way would be seen to arrive."""
        return not self.shows(state, value)

    def changed(self, before: State, after: State) -> bool:
        """Return whether the value was set between two states."""
        return self.read(before) != self.read(after)

    def gives_power(self, value: Value) -> bool:
        """Return whether a value must get through, however long that takes."""
        return value is True
