"""A thermostatic device that keeps its own controller, and is told a temperature."""

from dataclasses import dataclass
from datetime import datetime
from typing import override

from ...commands import Command
from ...errors import RefusedError
from ...status import Reason, Status
from ..steered import Decision
from .band import Band
from .device import Thermostatic
from .rules import Aim


@dataclass(frozen=True, slots=True)
class HoldTemperature(Command):
    """Have a setpoint, in °C, or the nearest one that the thermostat takes."""

    temperature: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Thermostat:
    """What a thermostat shows."""

    on: bool | None
    """Whether it is in a mode that does the device's job, if that is known."""
    setpoint: float | None = None
    working: bool | None = None
    steered: bool = False
    """Whether the setpoint is LoadFlex's, or is on its way back to the owner's."""


class SetpointThermostatic(Thermostatic):
    """Is steered within a band around its owner's wish."""

    guard_margin = 0.3
    _was_steered = False
    _overshot = False

    @property
    @override
    def adjustable(self) -> frozenset[str]:
        unused = {"min_temperature", "max_temperature"}
        if not self.is_tank:
            unused |= {"use_hot_cycle", "hot_cycle_temperature"}
        return super().adjustable - unused

    @property
    @override
    def band(self) -> Band | None:
        if (wish := self.state.wish) is None:
            return None
        limits = self.state.limits
        return Band(
            wish - limits.comfort_below,
            wish,
            wish + limits.comfort_above,
            self.traits.cools,
        )

    @property
    @override
    def can_boost(self) -> bool:
        return True

    def read_thermostat(
        self, now: datetime, shown: Thermostat, *, by_person: bool
    ) -> None:
        """Take the thermostat's state. Only a person's setpoint becomes the wish."""
        with self.taking(now) as now:  # noqa: PLR1704
            state = self.state
            if shown.on is False and self.owner_on:
                state.off_by_hand, state.paused_until = True, None
                state.schedule = state.plan = None
            elif shown.on:
                state.off_by_hand = False
                if by_person:
                    self._pause(now)
            if shown.on and shown.setpoint is not None:
                self._take_setpoint(shown, by_person=by_person)
            self.owner_on = shown.on
            self.learner.readings.working = shown.working

    def note_steered(self) -> None:
        """Note that the thermostat's next setpoint may be an answer to LoadFlex."""
        self._was_steered = True

    def _take_setpoint(self, shown: Thermostat, *, by_person: bool) -> None:
        state = self.state
        if not shown.steered:
            # Taking a rounded answer for the wish would walk it away, step by step.
            answer = self._was_steered or shown.setpoint == state.wish_shown_as
            if by_person or not answer or state.wish is None:
                state.wish = shown.setpoint
            state.wish_shown_as = shown.setpoint
        self._was_steered = shown.steered

    def recall_wish(self, now: datetime, wish: float) -> None:
        """Take the wish from the record of what the thermostat is owed."""
        with self.taking(now):
            self.state.wish = wish

    @override
    def run_now(self, now: datetime) -> None:
        if self.owner_on is False:
            raise RefusedError("thermostat_off")
        super().run_now(now)

    @override
    def _offerable(self, now: datetime) -> int:
        band = self.band
        return super()._offerable(now) if band and band.empty != band.usual else 0

    @override
    def _interruption_obstacle(self, now: datetime) -> Reason | None:
        band = self.band
        if band is None or band.empty == band.usual:
            return Reason.NO_ROOM
        return super()._interruption_obstacle(now)

    @override
    def _guards_itself(self, aim: Aim) -> bool:
        named = aim.reason is Reason.OUTSIDE_SCHEDULE and aim.temperature is not None
        return named and not self.hardware.has_thermometer

    @override
    def _overfull(self, now: datetime, aim: Aim, band: Band) -> Reason | None:
        temperature = self.learner.readings.temperature_at(now)
        if temperature is None or self._guards_itself(aim):
            return None
        margin = -self.guard_margin if self._overshot else self.guard_margin
        self._overshot = band.beyond(temperature, band.full) > margin
        if not self._overshot:
            return None
        return Reason.TOO_COLD if band.cools else Reason.TOO_WARM

    @override
    def _leave_alone(self, now: datetime) -> None:
        self._planned = None

    @override
    def _realise(self, now: datetime, aim: Aim) -> Decision:
        band = self.band
        target = band.empty if band and aim.interrupt else aim.temperature
        if band is None or target is None:
            return Decision(None, self._normal_status, aim.reason)
        apart = round(band.beyond(target, band.usual), 2)
        if apart == 0 or (apart < 0 and aim.reason is Reason.HOT_CYCLE):
            return Decision(None, self._normal_status, aim.reason)
        status = Status.BOOSTING if apart > 0 else Status.INTERRUPTED
        return Decision(HoldTemperature(target), status, aim.reason)
