"""A waiting run as a choice between starts."""

from dataclasses import replace
from datetime import datetime
from typing import Final, NamedTuple

from ..model.offer import Offer
from ..model.slices import SLICE, SLICE_HOURS, boundaries, slices_in
from ..planning.needs import RunNeed, RunOption
from ..planning.outlook import Outlook

# Less than this is not worth cutting a plug for, or moving a start that was announced.
MIN_GAIN: Final = 0.01
MIN_GAIN_SHARE: Final = 0.02


class MovableRun(NamedTuple):
    """A run that may start at any instant that its offer allows."""

    offer: Offer
    high_kwh: tuple[float, ...]
    """Its worst case, in each slice from its start."""
    incumbent: datetime | None
    """The start that another has to beat, if there is one."""


def candidate_starts(
    now: datetime, offer: Offer, incumbent: datetime | None
) -> list[datetime]:
    """Return the starts worth pricing, in order.

    Cost is linear between boundaries, so the least lies on one or on an edge.
    """
    starts = {
        offer.start_from(now),
        offer.latest_start,
        *(
            edge
            for closed in offer.closed_starts
            for edge in (closed.start, closed.end)
        ),
        *boundaries(offer.earliest_start, offer.latest_start),
    }
    allowed = {each for each in starts if each >= now and offer.allows_start(each)}
    return sorted(allowed | {incumbent} if incumbent else allowed) or [now]


def run_need(
    outlook: Outlook, offer: Offer, starts: list[datetime], incumbent: datetime | None
) -> RunNeed:
    """Return a run's options, of which all but the incumbent must gain something."""
    aligned = [
        each / SLICE_HOURS
        for each in offer.baseline.energy_by_slice(offer.baseline.start)
    ]

    def option(start: datetime, penalty: float = 0.0) -> RunOption:
        first = outlook.index(start)
        if first and start == outlook.edges[first]:
            return RunOption(first, aligned[: len(outlook) - first], penalty)
        moved = replace(offer.baseline, start=start)
        end = first + slices_in(moved.duration + SLICE)
        return RunOption(first, outlook.power_of(moved)[first:end], penalty)

    penalty = 0.0
    if incumbent:
        kept = option(incumbent)
        cost = sum(
            power * outlook.hours[index] * outlook.buy[index]
            for index, power in enumerate(kept.power_kw, kept.first)
        )
        penalty = max(MIN_GAIN, MIN_GAIN_SHARE * abs(cost))
    return RunNeed(
        options=[option(each, 0.0 if each == incumbent else penalty) for each in starts]
    )
