"""What a device asks of the entities that it wraps."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Command:
    """A state to be in, not a message.

    It holds until the device asks for another. No command at all means that the
    entities are left to their owner.
    """

    @property
    def set_kw(self) -> float | None:
        """The power that it names, if it names one."""
        return None


@dataclass(frozen=True, slots=True)
class Switch(Command):
    """Be on, or off."""

    on: bool


@dataclass(frozen=True, slots=True)
class RemoteStart(Command):
    """Start the programme now, or keep a pending start waiting."""

    now: bool
