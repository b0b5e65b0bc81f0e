"""What a device asks of the entity that it wraps.

A command is a state to be in, not a message: it holds until the device asks for
another, and no command at all means that the entity is its owner's again.
"""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Switch:
    """Be on, or off."""

    on: bool


@dataclass(frozen=True, slots=True)
class RemoteStart:
    """Start the programme now, or wait with a start that is owed."""

    now: bool


type Command = Switch | RemoteStart
