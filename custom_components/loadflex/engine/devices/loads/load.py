"""What pumps, curtailable loads and generators share: a level, a power, an offer."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo
from typing import ClassVar, Final, NamedTuple, override

from ...model.daily import Period, merged
from ...model.errors import RefusedError
from ...model.offer import Offer, OfferSlice, OfferState
from ...model.schedule import Schedule, Source, Step
from ...model.slices import HOUR, SLICE, next_boundary, slice_start
from ...money.savings import Shift
from ..steered import SteeredDevice, SteeredState

NO_TIME: Final = timedelta()
OFF_KWH: Final = 0.001
_PLAUSIBLE: Final = 2.0
"""How many times its power a step may ask for, as that power may be a guess."""
_PLAINLY_ON_KW: Final = 4.0
"""A step may always ask for this much: automations send 1 kWh a slice to mean on."""
_STANDBY_KW: Final = 0.002
_MEMORY_HOURS: Final = 4.0


class OfferTerms(NamedTuple):
    """What an offer says."""

    earliest_start: datetime
    latest_start: datetime
    slices: tuple[OfferSlice, ...]
    baseline: tuple[Step, ...]


@dataclass(kw_only=True)
class LoadState(SteeredState):
    """Adds what was learned of its power."""

    learned_kw: float = 0.0
    learned_hours: float = 0.0
    unbooked: Shift | None = None
    """Energy shifted in the present slice, and not yet counted in the savings."""


class Load[StateT: LoadState](SteeredDevice[StateT]):
    """A device with one power, and a control that shows a level from 0 to 1."""

    sign: ClassVar[int] = 1

    def __init__(
        self, device_id: str, zone: tzinfo, state: StateT, rated_kw: float
    ) -> None:
        super().__init__(device_id, zone, state)
        self._rated_kw = rated_kw
        self.level: float | None = None
        self.owners_level: float | None = None
        """The level that it would have without LoadFlex."""
        self._offered_on: object = None

    @abstractmethod
    def _touched(self, now: datetime) -> None:
        """React to a person having set the level."""

    @abstractmethod
    def _terms(self, now: datetime) -> OfferTerms | None:
        """Return what it can offer, if anything."""

    @property
    def full_kw(self) -> float:
        """Its power at the full level: as learned, or else as rated."""
        return self.state.learned_kw or self._rated_kw

    @property
    @override
    def drawn_kw(self) -> float | None:
        return self.power_kw if self.level is None else self.sign * self._drawn_kw()

    def read_control(
        self,
        now: datetime,
        level: float | None,
        owners_level: float | None,
        *,
        by_person: bool = False,
    ) -> None:
        """Take what the control shows, or None if that is not known."""
        with self.taking(now) as moment:
            self.level, self.owners_level = level, owners_level
            if by_person and level is not None:
                self._touched(moment)

    @override
    def read_power(self, now: datetime, power_kw: float | None) -> None:
        # Meters differ in the sign that they give a generator.
        power_kw = None if power_kw is None else abs(power_kw)
        since, due = self.state.counted_until, self.wake_at
        if since and due and since <= now < due:
            # Power readings change no decision, so only count the energy.
            self._count(since, now)
            self.state.counted_until, self.power_kw = now, power_kw
        else:
            super().read_power(now, power_kw)

    def _drawn_kw(self) -> float:
        """Return its power now. A reading may stay stale after switching off."""
        if not self.level:
            return 0.0
        return self.full_kw * self.level if self.power_kw is None else self.power_kw

    def _learn(self, duration: timedelta) -> None:
        state, hours = self.state, duration / HOUR
        if hours and self.level and self.power_kw and self.power_kw > _STANDBY_KW:
            error = self.power_kw / self.level - state.learned_kw
            state.learned_kw += error * hours / (state.learned_hours + hours)
            state.learned_hours = min(state.learned_hours + hours, _MEMORY_HOURS)

    def _shift(self, at: datetime, extra_kwh: float, extra_cost: float = 0.0) -> None:
        self._book(at)
        so_far = self.state.unbooked or Shift(slice_start(at), 0.0)
        self.state.unbooked = Shift(
            so_far.slice_start,
            so_far.extra_kwh + extra_kwh,
            so_far.extra_cost + extra_cost,
        )

    def _book(self, now: datetime) -> None:
        """Queue the shifted energy for the savings once its slice is over."""
        shift = self.state.unbooked
        if shift and shift.slice_start != slice_start(now):
            self.shifts.append([shift])
            self.state.unbooked = None

    def _require_energy(self, schedule: Schedule, sign: int) -> None:
        for number, step in enumerate(schedule.steps, 1):
            if step.energy_kwh is None:
                raise RefusedError("energy_only")
            if sign * step.energy_kwh < -OFF_KWH:
                if sign < 0:
                    raise RefusedError("only_generates", number=number)
                raise RefusedError("only_consumes", number=number)
            most_kw = max(
                max(self.full_kw, self._rated_kw) * _PLAUSIBLE, _PLAINLY_ON_KW
            )
            if abs(step.energy_kwh) > most_kw * (step.duration / HOUR) + OFF_KWH:
                raise RefusedError(
                    "load_power_too_high",
                    number=number,
                    power=abs(step.power_kw),
                    limit=self.full_kw,
                )

    def _require_window(self, periods: Iterable[Period]) -> None:
        window = self.window
        for period in periods:
            if not window.holds(period.start, period.end):
                raise RefusedError(
                    "load_outside_window",
                    time=window.closes_at(period.start) or period.start,
                    start=f"{window.start:%H:%M}",
                    end=f"{window.end:%H:%M}",
                )

    def _open_slices(self, start: datetime, most: int) -> int:
        """Return how many whole slices from a start lie inside the window."""
        if self.window.all_day:
            return most
        closing = self.window.closes_at(start)
        return min((closing - start) // SLICE, most) if closing else 0

    @override
    def _update_offer(self, now: datetime) -> None:
        state = self.state
        offer, schedule = state.offer, state.schedule
        if offer and offer.state in (OfferState.ASSIGNED, OfferState.RUNNING):
            self._offered_on = None
            if schedule:
                if schedule.start <= now and offer.is_open:
                    self._mark_offer(OfferState.RUNNING)
                return
            self._mark_offer(OfferState.CANCELLED if offer.is_open else OfferState.DONE)
        basis = (next_boundary(now), state.limits, schedule, self._offer_basis(now))
        if basis != self._offered_on:
            self._offered_on = basis
            self._renew_offer(
                now, None if schedule or self.hands_off else self._terms(now)
            )

    def _offer_basis(self, now: datetime) -> tuple[object, ...]:
        """Return what else renews the offer when it changes, beside time and limits."""
        return (self.level, self.owners_level, self.barred(now))

    def _renew_offer(self, now: datetime, terms: OfferTerms | None) -> None:
        offer = self.state.offer
        if terms is None:
            if offer and offer.is_open:
                late = offer.respond_by <= now
                self._mark_offer(OfferState.EXPIRED if late else OfferState.CANCELLED)
            return
        if (
            offer
            and offer.state in (OfferState.OFFERED, OfferState.REJECTED)
            and (offer.earliest_start, offer.latest_start, offer.slices) == terms[:3]
        ):
            return
        self.state.offer = Offer(
            id=self._next_offer_id(now),
            device_id=self.id,
            created_at=now,
            earliest_start=terms.earliest_start,
            latest_start=terms.latest_start,
            respond_by=terms.earliest_start,
            slices=terms.slices,
            min_total_kwh=sum(each.min_kwh for each in terms.slices),
            max_total_kwh=sum(each.max_kwh for each in terms.slices),
            baseline=Schedule(terms.earliest_start, terms.baseline, Source.DEVICE),
        )


def boundary_from(instant: datetime) -> datetime:
    """Return the first slice boundary at or after an instant."""
    return instant if instant == slice_start(instant) else next_boundary(instant)


def clipped(periods: Iterable[Period], start: datetime, end: datetime) -> list[Period]:
    """Return the parts of periods that lie between two instants."""
    return merged(Period(max(p.start, start), min(p.end, end)) for p in periods)


def length(periods: Iterable[Period]) -> timedelta:
    """Return the time that periods take together."""
    return sum((each.end - each.start for each in periods), NO_TIME)


def with_power(schedule: Schedule, power_kw: Callable[[Step], float]) -> Schedule:
    """Return a schedule with the energy that the device will really take."""
    steps = (
        Step(step.duration, power_kw(step) * (step.duration / HOUR))
        for step in schedule.steps
    )
    return replace(schedule, steps=tuple(steps))


def two_powers(
    span: Period, periods: Sequence[Period], inside_kw: float, outside_kw: float = 0.0
) -> Schedule:
    """Return a schedule with one power inside some periods and another between."""
    inside = clipped(periods, span.start, span.end)
    edges = [span.start, *(at for p in inside for at in (p.start, p.end)), span.end]
    steps = []
    for index in range(len(edges) - 1):
        if (duration := edges[index + 1] - edges[index]) > NO_TIME:
            power = inside_kw if index % 2 else outside_kw
            steps.append(Step(duration, power * (duration / HOUR)))
    return Schedule(span.start, tuple(steps), Source.DEVICE)
