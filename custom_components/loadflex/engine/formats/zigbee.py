"""What Zigbee messages share: little-endian fields, and seconds since 2000."""

from datetime import UTC, datetime, timedelta
from struct import Struct
from typing import Final

from ..model.errors import RefusedError

EPOCH: Final = datetime(2000, 1, 1, tzinfo=UTC)
_SECOND: Final = timedelta(seconds=1)
_LAST_SECOND: Final = 0xFFFF_FFFF


def instant_of(seconds: int, now: datetime) -> datetime:
    """Return the instant of a UTC Time field, in which zero means now."""
    return EPOCH + seconds * _SECOND if seconds else now


def seconds_of(instant: datetime) -> int:
    """Return an instant as a UTC Time field, without its fraction of a second."""
    seconds = (instant - EPOCH) // _SECOND
    if not 0 < seconds <= _LAST_SECOND:
        raise RefusedError("message_time_out_of_range", start=instant.isoformat())
    return seconds


def check_length(data: bytes, expected: int) -> None:
    """Refuse a message that is truncated or oversized."""
    if len(data) < expected:
        raise RefusedError("message_truncated", expected=expected, found=len(data))
    if len(data) > expected:
        raise RefusedError("message_oversized", expected=expected, found=len(data))


def unpacked(layout: Struct, data: bytes) -> tuple[int, ...]:
    """Return the fields of a message of a fixed length."""
    check_length(data, layout.size)
    return layout.unpack(data)
