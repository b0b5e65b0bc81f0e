"""Whether a device followed an outside schedule, and what that changed."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Final, Self

from mashumaro import DataClassDictMixin

from ..model.offer import Offer
from ..model.schedule import Schedule
from ..model.sequence import back_to_back, schedule_of
from ..model.slices import HOUR, SLICE, slices_in
from ..model.validation import ENERGY_TOLERANCE_KWH
from .rewards_contract import Quantities

LEAST_DEVIATION_KWH: Final = 0.001
# Without a contract's limit, a device must come nearer to its schedule than to its
# baseline. A moved run need only take place, since its programme was not known.
NEARER: Final = 0.5
TOOK_PLACE: Final = 0.25


@dataclass(kw_only=True)
class Watch(DataClassDictMixin):
    """A schedule beside its baseline, and what the device has taken of it so far."""

    offer_id: str
    schedule: Schedule
    baseline: Schedule
    """For a run that can be moved, from the schedule's start."""
    start_deviation: float
    start: datetime
    end: datetime
    counted_until: datetime
    taken_kwh: list[float]
    power_kw: float | None = None
    obeying: bool = False

    @classmethod
    def begin(cls, now: datetime, offer: Offer, schedule: Schedule) -> Self | None:
        """Return the watch over a schedule, or None if it has no baseline."""
        if any(step.energy_kwh is None for step in schedule.steps):
            return None
        baseline = offer.baseline
        moved = timedelta()
        if offer.parts:
            # Its parts are only moved, each by its own time.
            usual = back_to_back(offer.parts, baseline.start)
            shifts = (abs(at - usual[i]) for i, at in schedule.parts if i in usual)
            baseline, moved = schedule, max(shifts, default=moved)
        elif offer.allows_start(schedule.start):
            moved = abs(schedule.start - baseline.start)
            baseline = replace(baseline, start=schedule.start)
        start = max(schedule.start, baseline.start)
        end = min(schedule.end, baseline.end)
        if end <= max(start, now):
            return None
        start = max(start, now)
        return cls(
            offer_id=offer.id,
            schedule=schedule,
            baseline=baseline,
            start_deviation=moved / SLICE,
            start=start,
            end=end,
            counted_until=start,
            taken_kwh=[0.0] * slices_in(end - start),
        )

    def is_under_way(self, now: datetime, offer: Offer) -> bool:
        """Return whether it is of a declared run, and its first part has been due."""
        due = self.schedule.start - offer.latency <= now
        return due and offer.id == self.offer_id and offer.has_begun

    def follow_parts(self, offer: Offer) -> None:
        """Watch a declared run to its end. Its own schedule drops what has begun."""
        parts = (each for each in offer.parts if each.end and each.end > self.start)
        if run := schedule_of(parts):
            self.schedule = self.baseline = replace(run, sender=self.schedule.sender)
            self.end = max(run.end, self.counted_until)
            more = slices_in(self.end - self.start) - len(self.taken_kwh)
            self.taken_kwh += [0.0] * more

    def read(self, now: datetime, power_kw: float | None, *, obeying: bool) -> None:
        """Count the time until now, and take what holds from then on."""
        until = min(now, self.end)
        while (since := self.counted_until) < until:
            index = (since - self.start) // SLICE
            self.counted_until = min(until, self.start + (index + 1) * SLICE)
            if self.power_kw is None:
                assumed = self.schedule if self.obeying else self.baseline
                energy = _energy(assumed, since, self.counted_until)
            else:
                energy = self.power_kw * ((self.counted_until - since) / HOUR)
            self.taken_kwh[index] += energy
        self.power_kw, self.obeying = power_kw, obeying

    def result(self, imbalance_limit_kwh: float | None) -> Quantities:
        """Return what the part that has passed counts for."""
        asked, usual = self._so_far(self.schedule), self._so_far(self.baseline)
        if not asked:
            return Quantities()
        slices = list(zip(asked, usual, self.taken_kwh, strict=False))
        deviations = [abs(want - base) for want, base, _ in slices]
        changed = max(deviations) > LEAST_DEVIATION_KWH
        imbalance = sum(abs(got - want) for want, _, got in slices)
        taken = abs(sum(self.taken_kwh))
        if imbalance_limit_kwh is not None:
            followed = imbalance / len(slices) <= imbalance_limit_kwh
        elif changed:
            followed = imbalance <= max(NEARER * sum(deviations), ENERGY_TOLERANCE_KWH)
        else:
            followed = taken >= TOOK_PLACE * abs(sum(asked))
        if not followed:
            return Quantities(not_followed=1)
        if not (changed or self.start_deviation):
            return Quantities()
        delivered = sum(
            abs(sorted((want, base, got))[1] - base) for want, base, got in slices
        )
        return Quantities(
            activations=1,
            start_deviation=self.start_deviation,
            energy_deviation_kwh=sum(deviations),
            activated_kwh=max(delivered, taken) if self.start_deviation else delivered,
        )

    def _so_far(self, schedule: Schedule) -> list[float]:
        count = slices_in(self.counted_until - self.start)
        starts = (self.start + index * SLICE for index in range(count))
        return [
            _energy(schedule, each, min(each + SLICE, self.counted_until))
            for each in starts
        ]


def _energy(schedule: Schedule, since: datetime, until: datetime) -> float:
    return sum(
        step.power_kw * max((min(until, at + step.duration) - max(since, at)) / HOUR, 0)
        for at, step in schedule.timed_steps()
    )
