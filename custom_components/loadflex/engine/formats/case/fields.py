"""Checked values out of JSON. Every complaint names its place."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
import json
from math import inf
from typing import Final, NoReturn

# No home comes near this, and a solver's tolerances mean nothing far beyond it.
MAX_NUMBER: Final = 1_000_000
_SHOWN_CHARACTERS: Final = 40


class CaseError(ValueError):
    """A case cannot be read. The message is one line, with the place and the cause."""


class _WrongValueError(Exception):
    """A value is wrong. Whoever catches this knows where it stands."""

    def __init__(self, wanted: str, value: object) -> None:
        super().__init__(f"must be {wanted}, not {shown(value)}")


type Check[T] = Callable[[object], T]


def shown(value: object) -> str:
    """Return a value as JSON spells it, short enough for a message."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list):
        return "a list"
    spelled = json.dumps(value, ensure_ascii=False, default=str)
    if len(spelled) > _SHOWN_CHARACTERS:
        return f"{spelled[:_SHOWN_CHARACTERS]}..."
    return spelled


@dataclass(frozen=True, slots=True)
class Number:
    """A finite number within bounds."""

    low: float = -MAX_NUMBER
    high: float = MAX_NUMBER
    null: float | None = None
    """What null stands for, where it may."""

    def __call__(self, value: object) -> float:
        """Return the value as a float."""
        if value is None and self.null is not None:
            return self.null
        if not isinstance(value, float | int) or isinstance(value, bool):
            raise _WrongValueError("a number", value)
        if self.low <= value <= self.high:
            return float(value)
        if not -inf < value < inf:
            hint = "" if self.null is None else ", or null for no limit"
            raise _WrongValueError(f"a finite number{hint}", value)
        raise _WrongValueError(f"from {self.low:.10g} to {self.high:.10g}", value)


@dataclass(frozen=True, slots=True)
class Whole:
    """A whole number within bounds."""

    low: int = 0
    high: int = MAX_NUMBER

    def __call__(self, value: object) -> int:
        """Return the value as an int."""
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if not isinstance(value, int) or isinstance(value, bool):
            raise _WrongValueError("a whole number", value)
        if not self.low <= value <= self.high:
            raise _WrongValueError(f"from {self.low} to {self.high}", value)
        return value


def flag(value: object) -> bool:
    """Return true or false."""
    if not isinstance(value, bool):
        raise _WrongValueError("true or false", value)
    return value


def text(value: object) -> str:
    """Return a text that is not empty."""
    if not isinstance(value, str) or not value:
        raise _WrongValueError("a text that is not empty", value)
    return value


def anything(value: object) -> object:
    """Return a value that its reader checks itself."""
    return value


NUMBER: Final = Number()
AMOUNT: Final = Number(low=0)
LIMIT: Final = Number(low=0, null=inf)
CAP: Final = Number(null=inf)
COUNT: Final = Whole()


class Fields:
    """One JSON object, whose null fields count as absent."""

    def __init__(self, value: object, place: str = "", slices: int = 0) -> None:
        if not isinstance(value, dict):
            raise CaseError(
                f"{place or 'a case'} must be an object, not {shown(value)}"
            )
        self.place = place
        self.slices = slices
        self._values: dict[str, object] = value
        self._asked: set[str] = set()
        self._children: list[Fields] = []

    def __contains__(self, key: str) -> bool:
        self._asked.add(key)
        return self._values.get(key) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def refuse(self, key: str, cause: str) -> NoReturn:
        """Stop at a field."""
        raise CaseError(f"{self._place_of(key)} {cause}")

    def one[T](self, key: str, check: Check[T]) -> T:
        """Return a field that must be there."""
        if key not in self:
            unread = self._values.keys() - self._asked
            alike = get_close_matches(key, unread, n=1, cutoff=0.85)
            hint = f" (is {shown(alike[0])} meant to be it?)" if alike else ""
            self.refuse(key, f"is missing{hint}")
        try:
            return check(self._values[key])
        except _WrongValueError as error:
            self.refuse(key, str(error))

    def get[T, D](self, key: str, check: Check[T], default: D) -> T | D:
        """Return a field that may be left out."""
        return self.one(key, check) if key in self else default

    def many[T](
        self, key: str, check: Check[T], *, least: int = 0, most: int
    ) -> list[T]:
        """Return a list of a bounded length."""
        values = self.one(key, anything)
        if not isinstance(values, list):
            self.refuse(key, f"must be a list, not {shown(values)}")
        if not least <= len(values) <= most:
            wanted = most if least == most else f"{least} to {most}"
            self.refuse(key, f"must have a length of {wanted}, not {len(values)}")
        checked: list[T] = []
        try:
            checked.extend(map(check, values))
        except _WrongValueError as error:
            self.refuse(f"{key}[{len(checked)}]", str(error))
        return checked

    def series[T](self, key: str, check: Check[T]) -> list[T]:
        """Return a value for each slice, from a list or from one value for all."""
        values = self._values.get(key)
        if not isinstance(values, list):
            return [self.one(key, check)] * self.slices
        if len(values) != self.slices:
            self.refuse(
                key,
                f"must have a value for each of the {self.slices} slices of buy, "
                f"but has {len(values)}",
            )
        return self.many(key, check, most=self.slices)

    def optional_series[T](self, key: str, check: Check[T]) -> list[T] | None:
        """Return a value for each slice, or None if the field is left out."""
        return self.series(key, check) if key in self else None

    def child(self, key: str) -> Fields:
        """Return an object inside this one, which is empty if it is left out."""
        return self._adopt(self.get(key, anything, {}), key)

    def children(self, key: str, *, least: int = 0, most: int) -> list[Fields]:
        """Return a list of objects."""
        values = self.many(key, anything, least=least, most=most)
        return [self._adopt(each, f"{key}[{at}]") for at, each in enumerate(values)]

    def remarks(self) -> Iterator[str]:
        """Name each field that nobody asked for, here and further in."""
        for key in self._values:
            if key not in self._asked:
                alike = get_close_matches(key, self._asked, n=1)
                hint = f" (is {alike[0]} meant?)" if alike else ""
                yield f"{self._place_of(shown(key))} is not known and is ignored{hint}"
        for child in self._children:
            yield from child.remarks()

    def _adopt(self, value: object, key: str) -> Fields:
        self._children.append(Fields(value, self._place_of(key), self.slices))
        return self._children[-1]

    def _place_of(self, key: str) -> str:
        if not key.isprintable() or len(key) > 2 * _SHOWN_CHARACTERS:
            key = shown(key)
        return f"{self.place}: {key}" if self.place else key
