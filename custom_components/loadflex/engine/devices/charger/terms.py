"""What a charge with a deadline offers, and which schedules keep that deadline."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Final

from ...model.daily import DailyWindow
from ...model.errors import RefusedError
from ...model.offer import Offer, OfferSlice
from ...model.schedule import Schedule, energy_steps
from ...model.slices import HOUR, MINUTE, SLICE, SLICE_HOURS, next_boundary
from ...model.validation import ENERGY_TOLERANCE_KWH
from .curve import EFFICIENCY, Demand, gained

_DIGITS: Final = 4
_NAMEPLATE_MARGIN: Final = 1.05


@dataclass(frozen=True, kw_only=True)
class ChargeTerms:
    """The limits on a charge that may be split."""

    demand: Demand
    deadline: datetime
    window: DailyWindow
    max_kw: float
    has_target: bool
    discharge_kw: float = 0.0
    spare_kwh: float = 0.0
    """What the car may give back before it has charged."""

    def offer(self, offer_id: str, device_id: str, now: datetime) -> Offer | None:
        """Return the offer from the next slice on, or None if there is no room."""
        start, demand = next_boundary(now), self.demand
        end = min(self.deadline, self.window.closes_at(now) or self.deadline)
        count = (end - start) // SLICE
        if count < 1 or start + demand.duration >= self.deadline:
            return None
        # No slice may promise more than the latest possible charge takes in it.
        last_start = self.deadline - demand.duration
        behind = [
            demand.taken_in((start + index * SLICE - last_start) / HOUR)
            for index in range(count + 1)
        ]
        at_once = [*demand.slices(), *[0.0] * count][:count]
        most = [
            max(demand.after(taken).taken_in(SLICE_HOURS), energy)
            for taken, energy in zip(behind, at_once, strict=False)
        ]
        # Limit discharge so that any order keeps the minimum charge and the deadline.
        slack = min((last_start - start) / HOUR * demand.power_kw, self.spare_kwh)
        given = min(self.discharge_kw * SLICE_HOURS, slack * EFFICIENCY**2 / count)
        losses = given * count * (1 / EFFICIENCY**2 - 1)
        if behind[-1] + losses > sum(at_once):
            given = losses = 0.0
        baseline = [round(each, _DIGITS) for each in at_once]
        least = round(0.0 - given, _DIGITS)
        slices = (OfferSlice(least, round(each, _DIGITS)) for each in most)
        return replace(
            Offer.at_next_boundary(offer_id, device_id, now, slices, baseline),
            min_total_kwh=round(behind[-1] + losses, _DIGITS),
            max_total_kwh=round(demand.missing_kwh, _DIGITS),
        )

    def checked(self, schedule: Schedule) -> Schedule:
        """Return a schedule filled in, or refuse it for the limit that it breaks."""
        closes = self.window.closes_at(schedule.start)
        if not schedule.steps:
            energies = self.demand.slices() or [0.0]
            if closes:
                energies = energies[: max((closes - schedule.start) // SLICE, 1)]
            schedule = replace(schedule, steps=energy_steps(energies))
        if any(step.energy_kwh is None for step in schedule.steps):
            raise RefusedError("energy_only")
        if not self.window.holds(schedule.start, schedule.end):
            raise RefusedError(
                "charge_outside_window",
                start=f"{self.window.start:%H:%M}",
                end=f"{self.window.end:%H:%M}",
            )
        self._check_powers(schedule)
        self._check_levels(schedule)
        return schedule

    def _check_powers(self, schedule: Schedule) -> None:
        for number, step in enumerate(schedule.steps, 1):
            hours = step.duration / HOUR
            least = -self.discharge_kw * hours - ENERGY_TOLERANCE_KWH
            most = self.max_kw * _NAMEPLATE_MARGIN * hours + ENERGY_TOLERANCE_KWH
            if not least <= (step.energy_kwh or 0.0) <= most:
                raise RefusedError(
                    "charge_power_out_of_range",
                    number=number,
                    power=step.power_kw,
                    min=0.0 - self.discharge_kw,
                    max=self.max_kw,
                )

    def _check_levels(self, schedule: Schedule) -> None:
        demand, total = self.demand, 0.0
        self._check_in_time(schedule.start, total)
        for start, step in schedule.timed_steps():
            energy = gained(step.energy_kwh or 0.0)
            end = start + step.duration
            if start < self.deadline < end:
                part = (self.deadline - start) / step.duration
                self._check_in_time(self.deadline, total + energy * part)
            total += energy
            self._check_in_time(end, total)
            if -total * EFFICIENCY**2 > self.spare_kwh + ENERGY_TOLERANCE_KWH:
                raise RefusedError("charge_below_minimum", limit=self.spare_kwh)
            # The slice in which the target is reached may be a whole one.
            most = demand.missing_kwh + self.max_kw * SLICE_HOURS + ENERGY_TOLERANCE_KWH
            if self.has_target and total > most:
                raise RefusedError(
                    "charge_above_target", energy=total, limit=demand.missing_kwh
                )

    def _check_in_time(self, instant: datetime, gained_kwh: float) -> None:
        left = self.demand.after(gained_kwh)
        possible = left.taken_in((self.deadline + MINUTE - instant) / HOUR)
        if left.missing_kwh - possible > 2 * ENERGY_TOLERANCE_KWH:
            raise RefusedError(
                "charge_misses_ready_by",
                limit=self.deadline,
                energy=left.missing_kwh
                - left.taken_in((self.deadline - instant) / HOUR),
            )
