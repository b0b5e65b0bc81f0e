"""The offer for a run that can only be moved as a whole."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ..model.daily import DailyWindow, Period
from ..model.offer import Offer, OfferSlice
from ..model.profile import Profile
from ..model.schedule import Schedule, Source, energy_steps
from ..model.slices import next_boundary


@dataclass(frozen=True, slots=True)
class JobTerms:
    """How far a run may be moved."""

    max_delay: timedelta
    notification: timedelta
    start_by: datetime | None = None
    finish_by: datetime | None = None
    quiet_hours: DailyWindow | None = None
    latency: timedelta = timedelta()


def job_offer(
    offer_id: str,
    device_id: str,
    created_at: datetime,
    profile: Profile,
    terms: JobTerms,
) -> Offer | None:
    """Return the offer for a run, or None if there is no room to move it."""
    earliest = next_boundary(created_at + terms.latency)
    latest = earliest + terms.max_delay
    if terms.start_by:
        latest = min(latest, terms.start_by)
    if terms.finish_by:
        latest = min(latest, terms.finish_by - profile.longest)

    closed: list[Period] = []
    for period in closed_starts(earliest, latest, profile.longest, terms.quiet_hours):
        if period.start < earliest:
            earliest = period.end
        elif period.end > latest:
            latest = min(latest, period.start)
        else:
            closed.append(period)
    if latest <= earliest:
        return None

    energies = [round(energy, 4) for energy in profile.mean_kwh]
    offer = Offer(
        id=offer_id,
        device_id=device_id,
        created_at=created_at,
        earliest_start=earliest,
        latest_start=latest,
        respond_by=latest,
        slices=tuple(
            OfferSlice(energy, energy, round(spread, 4))
            for energy, spread in zip(energies, profile.spread_kwh, strict=True)
        ),
        min_total_kwh=round(sum(energies), 4),
        max_total_kwh=round(sum(energies), 4),
        baseline=Schedule(earliest, energy_steps(energies), Source.DEVICE),
        closed_starts=tuple(closed),
    )
    # Without an answer the run starts when the answer was due, so that must be allowed.
    return replace(offer, respond_by=offer.start_until(earliest + terms.notification))


def closed_starts(
    earliest: datetime,
    latest: datetime,
    length: timedelta,
    quiet_hours: DailyWindow | None,
) -> list[Period]:
    """Return the periods in which a start would make the run touch quiet hours."""
    if quiet_hours is None:
        return []
    closed: list[Period] = []
    for quiet in quiet_hours.periods(earliest, latest + length):
        start = quiet.start - length
        if closed and start < closed[-1].end:
            start = closed.pop().start
        closed.append(Period(start, quiet.end))
    return closed
