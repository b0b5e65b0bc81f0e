"""A thermostatic device that keeps its own controller, and is told a temperature."""

from dataclasses import dataclass
from datetime import datetime
from typing import Final, override

from ...control.ownership import Cause
from ...learning.thermal import ThermostaticType
from ...model.commands import Command
from ...model.errors import RefusedError
from ...model.status import Reason, Status
from ..steered import Decision
from .band import Band
from .device import Thermostatic
from .rules import Aim

FROST_PROTECTION: Final = 12.0
"""A room's setpoint up to this means an open window, or nobody at home."""


@dataclass(frozen=True, slots=True)
class HoldTemperature(Command):
    """Have a setpoint, in °C, or the nearest one that the thermostat takes."""

    temperature: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Thermostat:
    """What a thermostat shows."""

    on: bool | None
    """Whether it is in a mode that does the device's job, if that is known."""
    away: bool = False
    """Whether it is off because nobody is at home."""
    setpoint: float | None = None
    working: bool | None = None
    owed: float | None = None
    """The owner's setpoint, while the one that is shown is LoadFlex's."""


class SetpointThermostatic(Thermostatic):
    """Is steered within a band around its owner's setpoint, called the wish."""

    guard_margin = 0.3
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
        self, now: datetime, shown: Thermostat, cause: Cause | None = None
    ) -> None:
        """Take the thermostat's state, and what changed it if LoadFlex did not."""
        with self.taking(now) as now:  # noqa: PLR1704
            state = self.state
            if shown.on is False and self.owner_on:
                state.off_by_hand, state.paused_until = True, None
                state.schedule = state.plan = None
            elif shown.on and shown.setpoint is not None:
                state.off_by_hand = False
                if cause is Cause.PERSON or (
                    cause is Cause.HAND and not self._is_own_doing(now, shown.setpoint)
                ):
                    self._pause(now)
                self._take_wish(shown.setpoint, shown.owed, cause)
            self.owner_on = shown.on
            self.backstop.read(on=shown.away or shown.on)
            self.learner.readings.working = shown.working

    def _is_own_doing(self, now: datetime, setpoint: float) -> bool:
        """Return whether a change is the timetable's, or an open window's."""
        if self._guards_frost(setpoint) or self._guards_frost(self.state.wish):
            return True
        return self.state.timetable.note_change(now, self.zone)

    def _guards_frost(self, setpoint: float | None) -> bool:
        heats_room = self.hardware.prior.kind is ThermostaticType.HEATING
        return heats_room and setpoint is not None and setpoint <= FROST_PROTECTION

    def _take_wish(
        self, setpoint: float, owed: float | None, cause: Cause | None
    ) -> None:
        state, wish = self.state, self.state.wish
        # Don't take a rounded echo for a new wish, or the wish would drift.
        seen_before = owed is None and setpoint == state.wish_shown_as
        if wish is None or (cause and not (cause is Cause.CAME_BACK and seen_before)):
            state.wish = setpoint if owed is None else owed
        if owed is None:
            state.wish_shown_as = setpoint
        if wish is not None and state.wish != wish:
            state.plan = self._planned = None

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
        if self._guards_frost(band.usual):
            return Decision(None, self._normal_status, Reason.NO_ROOM)
        # Undo a shift around a timetable step, or that programme would keep it.
        pause = self.state.timetable.next_pause(now, self.zone)
        if pause and pause.start <= now and aim.reason is not Reason.HOT_CYCLE:
            return Decision(
                None, self._normal_status, Reason.NORMAL_OPERATION, pause.end
            )
        apart = round(band.beyond(target, band.usual), 2)
        if apart == 0 or (apart < 0 and aim.reason is Reason.HOT_CYCLE):
            return Decision(None, self._normal_status, aim.reason)
        status = Status.BOOSTING if apart > 0 else Status.INTERRUPTED
        return Decision(
            HoldTemperature(target), status, aim.reason, pause.start if pause else None
        )
