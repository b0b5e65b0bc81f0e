"""Times as people and other integrations write them, turned into UTC instants."""

from bisect import bisect_left
from datetime import UTC, datetime, timedelta, tzinfo
from reprlib import repr as brief
from typing import Final

# Well inside what `datetime` can hold, so that later arithmetic cannot overflow.
_YEARS: Final = range(1970, 3000)


def parse_instant(value: object, zone: tzinfo) -> datetime:
    """Return a datetime or ISO 8601 text as a UTC instant, or raise ValueError.

    A time without an offset is local to the zone. One that a clock change skips
    means the next real instant, and one that repeats means its first occurrence.
    """
    try:
        time = (
            datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        )
    except ValueError:
        time = None
    if not isinstance(time, datetime) or time.year not in _YEARS:
        raise ValueError(
            f"{brief(value)} is not a date and time such as 2026-03-01T13:00:00+01:00"
        )
    if time.utcoffset() is None:
        time = time.replace(tzinfo=zone, fold=0)
    instant = time.astimezone(UTC)
    # Datetimes that share a zone compare by wall clock, which only a skip changes.
    if instant.astimezone(time.tzinfo) == time:
        return instant
    return _end_of_skip(time)


def _end_of_skip(skipped: datetime) -> datetime:
    """Return the instant at which the clocks jumped over a local time."""
    skipped = skipped.replace(microsecond=0)
    before, after = sorted(skipped.replace(fold=f).astimezone(UTC) for f in (0, 1))
    seconds = bisect_left(
        range(int((after - before).total_seconds())),
        skipped,
        key=lambda s: (before + timedelta(seconds=s)).astimezone(skipped.tzinfo),
    )
    return before + timedelta(seconds=seconds)
