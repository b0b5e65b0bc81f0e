"""The waiting parts of a declared run as choices between starts."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from ...model.offer import Offer
from ...model.schedule import Schedule
from ...model.sequence import back_to_back, schedule_of, waiting
from ...model.slices import SLICE, slices_in
from ...planning.needs import RunNeed, RunOption, SequenceNeed
from ...planning.outlook import Outlook
from ..job_need import candidate_starts, run_need


class PartChoices:
    """The starts worth pricing for each part that waits."""

    def __init__(self, outlook: Outlook, offer: Offer, *, may_go_now: bool) -> None:
        self._outlook, self._offer = outlook, offer
        self._parts: dict[int, tuple[Offer, list[datetime], datetime | None]] = {}
        soonest = outlook.now + offer.latency
        first = soonest if may_go_now else offer.start_from(soonest)
        for index, earliest in back_to_back(offer.parts, first).items():
            part = offer.parts[index]
            alone = replace(offer, baseline=Schedule(earliest, part.steps))
            incumbent = part.allocated
            if self._parts and part.bounds:
                alone = replace(
                    alone,
                    earliest_start=earliest,
                    latest_start=max(earliest, part.bounds.end),
                    closed_starts=part.closed_starts,
                )
            elif may_go_now:
                incumbent = soonest
            elif incumbent:
                incumbent = part.start
            starts = candidate_starts(soonest, alone, incumbent)
            self._parts[index] = alone, starts, incumbent

    @property
    def need(self) -> SequenceNeed:
        """What the planner is asked."""
        needs = [self._run_need(*each) for each in self._parts.values()]
        parts = self._offer.parts
        running = schedule_of(parts[: waiting(parts)[0]])
        if any(drawn := self._outlook.power_of(running)):
            # The home's load leaves out a device with a need, so add its running part.
            needs[0] = RunNeed(options=[_on_top(x, drawn) for x in needs[0].options])
        # The unused part of a part's last slice already counts towards the gap.
        gaps = [
            max((parts[b].max_gap - (-parts[a].duration % SLICE)) // SLICE, 0)
            for a, b in pairwise(self._parts)
        ]
        return SequenceNeed(parts=needs, max_gaps=gaps)

    def chosen(self, options: list[int]) -> dict[int, datetime]:
        """Return the starts that the planner's options stand for."""
        return {
            index: starts[option]
            for (index, (_, starts, _)), option in zip(
                self._parts.items(), options, strict=True
            )
        }

    def _run_need(
        self, alone: Offer, starts: list[datetime], incumbent: datetime | None
    ) -> RunNeed:
        """Return options that end with the part, since their ends bound the gaps."""
        outlook, duration = self._outlook, alone.baseline.duration
        options = run_need(outlook, alone, starts, incumbent).options
        into = [(each - outlook.edges[1]) % SLICE for each in starts]
        return RunNeed(
            options=[
                replace(each, power_kw=each.power_kw[: slices_in(offset + duration)])
                for each, offset in zip(options, into, strict=True)
            ]
        )


def _on_top(option: RunOption, drawn: list[float]) -> RunOption:
    own = [0.0] * option.first + list(option.power_kw)
    return RunOption(
        0, [a + b for a, b in zip(own, drawn, strict=False)], option.penalty
    )
