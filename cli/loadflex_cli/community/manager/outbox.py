"""The manager's retained messages, of which only the changes are published."""

from typing import NamedTuple

from custom_components.loadflex.engine.community.messages import Message
from custom_components.loadflex.engine.community.topics import Kind, Topics


class Publication(NamedTuple):
    """To be published retained, at least once. An empty payload takes one back."""

    topic: str
    payload: bytes


class Outbox:
    """Knows what the broker holds."""

    def __init__(self, topics: Topics) -> None:
        self._topics = topics
        self._held: dict[tuple[Kind, str], Message] = {}
        self._changed: dict[tuple[Kind, str], None] = {}

    def get(self, kind: Kind, name: str = "") -> Message | None:
        """Return the message on a topic."""
        return self._held.get((kind, name))

    def names(self, kind: Kind) -> list[str]:
        """Return the names that have a message of a kind."""
        return [name for each, name in self._held if each is kind]

    def put(self, kind: Kind, name: str, message: Message | None) -> None:
        """Have a message on a topic, or with None have none."""
        held = self._held.get((kind, name))
        if message is None and held is not None:
            self.clear(kind, name)
        elif message is not None and message is not held:
            self._held[kind, name] = message
            if message != held:
                self._changed[kind, name] = None

    def clear(self, kind: Kind, name: str) -> None:
        """Take a message back, whoever published it."""
        self._held.pop((kind, name), None)
        self._changed[kind, name] = None

    def repeat(self) -> None:
        """Publish everything anew."""
        self._changed |= dict.fromkeys(self._held)

    def take(self) -> list[Publication]:
        """Return the changes. A book goes before the schedules that it pays for."""
        keys = sorted(self._changed, key=lambda each: each[0] is not Kind.BOOK)
        self._changed = {}
        return [
            Publication(
                self._topics.of(*key),
                self._held[key].encode() if key in self._held else b"",
            )
            for key in keys
        ]
