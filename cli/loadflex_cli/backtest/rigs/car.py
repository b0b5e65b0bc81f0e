"""A car on a wallbox whose current can be set."""

from collections import deque
from datetime import datetime, timedelta
from math import floor
from typing import Final, override

from custom_components.loadflex.engine.devices.charger import (
    Charge,
    Charger,
    ChargerLimits,
    ChargerState,
    Hardware,
)
from custom_components.loadflex.engine.model.daily import next_occurrence
from custom_components.loadflex.engine.model.slices import MINUTE

from ...simulation.car import Car
from ..habits import commutes
from .base import Rig, Site

_LIMITS: Final = ChargerLimits(use_ready_by=True)
_KW_PER_AMP: Final = 0.69
_LEAST_AMPS: Final = 6
_MOST_AMPS: Final = 16
_SOC_STEP: Final = 0.01
_POLLED_EVERY: Final = 5 * MINUTE


class CarRig(Rig[Charger]):
    """Its deadline is kept if, at Ready by, it is within a percent of its target."""

    def __init__(self, site: Site) -> None:
        scenario, target = site.scenario, _LIMITS.target_soc
        self._twin = Car(name="car", soc=target, own_limit=target)
        hardware = Hardware(
            max_kw=_MOST_AMPS * _KW_PER_AMP,
            min_kw=_LEAST_AMPS * _KW_PER_AMP,
            step_kw=_KW_PER_AMP,
            capacity_kwh=self._twin.capacity_kwh,
            has_soc=True,
        )
        state = ChargerState(limits=_LIMITS)
        super().__init__(site, Charger("car", scenario.zone, state, hardware))
        trips = scenario.trips
        self._trips = deque(
            trip
            for trip in (
                commutes(scenario.days, scenario.zone) if trips is None else trips
            )
            if scenario.start <= trip.arrives and trip.leaves < scenario.end
        )
        self._deadline: datetime | None = None

    @property
    @override
    def stored_kwh(self) -> float:
        return self._twin.soc * self._twin.capacity_kwh

    @override
    def advance(self, step: timedelta, hours: float) -> float:
        twin = self._twin
        energy = twin.advance(step)
        if twin.soc >= twin.own_limit:
            self.due = self.site.scenario.start  # it has stopped, so look at once
        return energy

    @override
    def _live(self, now: datetime) -> None:
        twin = self._twin
        if self._deadline and now >= self._deadline:
            self._judge(self._deadline, kept=twin.soc >= twin.own_limit - _SOC_STEP)
            self._deadline = None
        if twin.plugged_in and now >= self._trips[0].leaves:
            twin.plugged_in, self._deadline = False, None
            self._trips.popleft()
            self.site.wants_plan |= self.device.state.plan is not None
        if not twin.plugged_in and self._trips and now >= self._trips[0].arrives:
            twin.drive(self._trips[0].used_kwh)
            twin.plug_in()
            zone = self.site.scenario.zone
            self._deadline = next_occurrence(now, _LIMITS.ready_by, zone)
            self.site.wants_plan = True

    @override
    def _report(self, now: datetime) -> None:
        twin, device = self._twin, self.device
        if self._changed("switch", twin.switch_on):
            claimed = device.command is not None
            device.read_control(
                now, on=twin.switch_on, by_person=False, claimed=claimed
            )
        if self._changed("soc", soc := round(twin.soc, 2)):
            device.read_soc(now, soc)
        if self._changed("plug", twin.plugged_in):
            device.read_plug(now, plugged_in=twin.plugged_in)
        if self._changed("power", power_kw := twin.power_kw):
            device.read_power(now, power_kw)

    @override
    def _obey(self) -> bool:
        twin, command = self._twin, self.device.command
        power_kw = command.power_kw if isinstance(command, Charge) else None
        before = twin.switch_on, twin.amps
        twin.switch(on=power_kw != 0)
        if power_kw is None:
            twin.amps = _MOST_AMPS
        elif power_kw:
            twin.amps = min(floor(power_kw / _KW_PER_AMP + 1e-6), _MOST_AMPS)
        return (twin.switch_on, twin.amps) != before

    @override
    def _look_ahead(self, now: datetime) -> datetime:
        twin, due = self._twin, self.site.scenario.end
        self.power_kw = twin.power_kw
        self.busy = self.power_kw > twin.standby_kw
        if self._trips:
            due = self._trips[0].leaves if twin.plugged_in else self._trips[0].arrives
        if self.busy:
            due = min(due, now + _POLLED_EVERY)
        return min(due, self._deadline or due)
