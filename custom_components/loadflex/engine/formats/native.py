"""Offers and schedules as LoadFlex's actions show them."""

from datetime import datetime, tzinfo
from typing import Any

from ..grid import MINUTE
from ..offer import Offer
from ..schedule import Schedule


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
        "closed_starts": [
            {
                "after": local_time(each.start, zone),
                "before": local_time(each.end, zone),
            }
            for each in offer.closed_starts
        ],
        "slices": [
            {
                "min_kwh": each.min_kwh,
                "max_kwh": each.max_kwh,
                "spread_kwh": each.spread_kwh,
            }
            for each in offer.slices
        ],
        "min_total_kwh": offer.min_total_kwh,
        "max_total_kwh": offer.max_total_kwh,
        "baseline": native_schedule(offer.baseline, zone),
        "schedule": native_schedule(schedule, zone) if schedule else None,
    }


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
