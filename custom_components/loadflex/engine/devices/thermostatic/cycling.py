"""A switched device that plans its own cycles while it is in `cost_profile` mode."""

from dataclasses import replace
from datetime import datetime, tzinfo
from typing import Final, override

from ...model.leeway import Leeway
from ...model.schedule import Schedule
from ...model.slices import MINUTE
from ...model.status import Reason, Status
from ...smartcode.thermal import Bounds, CyclePlan, ThermalService
from ..steered import Decision
from .band import Band
from .limits import Hardware
from .plug import COMPRESSOR_OFF, COMPRESSOR_ON, PlugThermostatic
from .rules import Aim
from .state import ThermostaticState

_WORKING_SHARE: Final = 0.3
"""It counts as working above this share of its power. A fridge's lamp draws less."""
_EARLY_SHARE: Final = 0.3
"""Its thermostat may start it early by this share of the forecast wait."""


class CyclingThermostatic(PlugThermostatic):
    """Plans its own cycles in place of normal operation. Any other aim overrides it."""

    def __init__(
        self, device_id: str, zone: tzinfo, state: ThermostaticState, hardware: Hardware
    ) -> None:
        super().__init__(device_id, zone, state, hardware)
        self.service = ThermalService(state.cycles)

    @property
    @override
    def plans_in_minutes(self) -> bool:
        hardware = self.hardware
        # Only a meter shows when a device's own thermostat switches.
        sees_cycles = hardware.runs_when_powered or hardware.has_meter
        return hardware.has_thermometer and sees_cycles

    @override
    def break_commitment(self, now: datetime) -> None:
        with self.taking(now):
            self.service.release()

    @override
    def leeway(self, now: datetime) -> Leeway | None:
        leeway = super().leeway(now)
        if leeway is None or self.service.plan is None:
            return leeway
        # A power limit may break a commitment, but a solar surplus may not.
        return replace(leeway, most_kw=leeway.power_kw)

    @property
    @override
    def expected(self) -> Schedule | None:
        usual, plan = super().expected, self.service.plan
        if usual is None or plan is None:
            return usual
        cycles = plan.load_plan(self.learner.working_kw).schedule
        return replace(cycles, steps=cycles.steps + usual.steps_from(cycles.end))

    @override
    def _note(self, now: datetime, aim: Aim, decision: Decision) -> None:
        super()._note(now, aim, decision)
        if self.can_boost and self.service.plan:
            # Count the moved cycles for the savings, though no status shows them.
            self._push = 1

    @override
    def _leave_alone(self, now: datetime) -> None:
        self._step_aside()
        super()._leave_alone(now)

    @override
    def _realise(self, now: datetime, aim: Aim) -> Decision:
        if not (self.plans_itself and self.plans_in_minutes):
            self.service.disturb()
            return super()._realise(now, aim)
        band, temperature = self.band, self.learner.readings.temperature_at(now)
        if (
            aim.reason is not Reason.NORMAL_OPERATION
            or band is None
            or temperature is None
            or not (self.can_boost or self.learner.power_kw is not None)
        ):
            self._step_aside()
            return super()._realise(now, aim)
        return self._serve(now, band, temperature if band.cools else -temperature)

    def _serve(self, now: datetime, band: Band, level: float) -> Decision:
        service, bounds = self.service, self._bounds(band)
        service.observe(now, level, bounds, working=(working := self._works))
        service.guard(level, bounds)
        profile = self.unit.base_for(self.id, now)
        reason = self._reason(has_profile=profile is not None)
        if reason is not Reason.COST_PROFILE:
            service.plan = None
        elif service.wants_plan:
            self._commit(now, level, bounds)
        plan = service.plan
        # Keep the last published plan while it rests and waits for a new one.
        if not (plan or (service.resting and reason is Reason.COST_PROFILE)):
            self.unit.publish(self.id, None)
        powered = self._powered(now, plan) if plan else None
        decision = super()._realise(now, Aim(reason, powered=powered))
        if self._works != working:
            service.observe(now, level, bounds, working=not working)
        if not (plan and profile):
            return decision
        if self.state.cut and not self.can_boost:
            decision = replace(decision, status=Status.INTERRUPTED)
        due = (decision.until, _cut_from(plan), plan.start, plan.stop, profile.end)
        return replace(
            decision,
            until=min((each for each in due if each and each > now), default=None),
            next_start=plan.start if now < plan.start else None,
        )

    def _reason(self, *, has_profile: bool) -> Reason:
        if not has_profile:
            return Reason.NORMAL_OPERATION
        if self.service.tripped:
            return Reason.FAIL_SAFE
        if not self.state.limits.max_interruptions_per_day:
            return Reason.DAILY_LIMIT
        return Reason.COST_PROFILE if self.service.ready else Reason.LEARNING

    def _commit(self, now: datetime, level: float, bounds: Bounds) -> None:
        service, power_kw = self.service, self.learner.working_kw
        if profile := self.unit.profile_for(self.id, now, power_kw):
            closes = self.window.closes_at(now)
            service.make_plan(now, level, bounds, profile.cost, stop_by=closes)
        plan = service.plan
        self.unit.publish(self.id, plan.load_plan(power_kw) if plan else None)

    def _powered(self, now: datetime, plan: CyclePlan) -> bool:
        if self.can_boost:
            return plan.start <= now < plan.stop
        if now >= plan.start or not self.service.resting:
            return True
        return not self.state.cut and (plan.start <= plan.due or now < _cut_from(plan))

    @property
    def _works(self) -> bool:
        if self.can_boost or self.state.cut:
            return not self.state.cut
        learner = self.learner
        return (learner.power_kw or 0.0) > _WORKING_SHARE * learner.working_kw

    def _bounds(self, band: Band) -> Bounds:
        sign = 1 if band.cools else -1
        thermostat = None
        if self.can_boost:
            on_at, off_at = self._switches_at(band, band.usual)
            thermostat = sign * band.empty - off_at, sign * band.empty - on_at
        compressor = self._has_compressor
        return Bounds(
            floor=sign * band.full,
            ceiling=sign * band.empty,
            thermostat=thermostat,
            least_off=COMPRESSOR_OFF / MINUTE if compressor else 1,
            least_on=COMPRESSOR_ON / MINUTE if compressor else 1,
        )

    def _step_aside(self) -> None:
        self.service.disturb()
        if self.plans_in_minutes:
            self.unit.publish(self.id, None)


def _cut_from(plan: CyclePlan) -> datetime:
    """Return when to take power from a device, before its own thermostat starts it."""
    return plan.due - max((plan.due - plan.made) * _EARLY_SHARE, COMPRESSOR_OFF)
