"""What the manager notes of a member for the quarter hours that are not settled."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Final, Self, override

from custom_components.loadflex.engine.community.messages.from_member import (
    MOST_REPLIES,
)
from custom_components.loadflex.engine.community.messages.operator import Target
from custom_components.loadflex.engine.community.messages.wire import (
    Message,
    boundary,
    name,
)
from custom_components.loadflex.engine.formats.case.fields import (
    AMOUNT,
    Fields,
    Number,
    flag,
    text,
)

MOST_LINES: Final = 1200
_AMOUNT: Final = Number(0, 1e15)


@dataclass(frozen=True, slots=True)
class Line:
    """What an offer, the load plan or the matrix counts for in one slice."""

    key: str
    start: datetime
    offered_kwh: float = 0.0
    activated_kwh: float = 0.0
    compensation: float = 0.0


@dataclass(frozen=True, slots=True)
class Promise:
    """The least that a member has promised for a call. Others are asked the rest."""

    call: str
    power_kw: float
    counted: bool = False
    """Whether the member's state already includes it."""


@dataclass(frozen=True)
class Book(Message):
    """What a restarted manager could not tell from the member's own messages."""

    lines: tuple[Line, ...] = ()
    promises: tuple[Promise, ...] = ()
    plan: Target | None = None
    """The load plan whose rebates are in the lines."""

    def rewritten(self, key: str, since: datetime, lines: list[Line]) -> Book:
        """Return the book with other lines for a key from a time on."""
        kept = [x for x in self.lines if x.key != key or x.start < since]
        new = [x for x in lines if x.offered_kwh or x.activated_kwh or x.compensation]
        merged = sorted(kept + new, key=lambda each: (each.start, each.key))
        return replace(self, lines=tuple(merged[:MOST_LINES]))

    @classmethod
    @override
    def read(cls, given: Fields) -> Self:
        return cls(
            tuple(
                Line(
                    each.one("key", text),
                    boundary(each, "start"),
                    each.one("offered_kwh", _AMOUNT),
                    each.one("activated_kwh", _AMOUNT),
                    each.one("compensation", _AMOUNT),
                )
                for each in given.children("lines", most=MOST_LINES)
            ),
            tuple(
                Promise(
                    name(each, "call"),
                    each.one("power_kw", AMOUNT),
                    each.one("counted", flag),
                )
                for each in given.children("promises", most=MOST_REPLIES)
            ),
            Target.read(given.child("plan")) if "plan" in given else None,
        )
