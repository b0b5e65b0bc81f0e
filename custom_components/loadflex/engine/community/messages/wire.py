"""Messages as JSON, and the checks that all of them share."""

from abc import ABC, abstractmethod
from dataclasses import fields, is_dataclass
from datetime import UTC, datetime
import json
from math import inf
from typing import Any, Final, Self

from ...devices.resource import Direction
from ...formats.case.fields import CaseError, Fields, Number, shown, text
from ...model.slices import DAY, SLICE, slice_start
from ..topics import ProtocolError, checked_name

MOST_BYTES: Final = 256 * 1024
MOST_SLICES: Final = 2 * DAY // SLICE
PRICE: Final = Number(-100_000, 100_000)
_YEARS: Final = range(2000, 2200)
_DIGITS: Final = 6


class Message(ABC):
    """A dataclass whose fields are the keys. Later versions may add others."""

    @classmethod
    @abstractmethod
    def read(cls, given: Fields) -> Self:
        """Return the message in a JSON object."""

    @classmethod
    def decode(cls, payload: bytes) -> Self:
        """Return the message in a payload, or raise `ProtocolError`."""
        if len(payload) > MOST_BYTES:
            raise ProtocolError(
                f"a message may have {MOST_BYTES} bytes, not {len(payload)}"
            )
        try:
            value = json.loads(payload)
        except (ValueError, RecursionError) as error:
            raise ProtocolError(f"a message must be JSON: {error}") from None
        if not isinstance(value, dict):
            raise ProtocolError(f"a message must be an object, not {shown(value)}")
        try:
            return cls.read(Fields(value))
        except CaseError as error:
            raise ProtocolError(str(error)) from None

    def written(self) -> dict[str, Any]:
        """Return its keys and values."""
        return _values(self)

    def encode(self) -> bytes:
        """Return its payload."""
        return json.dumps(_plain(self), separators=(",", ":")).encode()


def instant(given: Fields, key: str) -> datetime:
    """Return a time, which must say its offset."""
    spelled = given.one(key, text)
    try:
        value = datetime.fromisoformat(spelled)
    except ValueError:
        value = None
    if value is None or value.tzinfo is None or value.year not in _YEARS:
        given.refuse(
            key, f"must be a time such as 2027-03-01T18:00:00Z, not {shown(spelled)}"
        )
    return value.astimezone(UTC)


def boundary(given: Fields, key: str) -> datetime:
    """Return a time on the quarter hour."""
    if (value := instant(given, key)) != slice_start(value):
        given.refuse(key, f"must lie on a quarter hour, not at {value:%H:%M:%S}")
    return value


def name(given: Fields, key: str) -> str:
    """Return an id."""
    try:
        return checked_name(given.one(key, text))
    except ProtocolError as error:
        given.refuse(key, str(error))


def direction(given: Fields) -> Direction:
    """Return up or down."""
    if (spelled := given.one("direction", text)) not in Direction:
        given.refuse("direction", f'must be "up" or "down", not {shown(spelled)}')
    return Direction(spelled)


def numbers(
    given: Fields, key: str, check: Number, count: int | None = None
) -> tuple[float, ...]:
    """Return a value for each slice: so many, or else up to two days of them."""
    least, most = (1, MOST_SLICES) if count is None else (count, count)
    return tuple(given.many(key, check, least=least, most=most))


def _values(value: object) -> dict[str, Any]:
    named = fields(value) if is_dataclass(value) else ()
    return {each.name: getattr(value, each.name) for each in named}


def _plain(value: object) -> object:
    if isinstance(value, float):
        return None if value == inf else round(value, _DIGITS)
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat().replace("+00:00", "Z")
    if isinstance(value, Message):
        value = value.written()
    elif is_dataclass(value):
        value = _values(value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    return value
