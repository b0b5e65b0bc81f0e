"""The rules for holding a run until its start: an appliance's, or a whole charge."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Final

from ..model.offer import Offer
from ..model.profile import Profile
from ..model.schedule import Schedule
from ..model.slices import MINUTE
from ..model.status import Reason
from ..planning.needs import Allocation
from ..planning.outlook import Outlook
from .base import Limits
from .job_offer import JobTerms, job_offer

# A cut is only safe near the start, so a run goes ahead if the planner is slower.
PLANNER_PATIENCE: Final = timedelta(seconds=15)
# A window's ends are two entities, which a person sets one after the other.
OTHER_END_FOLLOWS: Final = MINUTE


@dataclass(kw_only=True)
class HeldRun:
    """What a run remembers while it waits."""

    asked_start: datetime | None = None
    """The outside schedule's own start, once a changed limit has moved it."""
    review_at: datetime | None = None
    """When a window of which only one end was changed begins to count."""
    would_start: datetime | None = None
    """What the planner would have chosen, had it been allowed to."""

    def awaits_other_end(self, now: datetime, before: Limits, *, closed: bool) -> bool:
        """Return whether to keep holding in a closed window that was open all day."""
        waits = closed and before.window_start == before.window_end
        self.review_at = now + OTHER_END_FOLLOWS if waits else None
        return waits

    def fitted(self, now: datetime, offer: Offer, schedule: Schedule) -> Schedule:
        """Return an outside schedule, as near to its own start as an offer allows."""
        asked = self.asked_start = self.asked_start or schedule.start
        start = offer.start_from(max(now, offer.start_until(asked)))
        return replace(schedule, start=start)

    def reason_for(self, schedule: Schedule) -> Reason:
        """Return why an outside schedule starts when it does."""
        moved = self.asked_start not in (None, schedule.start)
        return Reason.LIMITS_CHANGED if moved else Reason.OUTSIDE_SCHEDULE


def revised_offer(
    now: datetime, offer: Offer, profile: Profile, terms: JobTerms
) -> Offer | None:
    """Return an offer under changed limits, or None if its time is up."""
    made = job_offer(offer.id, offer.device_id, offer.created_at, profile, terms)
    if made is None or made.latest_start <= now:
        return None
    return replace(made, state=offer.state)


def planned_start(
    offer: Offer, starts: list[datetime], outlook: Outlook, allocation: Allocation
) -> tuple[datetime | None, Reason]:
    """Return the planner's choice of start, or None for at once, and the reason."""
    start = allocation.start or starts[allocation.option or 0]
    if not offer.allows_start(start):
        return None, Reason.NO_GAIN
    first = outlook.index(start)
    estimated = any(outlook.estimated[first : first + len(offer.slices)])
    return start, Reason.CHEAPEST_ESTIMATE if estimated else Reason.CHEAPEST_TIME
