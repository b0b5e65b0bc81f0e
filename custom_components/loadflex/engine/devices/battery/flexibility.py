"""A battery's part in an event. Left to follow the home, it cancels others' parts."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cached_property
from math import copysign, inf
from typing import Final, override

import numpy as np
from numpy.typing import NDArray

from ...model.leeway import Harm
from ...model.schedule import Schedule, Source
from ...model.slices import HOUR
from ..resource import (
    NO_TIME,
    NOTHING_KW,
    Course,
    Direction,
    Event,
    Hold,
    Minutes,
    Powers,
    Resource,
    steady,
)
from . import Battery
from .balance import NOISE_KW
from .model import Grip
from .store import RELEASE
from .wishes import kept_kw

type Flags = NDArray[np.bool_]

_SUN_REMEMBERED: Final = 30
"""For how many minutes spare solar power turns a hold into normal operation."""
_TAPER_FROM: Final = 0.9
"""Above this charge, many batteries take less than they are told to."""


class Storage(Resource[Battery]):
    """Simulates the battery by the minute, with one array row for each scenario.

    A scenario pairs a load of the home (usual, lowest, highest, or one at which the
    battery's response bends) with a way it may behave. Row 0 is the expected one.
    """

    harm = Harm.STORAGE

    def __init__(
        self,
        device: Battery,
        minutes: Minutes,
        load: Course,
        sunny: Flags,
    ) -> None:
        super().__init__(device, minutes)
        self._store = device.store
        top = self._store.max_kwh
        sure = min(top, _TAPER_FROM * self._store.hardware.capacity_kwh)
        exact, _ = self._told(dead_band=False)
        kept, self._takes_surplus = self._told(dead_band=True)
        ways = [(kept, top), (exact, sure)]
        if (gives_way := self._after_sun(sunny) & self._takes_surplus).any():
            ways.append((np.where(gives_way & (exact == 0), np.nan, exact), top))
        loads = [*load, *self._bends(load)]
        self._load = np.tile(loads, (len(ways), 1))
        self._forced = np.array([forced for forced, _ in ways for _ in loads])
        self._tops = [most for _, most in ways for _ in loads]
        wish = self._planned(slice(None), self._load)
        self._drawn, self._kwh = self._flow(wish)
        # A brief extreme load may meet the charge that any other scenario leaves.
        moves = np.where(
            wish < 0, self._may(-1, self._store.min_kwh), self._may(1, top)
        )
        follows = np.isnan(self._forced) & moves
        self._drawn[1:] = np.where(follows, wish, self._drawn)[1:]

    @cached_property
    @override
    def course(self) -> Course:
        drawn = self._drawn
        return Course(drawn[0], drawn.min(axis=0), drawn.max(axis=0))

    def _bends(self, load: Course) -> Iterator[Powers]:
        """Yield the loads between the extremes at which its response bends."""
        hardware = self._store.hardware
        bends_kw = -hardware.charge_kw, 0.0, hardware.discharge_kw
        for bend_kw in bends_kw if hardware.follows_home else ():
            if ((load.low < bend_kw) & (bend_kw < load.high)).any():
                yield np.clip(bend_kw, load.low, load.high)

    def _may(self, sign: int, limit_kwh: float) -> Flags:
        """Return for each minute whether any scenario leaves it clear of a limit."""
        left: Powers = (sign * (limit_kwh - self._kwh[:, :-1])).max(axis=0)
        return left > RELEASE * self._store.hardware.capacity_kwh

    def _after_sun(self, sunny: Flags) -> Flags:
        """Return the minutes that closely follow a solar surplus."""
        seen = np.convolve(sunny, np.ones(_SUN_REMEMBERED))[: len(sunny)] > 0
        seen[:_SUN_REMEMBERED] |= self._store.balance.low_kw < -NOISE_KW
        return seen

    def _told(self, *, dead_band: bool) -> tuple[Powers, Flags]:
        """Return each minute's forced power, or NaN, and whether solar may add."""
        state, minutes = self.device.state, self.minutes
        hardware, power_kw = self._store.hardware, state.forced_kw
        forced, takes = np.full(minutes.count, np.nan), np.zeros(minutes.count, bool)
        if (course := state.course) and not self.device.hands_off:
            for index, grip in enumerate(course.grip):
                span = minutes.span(course.edge(index), course.edge(index + 1))
                if not forced[span].size:
                    continue
                if grip is Grip.FREE:
                    power_kw = None
                    continue
                before = power_kw if dead_band else None
                forced[span] = power_kw = kept_kw(
                    hardware, before, course.power_kw[index]
                )
                takes[span] = grip is Grip.AT_LEAST and hardware.follows_home
        if schedule := state.schedule:
            span = minutes.span(schedule.start, schedule.end)
            own = schedule.source is Source.DEVICE
            forced[span] = np.nan if own else minutes.sample(schedule)[span]
            takes[span] = False
        return forced, takes

    def _planned(self, span: slice, load: Powers) -> Powers:
        """Return its power at a load of the home, if it takes no part in the event."""
        wish = self._wish(self._forced[:, span], load)
        more = np.maximum(wish, self._wish(np.nan, load))
        return np.where(self._takes_surplus[span], more, wish)

    def _wish(self, forced: Powers | float, load: Powers) -> Powers:
        """Return its power at a load of the home, if it is neither full nor empty."""
        hardware, limits = self._store.hardware, self.device.state.limits
        own = np.clip(-load, -hardware.discharge_kw, hardware.charge_kw)
        own *= hardware.follows_home
        barred = np.isnan(forced) | np.zeros(load.shape, bool)
        if not limits.allow_grid_export:
            barred |= (forced < 0) & (load + forced < 0)
        if not limits.allow_grid_charging:
            barred |= (forced > 0) & (load + forced > 0)
        return np.where(barred, own, forced)

    def _flow(self, wish: Powers) -> tuple[Powers, Powers]:
        """Return the power and the charge, kept between the reserve and the maximum."""
        store, drawn, held = self._store, wish.tolist(), []
        least = store.min_kwh
        for row, most in zip(drawn, self._tops, strict=True):
            levels = [store.kwh]
            for index, power in enumerate(row):
                after = levels[-1] + store.hardware.stored(power / 60)
                if after > most if power > 0 else after < least:
                    row[index], after = 0.0, levels[-1]
                levels.append(after)
            held.append(levels)
        return np.array(drawn), np.array(held)

    def respond(
        self,
        event: Event,
        others: Hold,
        want_kw: float = inf,
        tail: timedelta = NO_TIME,
    ) -> Hold:
        """Return its part, given the other devices' parts. It may be negative."""
        until = event.end + tail
        best = alone = self._outcome(event, others, None, None)
        if not self.available or alone.firm_kw >= want_kw:
            return alone
        for forced in self._settings(event, others, until):
            schedule = self._schedule(event, forced, until)
            hold = self._outcome(event, others, forced, schedule)
            if (spare := hold.firm_kw - want_kw) > NOTHING_KW and not np.isnan(forced):
                less = self._settable(forced - event.direction.sign * spare, forced)
                schedule = self._schedule(event, less, until)
                hold = self._outcome(event, others, less, schedule)
            better = (hold.firm_kw - best.firm_kw, hold.first_kw - best.first_kw)
            gains = better[0] > NOTHING_KW or (
                better[0] >= 0 and better[1] > NOTHING_KW
            )
            enough = best is not alone and best.firm_kw >= want_kw - NOTHING_KW
            if gains and not enough and self.device.allows(self.now, schedule):
                best = hold
        return best

    def _settings(self, event: Event, others: Hold, until: datetime) -> Iterator[float]:
        """Yield settings to try: the most it can sustain, a hold, normal operation."""
        store, span = self._store, self.minutes.span(event.start, event.end)
        hardware, sign = store.hardware, event.direction.sign
        charges = [store.kwh, *self._kwh[:, span.start]]
        # The sensor shows whole per cents.
        doubt = RELEASE * hardware.capacity_kwh
        if event.direction is Direction.UP:
            energy = (min(charges) - store.min_kwh - doubt) * hardware.efficiency
        else:
            top = min(store.max_kwh - doubt, *self._tops)
            energy = (top - max(charges)) / hardware.efficiency
        if powers := hardware.forcible(sign):
            size = min(powers.most_kw, energy / ((until - event.start) / HOUR))
            if not store.may_use_grid(charging=sign > 0):
                spare = (-sign * self._load[:, span]).min() - others.most_kw
                size = min(size, spare)
            if size >= max(powers.least_kw, NOTHING_KW):
                yield sign * float(size)
        if hardware.can_hold:
            yield 0.0
        if hardware.follows_home:
            yield np.nan

    def _settable(self, power_kw: float, otherwise: float) -> float:
        """Return the nearest settable power in the direction of `otherwise`."""
        powers = self._store.hardware.forcible(otherwise)
        if powers is None or not otherwise or power_kw * otherwise <= 0:
            return 0.0 if self._store.hardware.can_hold else otherwise
        return copysign(max(abs(power_kw), powers.least_kw), otherwise)

    def _outcome(
        self,
        event: Event,
        others: Hold,
        forced: float | None,
        schedule: Schedule | None,
    ) -> Hold:
        store, sign = self._store, event.direction.sign
        span = self.minutes.span(event.start, event.end)

        def change(others_kw: float) -> Powers:
            load = self._load[:, span] + sign * others_kw
            wish = (
                self._planned(span, load)
                if forced is None
                else self._wish(forced, load)
            )
            efficiency = store.hardware.efficiency
            gained = np.where(wish > 0, wish * efficiency, wish / efficiency) / 60
            kwh = self._kwh[:, span.start, None] + gained.cumsum(axis=1)
            full = kwh > np.array(self._tops)[:, None] + 1e-6
            stopped = np.where(wish > 0, full, kwh < store.min_kwh)
            drawn: Powers = np.where(stopped, 0.0, wish)
            return sign * (drawn - self._drawn[:, span])

        firm = change(others.firm_kw)
        first = firm if others.first_kw == others.firm_kw else change(others.first_kw)
        return Hold(schedule, float(first[0, 0]), float(firm.min()), float(firm.max()))

    def _schedule(self, event: Event, forced: float, until: datetime) -> Schedule:
        own, length = np.isnan(forced), until - event.start
        step = steady(0.0 if own else forced, length)
        source = Source.DEVICE if own else Source.OUTSIDE
        return Schedule(event.start, (step,), source, event.sender)


def standing_alone(device: Battery, minutes: Minutes) -> Storage:
    """Return a battery's flexibility in a home with no other load."""
    nothing = np.zeros(minutes.count)
    return Storage(device, minutes, Course(nothing, nothing, nothing), nothing > 0)
