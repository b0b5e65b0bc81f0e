"""EFI's TimeShifter: a registration, an update, and the allocation that answers it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from enum import StrEnum
from reprlib import repr as brief
from typing import Any, Final, NamedTuple
from zlib import crc32

from ..model.daily import Period
from ..model.errors import RefusedError
from ..model.offer import Offer, OfferPart
from ..model.sequence import length_of
from ..model.slices import HOUR
from .native import local_time

type ReadTime = Callable[[object], datetime]
"""Reads a start, or refuses it."""

_ALLOCATIONS: Final = "sequentialProfileAllocation"
_MOST_PROFILES: Final = 1000


class InstructionStatus(StrEnum):
    """What has become of an allocation."""

    ACCEPTED = "ACCEPTED"
    REJECTED = "REJECTED"
    STARTED = "STARTED"
    SUCCEEDED = "SUCCEEDED"
    ABORTED = "ABORTED"


@dataclass(frozen=True, slots=True)
class Instruction:
    """Starts for some of the profiles of an update, by their index."""

    update_id: str
    starts: Mapping[int, datetime]
    resource_id: str | None = None
    id: str | None = None

    @property
    def offer_id(self) -> str:
        """The offer that its update was of."""
        return self.update_id.partition(":")[0]


class Element(NamedTuple):
    """A time in which a profile's power is taken to be steady."""

    duration: timedelta
    watts: float
    deviation: float


def is_shiftable(offer: Offer) -> bool:
    """Return whether only its time can be chosen, and not its energy."""
    return all(each.min_kwh == each.max_kwh for each in offer.slices)


def window(offer: Offer) -> Period:
    """Return the longest time anywhere in which all of its parts may lie."""
    first = offer.all_parts[0]
    bounds = first.bounds or Period(offer.earliest_start, offer.latest_start)
    edges = [at for each in first.closed_starts for at in (each.start, each.end)]
    edges = [bounds.start, *edges, bounds.end]
    start, last = max(
        zip(edges[::2], edges[1::2], strict=True), key=lambda x: x[1] - x[0]
    )
    return Period(start, min(last + length_of(offer.all_parts), offer.end_before))


def update_id(offer: Offer) -> str:
    """Return an id that changes with the offer's terms, and not with its progress."""
    terms = [
        (
            [
                (period.start.timestamp(), period.end.timestamp())
                for period in (part.bounds, *part.closed_starts)
                if period
            ],
            [float(each.max_kwh) for each in part.slices],
        )
        for part in offer.all_parts
    ]
    return f"{offer.id}:{crc32(repr(terms).encode()):08x}"


def elements(part: OfferPart) -> Iterator[Element]:
    """Yield a part's power, with its standard deviation."""
    for step, each in zip(part.steps, part.slices, strict=True):
        deviation = each.spread_kwh / (step.duration / HOUR)
        yield Element(
            step.duration, round(step.power_kw * 1000, 1), round(deviation * 1000, 1)
        )


def iso_duration(duration: timedelta) -> str:
    """Return a length of time in ISO 8601."""
    seconds = f"{duration.total_seconds():.3f}".rstrip("0").rstrip(".")
    return f"PT{seconds}S"


def write_registration(resource_id: str, now: datetime, zone: tzinfo) -> dict[str, Any]:
    """Return a TimeShifterRegistration."""
    return {
        "resourceId": resource_id,
        "timestamp": local_time(now, zone),
        "supportedCommodities": {
            "hasElectricity": True,
            "hasGas": False,
            "hasHeat": False,
        },
    }


def write_update(
    offer: Offer, resource_id: str, now: datetime, zone: tzinfo
) -> dict[str, Any]:
    """Return a TimeShifterUpdate."""
    valid = window(offer)
    return {
        "resourceId": resource_id,
        "controlSpaceUpdateId": update_id(offer),
        "timestamp": local_time(now, zone),
        "validFrom": local_time(valid.start, zone),
        "endBefore": local_time(valid.end, zone),
        "allocationDelay": iso_duration(offer.latency),
        "timeShifterProfiles": [
            {
                "id": index,
                "maxIntervalBefore": iso_duration(part.max_gap),
                "commodityForecast": {
                    "electricity": [
                        {
                            "duration": iso_duration(each.duration),
                            "mean": each.watts,
                            "standardDeviation": each.deviation,
                        }
                        for each in elements(part)
                    ]
                },
            }
            for index, part in enumerate(offer.all_parts)
        ],
    }


def read_allocation(message: object, read_time: ReadTime) -> Instruction:
    """Return what a TimeShifterAllocation asks for."""
    update = _field(message, "controlSpaceUpdateId")
    given = _field(message, _ALLOCATIONS)
    entries = given if isinstance(given, list | tuple) else [given]
    starts = read_starts(
        ((_field(x, "sequentialProfileId"), _field(x, "startTime")) for x in entries),
        read_time,
    )
    resource = message.get("resourceId") if isinstance(message, Mapping) else None
    return Instruction(
        _identifier(update), starts, None if resource is None else _identifier(resource)
    )


def read_starts(
    entries: Iterable[tuple[object, object]], read_time: ReadTime
) -> dict[int, datetime]:
    """Return each profile's start. There must be one at least, and none twice."""
    starts: dict[int, datetime] = {}
    for number, start in entries:
        index = read_index(number, "profile number")
        if index in starts:
            raise RefusedError("efi_profile_twice", number=index)
        starts[index] = read_time(start)
    if not starts:
        raise RefusedError("efi_no_profile")
    return starts


def read_index(value: object, field: str) -> int:
    """Return a small whole number, which may come as text or as 1.0."""
    try:
        index = float(value) if isinstance(value, str) else value
    except ValueError:
        index = None
    if isinstance(index, float) and index.is_integer():
        index = int(index)
    if type(index) is int and 0 <= index <= _MOST_PROFILES:
        return index
    raise RefusedError(
        "message_not_whole", field=field, min=0, max=_MOST_PROFILES, value=brief(value)
    )


def _field(message: object, name: str) -> object:
    if not isinstance(message, Mapping) or message.get(name) is None:
        raise RefusedError("message_missing_field", field=name)
    return message[name]


def _identifier(value: object) -> str:
    return value.strip()[:100] if isinstance(value, str) else brief(value)
