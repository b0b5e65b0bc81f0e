"""The numbers, times and schedules that FlexOffer messages are made of."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from enum import StrEnum
from reprlib import repr as brief
from typing import Any, Final, Self

from ...model.errors import RefusedError
from ...model.schedule import Schedule, Step
from ...model.slices import DAY, EPOCH, SLICE

MOST_SLICES: Final = 7 * DAY // SLICE
_YEARS: Final = range(1970, 3000)
_LARGEST: Final = 1e12
_KWH: Final = {"1": 0.001, "k": 1.0, "M": 1000.0}


class Dialect(StrEnum):
    """Each is the name of a format."""

    GOFLEX = "goflex"
    SPECIFICATION = "flexoffer"

    @property
    def sign(self) -> int:
        """The sign of consumption."""
        return 1 if self is Dialect.GOFLEX else -1

    def time(self, instant: datetime) -> str:
        """Return an instant as text. GOFLEX's parser takes this one pattern alone."""
        end = ".000+0000" if self is Dialect.GOFLEX else "Z"
        return f"{instant.astimezone(UTC):%Y-%m-%dT%H:%M:%S}{end}"


def as_number(value: object, field: str) -> float:
    """Return a number, which may come as text or alone in a list."""
    found = value[0] if isinstance(value, list) and len(value) == 1 else value
    if isinstance(found, int | float | str) and not isinstance(found, bool):
        with suppress(ValueError, OverflowError):
            if abs(number := float(found)) < _LARGEST:
                return number
    raise RefusedError("invalid_number", field=field, value=_brief(value))


def _brief(value: object) -> str:
    # Python refuses to print an integer of thousands of digits.
    try:
        return brief(value)
    except ValueError:
        return "..."


@dataclass(frozen=True)
class Part:
    """An object in a message. Of a field's spellings, errors name the first."""

    fields: Mapping[Any, Any]
    dialect: Dialect
    zone: tzinfo
    interval: timedelta = SLICE
    to_kwh: float = 1.0
    """What turns its amounts into kWh, with consumption positive."""

    @classmethod
    def of(cls, value: object, dialect: Dialect, zone: tzinfo) -> Self:
        """Return a whole message."""
        return cls({}, dialect, zone, to_kwh=dialect.sign).inner(value, "message")

    def inner(self, value: object, field: str) -> Self:
        """Return an object inside it, which may name its own interval and unit."""
        if isinstance(value, list) and len(value) == 1:
            value = value[0]
        if not isinstance(value, Mapping):
            raise RefusedError("flexoffer_not_object", field=field, value=_brief(value))
        part = replace(self, fields=value)
        if self.dialect is Dialect.GOFLEX:
            return part
        part.choice("unit", ("Wh",))
        part.choice("flexOfferProfilType", ("activeEnergy",))
        if multiplier := part.choice("multiplier", tuple(_KWH)):
            part = replace(part, to_kwh=self.dialect.sign * _KWH[multiplier])
        if seconds := part.count("numSecondsPerInterval", int(DAY.total_seconds())):
            part = replace(part, interval=timedelta(seconds=seconds))
        return part

    def get(self, *names: str) -> Any:  # noqa: ANN401
        """Return a field's value, or None."""
        found = (self.fields.get(name) for name in names)
        return next((each for each in found if each is not None), None)

    def need(self, *names: str) -> Any:  # noqa: ANN401
        """Return the value of a field that must be there."""
        if (value := self.get(*names)) is None:
            raise RefusedError("message_missing_field", field=names[0])
        return value

    def part(self, *names: str) -> Self | None:
        """Return the object in a field, if there is one."""
        value = self.get(*names)
        return None if value is None else self.inner(value, names[0])

    def items(self, *names: str, most: int = MOST_SLICES) -> Sequence[Any]:
        """Return the list in a field."""
        value = self.need(*names)
        if not isinstance(value, list | tuple) or not 0 < len(value) <= most:
            raise RefusedError("flexoffer_not_list", field=names[0], limit=most)
        return value

    def text(self, name: str) -> str | None:
        """Return a field's text, if it has any."""
        value = self.get(name)
        if type(value) is int and abs(value) < _LARGEST:
            return str(value)
        if value is None or isinstance(value, str):
            return (value or "").strip() or None
        raise RefusedError("invalid_text", field=name, value=_brief(value))

    def choice(self, name: str, known: Sequence[str]) -> str | None:
        """Return which of some words a field holds, in any case."""
        if (text := self.text(name)) is None:
            return None
        for word in known:
            # But "m" would be milli, and not mega.
            if text == word or (len(word) > 1 and text.lower() == word.lower()):
                return word
        raise RefusedError(
            "message_not_one_of", field=name, value=brief(text), known=", ".join(known)
        )

    def count(self, name: str, most: int) -> int | None:
        """Return a field's whole number above zero, if it has one."""
        if (value := self.get(name)) is None:
            return None
        number = as_number(value, name)
        if not (number.is_integer() and 1 <= number <= most):
            raise RefusedError(
                "message_not_whole", field=name, min=1, max=most, value=_brief(value)
            )
        return int(number)

    def energy(self, *names: str) -> float:
        """Return an amount in kWh, with consumption positive."""
        return as_number(self.need(*names), names[0]) * self.to_kwh + 0.0

    def time(self, *stems: str) -> datetime | None:
        """Return an instant that is given as a time, an interval's number or both."""
        name = f"{stems[0]}Time"
        value = self.get(*(f"{stem}Time" for stem in stems))
        instant = None if value is None else self._instant(value, name)
        last = (datetime(_YEARS[-1], 1, 1, tzinfo=UTC) - EPOCH) // self.interval
        for field in (f"{stem}Interval" for stem in stems):
            # GOFLEX writes zero for an instant that was never set.
            if self.get(field) and (number := self.count(field, last)):
                if instant and (instant - EPOCH) // self.interval != number:
                    raise RefusedError("flexoffer_times_differ", time=name, field=field)
                instant = instant or EPOCH + number * self.interval
        return instant

    def needed_time(self, stem: str) -> datetime:
        """Return an instant that must be there."""
        if (instant := self.time(stem)) is None:
            raise RefusedError("message_missing_field", field=f"{stem}Time")
        return instant

    def schedule(self) -> Schedule:
        """Return the schedule that it is."""
        steps = []
        for each in self.items("scheduleSlices"):
            part = self.inner(each, "scheduleSlices")
            intervals = part.count("duration", MOST_SLICES) or 1
            steps.append(Step(intervals * part.interval, part.energy("energyAmount")))
        schedule = Schedule(self.needed_time("start"), tuple(steps))
        if schedule.duration > MOST_SLICES * SLICE:
            raise RefusedError("flexoffer_too_long", field="scheduleSlices")
        return schedule

    def _instant(self, value: object, field: str) -> datetime:
        with suppress(ValueError):
            time = datetime.fromisoformat(value) if isinstance(value, str) else value
            if isinstance(time, datetime) and time.year in _YEARS:
                return time.replace(tzinfo=time.tzinfo or self.zone).astimezone(UTC)
        raise RefusedError("invalid_time", field=field, value=_brief(value))
