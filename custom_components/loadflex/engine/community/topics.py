"""Where each message lives. The broker's access rules follow the branches."""

from dataclasses import dataclass
from enum import Enum
import re
from typing import Final, NamedTuple

from ..formats.case.fields import shown

ROOT: Final = "loadflex/v1"
RESERVED: Final = ("manager", "operator")
"""The accounts that are no members."""
_NAME: Final = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}")


class ProtocolError(ValueError):
    """A name or a message is refused. The text is one line, with the cause."""


class Kind(Enum):
    """A kind of message, with its topic below the community. `+` is a name."""

    PRESENCE = "from/+/presence"
    STATE = "from/+/state"
    REPLIES = "from/+/replies"
    REPORT = "from/+/report"
    SCHEDULES = "to/+/schedules"
    COSTS = "to/+/costs"
    CALLS = "to/+/calls"
    EARNINGS = "to/+/earnings"
    MANAGER_PRESENCE = "all/presence"
    PRICES = "operator/prices"
    TARGET = "operator/target"
    ACTIVATION = "operator/activations/+"
    BIDS = "manager/bids"
    OUTCOME = "manager/activations/+"
    KNOWN_PRICES = "manager/prices"
    PLANNED = "manager/planned"
    BOOK = "manager/books/+"


class Address(NamedTuple):
    """What a topic says: the kind, and the member or activation if it names one."""

    kind: Kind
    name: str = ""


FROM_MEMBER: Final = Kind.PRESENCE, Kind.STATE, Kind.REPLIES, Kind.REPORT
TO_MEMBER: Final = Kind.SCHEDULES, Kind.COSTS, Kind.CALLS, Kind.EARNINGS
FROM_OPERATOR: Final = Kind.PRICES, Kind.TARGET, Kind.ACTIVATION
_KINDS: Final = {each.value: each for each in Kind}


def checked_name(name: str) -> str:
    """Return a name that is one level of a topic, or refuse it."""
    if not _NAME.fullmatch(name):
        raise ProtocolError(
            f"{shown(name)} is not a valid name: use 1 to 64 letters, digits, "
            "dots, dashes or underscores, and begin with a letter or digit"
        )
    return name


def checked_member(name: str) -> str:
    """Return a name that a member may have, or refuse it."""
    if name in RESERVED:
        raise ProtocolError(f"{shown(name)} is not a member's account")
    return checked_name(name)


@dataclass(frozen=True)
class Topics:
    """The topics of one community."""

    community: str

    def __post_init__(self) -> None:
        checked_name(self.community)

    @property
    def prefix(self) -> str:
        """What all of them begin with."""
        return f"{ROOT}/{self.community}/"

    @property
    def for_manager(self) -> list[str]:
        """What the manager subscribes to. It recovers from its own messages too."""
        return [f"{self.prefix}#"]

    def for_member(self, member: str) -> list[str]:
        """Return what a member subscribes to."""
        return [f"{self.prefix}to/{checked_member(member)}/+", f"{self.prefix}all/+"]

    def of(self, kind: Kind, name: str = "") -> str:
        """Return a message's topic."""
        if "+" not in kind.value:
            return self.prefix + kind.value
        return self.prefix + kind.value.replace("+", checked_name(name))

    def address(self, topic: str) -> Address | None:
        """Return what a topic says, or None if this version does not know it."""
        if not topic.startswith(self.prefix):
            return None
        levels = topic.removeprefix(self.prefix).split("/")
        for index, name in enumerate(levels[:3]):
            pattern = "/".join([*levels[:index], "+", *levels[index + 1 :]])
            if kind := _KINDS.get(pattern):
                return Address(kind, checked_name(name))
        kind = _KINDS.get("/".join(levels))
        return Address(kind) if kind else None
