"""When a household starts its machines and brings its car home."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, tzinfo
from random import Random
from typing import Final, NamedTuple

from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE

_SATURDAY: Final = 5
_BEDTIME: Final = 22.0
# Long enough for a wash that was held as long as it may be.
_WASH_TO_DRY_HOURS: Final = 6.5
# By then the morning's load is dry, however long it was held.
_DRYER_FREE: Final = 14.0


class Trip(NamedTuple):
    """The car comes home having used some energy, and stays plugged in."""

    arrives: datetime
    leaves: datetime
    used_kwh: float


def days_from(first: date, last: date) -> list[date]:
    """Return the days from one to another, both included."""
    return [first + index * DAY for index in range((last - first).days + 1)]


def starts(
    machine: ApplianceType, days: Sequence[date], zone: tzinfo, busy: float
) -> list[datetime]:
    """Return when Start is pressed. `busy` is the chance of a dishwasher run a day."""
    return [
        _at(day, hour, zone)
        for day in days
        for each, hour in _chores(day, busy)
        if each is machine
    ]


def commutes(days: Sequence[date], zone: tzinfo) -> list[Trip]:
    """Return the nights on which the car is plugged in, about five a week."""
    trips = []
    for day in days:
        random = Random(f"car {day}")  # noqa: S311
        if random.random() < (0.4 if day.weekday() >= _SATURDAY else 0.8):
            arrives = _at(day, min(max(random.gauss(18.0, 1.5), 14.0), 23.0), zone)
            leaves = _at(day + DAY, random.uniform(7.1, 8.5), zone)
            trips.append(Trip(arrives, leaves, random.triangular(3.0, 24.0, 6.0)))
    return trips


def _chores(day: date, busy: float) -> Iterator[tuple[ApplianceType, float]]:
    random = Random(f"chores {day}")  # noqa: S311
    weekend = day.weekday() >= _SATURDAY
    if random.random() < busy:
        yield ApplianceType.DISHWASHER, random.triangular(18.5, 22.5)
    if random.random() < busy * (0.9 if weekend else 0.55):
        washed = random.choice((9.5, 11.0) if weekend else (7.5, 18.0))
        washed += random.uniform(-1, 1)
        yield ApplianceType.WASHING_MACHINE, washed
        if random.random() < 2 / 3:
            dried = max(washed + _WASH_TO_DRY_HOURS, _DRYER_FREE) + random.random()
            next_morning = 24 + random.uniform(6.5, 7.5)
            yield (
                ApplianceType.TUMBLE_DRYER,
                dried if dried < _BEDTIME else next_morning,
            )


def _at(day: date, hour: float, zone: tzinfo) -> datetime:
    local = datetime.combine(day, time.min, zone) + hour * HOUR // MINUTE * MINUTE
    return local.astimezone(UTC)
