"""What an entity shows, and what LoadFlex owes it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Final, Protocol, Self

from mashumaro import DataClassDictMixin

type Value = bool | float | str | dict[str, float]
"""The part of an entity's state that LoadFlex sets. It is stored as JSON."""

_EARLIER_KEPT: Final = 4


class Report(Protocol):
    """One state of an entity. It may be rounded, stale or made up."""

    momentary: ClassVar[bool]
    """Whether it is a button, whose commands cannot undo each other."""

    @property
    def value(self) -> Value | None:
        """What it shows."""

    @property
    def programme(self) -> dict[str, str]:
        """The mode and preset that the value belongs to, if it has any."""

    def shows(self, value: Value) -> bool:
        """Return whether it shows a value."""

    def answers(self, sent: Value, seconds_later: float) -> bool:
        """Return whether it may be what the device made of a value that was sent."""

    def is_far_from(self, claim: Claim, *, echoed: bool) -> bool:
        """Return whether it is too odd for a timetable or a person to have set it."""

    def differs(self, other: Self) -> bool:
        """Return whether the value was set between another report and this one."""


@dataclass(kw_only=True)
class Claim(DataClassDictMixin):
    """What LoadFlex has changed on an entity. It is stored before the change."""

    adapter: str
    original: Any
    target: Any = None
    """None while the original is being given back."""
    earlier: list[Any] = field(default_factory=list)
    """Former targets that the entity may still show."""
    programme: dict[str, str] = field(default_factory=dict)
    """The owner's mode and preset, which a command may switch as well."""
    unit: str | None = None
    undoes_leftover: bool = False

    @property
    def goal(self) -> Value:
        """What the entity should show."""
        goal: Value = self.original if self.target is None else self.target
        return goal

    @property
    def sent_earlier(self) -> list[Value]:
        """The earlier values that were LoadFlex's own."""
        return [each for each in self.earlier if each != self.original]

    def remember(self, *values: Value | None) -> None:
        """Add to the earlier values, of which the last few are kept."""
        for each in values:
            if each is not None:
                others = [other for other in self.earlier if other != each]
                self.earlier = [*others[-_EARLIER_KEPT:], each]

    def knows(self, report: Report) -> bool:
        """Return whether a report goes back to a value from before the goal."""
        return any(map(report.shows, (self.original, *self.earlier)))

    def left_behind(self, report: Report) -> bool:
        """Return whether a report shows what the device made of an earlier command."""
        return not report.shows(self.original) and any(
            report.shows(x) or report.answers(x, 0.0) for x in self.sent_earlier
        )

    def convert(self, converted: Callable[[Value], Value]) -> None:
        """Put its values in another unit."""
        self.original = converted(self.original)
        self.target = None if self.target is None else converted(self.target)
        self.earlier = [converted(each) for each in self.earlier]


@dataclass(kw_only=True)
class Leftover(DataClassDictMixin):
    """Values of LoadFlex's that a thermostat does not show now, but may show again."""

    values: list[Any]
    until: float
    """In seconds since the epoch."""
    original: Any = None
    """What to put back. None for a queued command: whatever it replaces."""
    programme: dict[str, str] = field(default_factory=dict)
    in_other_preset: bool = False
    """Whether it can only return together with a change of mode or preset."""
