"""A thermostatic device that is switched: by a plug, a select or two scripts."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Final, override

from ...model.commands import Switch
from ...model.daily import Period
from ...model.errors import RefusedError
from ...model.slices import MINUTE
from ...model.status import Reason, Status
from ..steered import Decision
from .band import Band
from .device import Thermostatic
from .interruptions import LATE_TIMER
from .rules import Aim

COMPRESSOR_ON: Final = 10 * MINUTE
COMPRESSOR_OFF: Final = 5 * MINUTE


class PlugThermostatic(Thermostatic):
    """Can only be switched off, unless it runs whenever it has power."""

    _working_since: datetime | None = None

    @property
    @override
    def adjustable(self) -> frozenset[str]:
        unused = {"comfort_below", "comfort_above"}
        if not self.hardware.has_thermometer:
            unused |= {"min_temperature", "max_temperature"}
        if not (self.is_tank and self.hardware.has_thermometer):
            unused |= {"use_hot_cycle", "hot_cycle_temperature"}
        return super().adjustable - unused

    @property
    @override
    def band(self) -> Band | None:
        if not self.hardware.has_thermometer:
            return None
        limits = self.state.limits
        low, high = limits.min_temperature, limits.max_temperature
        usual = self.state.learned.usual_temperature
        if usual is None or self.can_boost:
            usual = (low + high) / 2
        return Band(low, min(max(usual, low), high), high, self.traits.cools)

    @property
    @override
    def can_boost(self) -> bool:
        return self.hardware.runs_when_powered and self.hardware.has_thermometer

    @property
    def _has_compressor(self) -> bool:
        return self.traits.cools or self.hardware.heat_pump

    def read_switch(
        self, now: datetime, *, on: bool | None, owner_on: bool | None, by_person: bool
    ) -> None:
        """Take what the plug shows, and what it would show without LoadFlex."""
        with self.taking(now) as now:  # noqa: PLR1704
            state = self.state
            if by_person and not on:
                state.off_by_hand, state.paused_until = True, None
                state.schedule = state.plan = None
            elif by_person and state.cut:
                self._pause(now)
            if by_person and (state.cut or on != self.owner_on):
                state.cut, state.switched_at = False, now
            if owner_on:
                state.off_by_hand = False
            self.owner_on = None if on is None else owner_on
            self.backstop.read(on=on)
            known = self.hardware.runs_when_powered or on is False
            self.learner.readings.working = on if known else None

    def lose_cut(self, now: datetime) -> None:
        """Note that the plug came back on by itself, as after a power cut."""
        with self.taking(now) as now:  # noqa: PLR1704
            if self.state.cut:
                self.state.cut, self.state.switched_at = False, now
                self.state.resting_until = now + COMPRESSOR_ON

    @override
    def _count(self, since: datetime, until: datetime) -> None:
        super()._count(since, until)
        working = self.learner.working
        self._working_since = (self._working_since or since) if working else None

    def _forbids(self, temperature: float | None) -> bool:
        """Return whether a temperature needs a cut, when the owner allows none."""
        if temperature is None or self.state.limits.max_interruptions_per_day:
            return False
        band = self.band
        return not (
            band and self.can_boost and band.beyond(temperature, band.usual) >= 0
        )

    @override
    def _check_temperature(self, number: int, temperature: float) -> None:
        super()._check_temperature(number, temperature)
        if self._forbids(temperature):
            raise RefusedError("no_interruptions_allowed", number=number)

    @property
    @override
    def _plannable_band(self) -> Band | None:
        band = super()._plannable_band
        if band is None or self.state.limits.max_interruptions_per_day:
            return band
        if not self.can_boost:
            return None
        if band.cools:
            return replace(band, high=band.usual)
        return replace(band, low=band.usual)

    @override
    def _guarded(self, now: datetime, aim: Aim) -> Aim:
        if aim.reason is not Reason.HOT_CYCLE and self._forbids(aim.temperature):
            return Aim(Reason.DAILY_LIMIT)
        # A plug holds any temperature by cutting power, so stop at the band's end.
        if aim.temperature is not None and self.state.spent and not self.can_boost:
            warm = Reason.TOO_WARM if self.traits.cools else Reason.TOO_COLD
            return aim if aim.reason is Reason.HOT_CYCLE else Aim(warm)
        return super()._guarded(now, aim)

    @override
    def _too_soon_to_cut(self, now: datetime, aim: Aim) -> Reason | None:
        if self.state.cut or not self._has_compressor:
            return None
        ends, log = [self.window.closes_at(now)], self.state.interruptions
        if aim.interrupt and log.started and self._continues(now):
            ends.append(log.started + self.state.limits.max_interruption_duration)
        if any(end and end + LATE_TIMER < now + COMPRESSOR_OFF for end in ends):
            return Reason.MINIMUM_OFF_TIME
        free = self._on_until(aim)
        return Reason.MINIMUM_ON_TIME if free and now < free else None

    def _on_until(self, aim: Aim) -> datetime | None:
        """Return when a compressor has run for long enough.

        For an outside schedule, only count from LoadFlex's own last switching.
        """
        starts = [self.state.switched_at]
        if aim.reason is not Reason.OUTSIDE_SCHEDULE:
            starts.append(self._working_since)
        last = max(filter(None, starts), default=None)
        return last and last + COMPRESSOR_ON

    @override
    def _check_switching(self, now: datetime, periods: list[Period]) -> None:
        if not self._has_compressor or not periods:
            return
        state = self.state
        rests = [each.end - each.start for each in periods]
        runs = [after.start - before.end for before, after in pairwise(periods)]
        if state.switched_at and not state.cut:
            runs.append(max(periods[0].start, now) - state.switched_at)
        if min(rests) < COMPRESSOR_OFF or min(runs, default=timedelta.max) < (
            COMPRESSOR_ON
        ):
            raise RefusedError(
                "compressor_times",
                on=COMPRESSOR_ON / MINUTE,
                off=COMPRESSOR_OFF / MINUTE,
            )

    @override
    def _leave_alone(self, now: datetime) -> None:
        self._switch(now, cut=False)

    @override
    def _realise(self, now: datetime, aim: Aim) -> Decision:
        state, reason = self.state, aim.reason
        cut = aim.interrupt or self._is_satisfied(now, aim)
        until = None
        if self._has_compressor and state.cut and not cut and state.switched_at:
            until = state.switched_at + COMPRESSOR_OFF
            if now < until:
                steered = self._push < 0 or state.interruptions.running
                status = Status.INTERRUPTED if steered else Status.IDLE
                return Decision(
                    Switch(on=False), status, Reason.MINIMUM_OFF_TIME, until
                )
        if self._has_compressor and not state.cut:
            until = self._on_until(aim)
            if cut and (obstacle := self._too_soon_to_cut(now, aim)):
                cut, reason = False, obstacle
        self._switch(now, cut=cut)
        status = self._status_of(aim, cut=cut)
        if cut:
            return Decision(Switch(on=False), status, reason)
        asked = self._paused(now) and state.run_now and self.owner_on is False
        drives = asked or (self.can_boost and self.owner_on and not self._blind(now))
        return Decision(Switch(on=True) if drives else None, status, reason, until)

    def _status_of(self, aim: Aim, *, cut: bool) -> Status:
        band, target = self.band, aim.temperature
        fuller = band and target is not None and band.beyond(target, band.usual) > 0
        if self.can_boost and (fuller or aim.reason is Reason.HOT_CYCLE):
            return Status.BOOSTING
        if not cut:
            return self._normal_status
        steered = aim.interrupt or target is not None
        return Status.INTERRUPTED if steered else Status.IDLE

    def _is_satisfied(self, now: datetime, aim: Aim) -> bool:
        """Return whether a thermostat at the aim's temperature would be off."""
        if aim.powered is not None:
            return not aim.powered
        band, temperature = self.band, self.learner.readings.temperature_at(now)
        paused = self._paused(now)
        if band is None or temperature is None or not (self.owner_on or paused):
            return False
        if aim.reason is Reason.HOT_CYCLE and aim.temperature is not None:
            slack = 0.5 if self.state.cut else 0.0
            return self.can_boost and temperature >= aim.temperature - slack
        target = aim.temperature
        if target is None:
            if not self.can_boost:
                return False
            # After an override, power it at once, up to the end of its band.
            target = band.full if paused else band.usual
        on_at, off_at = self._switches_at(band, target)
        level = band.beyond(temperature, band.empty)
        return level > on_at if self.state.cut else level >= off_at

    def _switches_at(self, band: Band, target: float) -> tuple[float, float]:
        """Return how far from the band's empty end it goes on, and off."""
        width, swing = band.high - band.low, self.traits.swing
        on_at = min(band.beyond(target, band.empty) - swing / 2, width - swing)
        on_at = max(on_at, 0.0)
        return on_at, min(on_at + swing, width)

    def _switch(self, now: datetime, *, cut: bool) -> None:
        if cut != self.state.cut:
            self.state.cut, self.state.switched_at = cut, now.replace(microsecond=0)
