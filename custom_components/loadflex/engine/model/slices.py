"""The grid of 15-minute slices on the UTC quarter hour."""

from datetime import UTC, datetime, timedelta
from typing import Final

MINUTE: Final = timedelta(minutes=1)
HOUR: Final = timedelta(hours=1)
DAY: Final = timedelta(days=1)
SLICE: Final = timedelta(minutes=15)
SLICE_HOURS: Final = SLICE / HOUR

EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)


def slice_start(instant: datetime) -> datetime:
    """Return the start of the slice that holds an instant."""
    return EPOCH + (instant - EPOCH) // SLICE * SLICE


def next_boundary(instant: datetime) -> datetime:
    """Return the first slice boundary strictly after an instant."""
    return slice_start(instant) + SLICE


def slices_in(duration: timedelta) -> int:
    """Return how many slices it takes to cover a duration."""
    return -(-duration // SLICE)


def boundaries(first: datetime, last: datetime) -> list[datetime]:
    """Return the slice boundaries from one instant to another, both included."""
    start = EPOCH + slices_in(first - EPOCH) * SLICE
    return [start + index * SLICE for index in range((last - start) // SLICE + 1)]
