"""Offers and schedules as LoadFlex's actions show them."""

from datetime import datetime, tzinfo
from typing import Any

from ..model.daily import Period
from ..model.offer import Offer, OfferPart, OfferSlice
from ..model.schedule import Schedule
from ..model.slices import MINUTE


def local_time(instant: datetime, zone: tzinfo) -> str:
    """Return an instant in ISO 8601, with the local offset."""
    return instant.astimezone(zone).isoformat()


def native_offer(
    offer: Offer, schedule: Schedule | None, device_id: str, zone: tzinfo
) -> dict[str, Any]:
    """Return an offer, with the schedule that answers it if one does."""
    return {
        "id": offer.id,
        "device_id": device_id,
        "state": str(offer.state),
        "created_at": local_time(offer.created_at, zone),
        "earliest_start": local_time(offer.earliest_start, zone),
        "latest_start": local_time(offer.latest_start, zone),
        "respond_by": local_time(offer.respond_by, zone),
        "closed_starts": _closed(offer.closed_starts, zone),
        "slices": _slices(offer.slices),
        "min_total_kwh": offer.min_total_kwh,
        "max_total_kwh": offer.max_total_kwh,
        "baseline": native_schedule(offer.baseline, zone),
        "schedule": native_schedule(schedule, zone) if schedule else None,
    } | (
        {
            "latency_seconds": offer.latency.total_seconds(),
            "end_before": local_time(offer.end_before, zone),
            "parts": [_part(*each, zone) for each in enumerate(offer.parts, 1)],
        }
        if offer.parts
        else {}
    )


def _part(number: int, part: OfferPart, zone: tzinfo) -> dict[str, Any]:
    return {
        "part": number,
        "name": part.name,
        "state": str(part.state),
        "minutes": part.duration / MINUTE,
        "max_gap_minutes": part.max_gap / MINUTE,
        "start": part.start and local_time(part.start, zone),
        "end": part.end and local_time(part.end, zone),
        "latest_start": part.bounds and local_time(part.bounds.end, zone),
        "closed_starts": _closed(part.closed_starts, zone),
        "slices": _slices(part.slices),
    }


def _closed(periods: tuple[Period, ...], zone: tzinfo) -> list[dict[str, str]]:
    return [
        {"after": local_time(each.start, zone), "before": local_time(each.end, zone)}
        for each in periods
    ]


def _slices(slices: tuple[OfferSlice, ...]) -> list[dict[str, float]]:
    return [
        {"min_kwh": x.min_kwh, "max_kwh": x.max_kwh, "spread_kwh": x.spread_kwh}
        for x in slices
    ]


def native_schedule(schedule: Schedule, zone: tzinfo) -> dict[str, Any]:
    """Return a schedule."""
    return {
        "start": local_time(schedule.start, zone),
        "end": local_time(schedule.end, zone),
        "source": str(schedule.source),
        "steps": [
            {"minutes": step.duration / MINUTE}
            | (
                {"energy_kwh": step.energy_kwh}
                if step.temperature is None
                else {"temperature": step.temperature}
            )
            for step in schedule.steps
        ],
    }
