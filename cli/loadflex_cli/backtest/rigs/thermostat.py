"""A hot-water tank and a heat pump, each steered through its own thermostat."""

from datetime import datetime, timedelta
from typing import ClassVar, Final, override

from custom_components.loadflex.engine.devices.thermostatic import (
    Hardware,
    HoldTemperature,
    SetpointThermostatic,
    Thermostat,
    ThermostaticLimits,
    ThermostaticState,
)
from custom_components.loadflex.engine.learning.thermal import (
    ThermalPrior,
    ThermostaticType,
)
from custom_components.loadflex.engine.model.slices import MINUTE
from custom_components.loadflex.engine.model.weather import Weather

from ...simulation.thermal import Room, Tank, Thermostatic
from .base import Rig, Site

_POLLED_EVERY: Final = 5
_MINUTES_A_SLICE: Final = 15
_COLD_OUTDOORS: Final = 10.0
_SHOWER_TEMPERATURE: Final = 40.0
_WATER_KWH_PER_LITRE_K: Final = 0.001163
# A tank loses far less than this with every tap closed.
_TAP_KW: Final = 2.0
# What the twin's air and its mass hold, for each square metre.
_AIR_KWH_PER_K: Final = 0.012
_MASS_KWH_PER_K: Final = 0.05


class _ThermostatRig[TwinT: Thermostatic](Rig[SetpointThermostatic]):
    """Is looked at each minute, since its thermostat may switch at any."""

    setpoint_step: ClassVar[float]

    def __init__(
        self, site: Site, twin: TwinT, prior: ThermalPrior, *, heat_pump: bool = False
    ) -> None:
        state = ThermostaticState(limits=ThermostaticLimits.safe_for(prior.kind))
        hardware = Hardware(prior=prior, has_meter=True, heat_pump=heat_pump)
        device = SetpointThermostatic(twin.name, site.scenario.zone, state, hardware)
        super().__init__(site, device)
        self._twin = twin
        self._wish = twin.setpoint
        self._next_minute = site.scenario.start
        self._poll = self._renew = True
        self._reported = twin.temperature

    @override
    def _live(self, now: datetime) -> None:
        if now >= self._next_minute:
            self._next_minute += MINUTE
            # A minute before each slice ends, so that the learner has its last reading.
            self._poll |= (now.minute + 1) % _POLLED_EVERY == 0
            self._renew |= (now.minute + 1) % _MINUTES_A_SLICE == 0
            if now.minute % _MINUTES_A_SLICE == 0:
                self._new_slice(now)

    def _new_slice(self, now: datetime) -> None:
        """Tell the twin of its surroundings."""

    @override
    def _report(self, now: datetime) -> None:
        twin, device = self._twin, self.device
        working = twin.working
        if self._changed("setpoint", twin.setpoint):
            owed = None if twin.setpoint == self._wish else self._wish
            shown = Thermostat(on=True, setpoint=twin.setpoint, owed=owed)
            device.read_thermostat(now, shown)
        if self._changed("working", working):
            device.read_power(now, twin.power_kw)
        if self._poll:
            moved = abs(twin.temperature - self._reported) > self.setpoint_step / 3
            if moved or self._renew:
                self._reported = twin.temperature
                device.read_temperature(now, twin.temperature, now)
            self._poll = self._renew = False

    @override
    def _obey(self) -> bool:
        command, setpoint = self.device.command, self._wish
        if isinstance(command, HoldTemperature):
            step = self.setpoint_step
            setpoint = round(command.temperature / step) * step
        changed, self._twin.setpoint = setpoint != self._twin.setpoint, setpoint
        return changed

    @override
    def _look_ahead(self, now: datetime) -> datetime:
        self.power_kw = self._twin.power_kw
        return self._next_minute


class TankRig(_ThermostatRig[Tank]):
    """Counts each spell in which a tap gets water that is too cold for a shower."""

    setpoint_step = 1.0

    def __init__(self, site: Site) -> None:
        twin = Tank(
            name="hot_water",
            setpoint=55.0,
            rated_kw=3.0,
            volume_litres=300.0,
            persons=4,
        )
        twin.layers = [twin.setpoint] * len(twin.layers)
        prior = ThermalPrior(
            ThermostaticType.HOT_WATER,
            persons=twin.persons,
            volume_litres=twin.volume_litres,
        )
        super().__init__(site, twin, prior)
        self._shivering = False

    @property
    @override
    def stored_kwh(self) -> float:
        twin = self._twin
        mean = sum(twin.layers) / len(twin.layers)
        return mean * twin.volume_litres * _WATER_KWH_PER_LITRE_K

    @override
    def advance(self, step: timedelta, hours: float) -> float:
        before = self.stored_kwh
        energy = self._twin.advance(step)
        shivering = (
            self._twin.outlet < _SHOWER_TEMPERATURE
            and before + energy - self.stored_kwh > _TAP_KW * hours
        )
        self.site.outcome.cold_showers += shivering and not self._shivering
        self._shivering = shivering
        return energy

    @override
    def _new_slice(self, now: datetime) -> None:
        self._twin.clock = now.astimezone(self.site.scenario.zone)


class RoomRig(_ThermostatRig[Room]):
    """Counts degree-hours below the band, and above it while the heat pump runs."""

    setpoint_step = 0.5

    def __init__(self, site: Site) -> None:
        twin = Room(
            name="heat_pump",
            rated_kw=2.0,
            cop=3.0,
            floor_area_m2=140.0,
            loss_w_per_m2_k=1.0,
        )
        prior = ThermalPrior(ThermostaticType.HEATING, floor_area_m2=twin.floor_area_m2)
        super().__init__(site, twin, prior, heat_pump=True)
        limits = self.device.state.limits
        self._low = self._wish - limits.comfort_below
        self._high = self._wish + limits.comfort_above
        self._cold_hours = self._temperature_hours = 0.0

    @property
    @override
    def stored_kwh(self) -> float:
        twin = self._twin
        heat = twin.air * _AIR_KWH_PER_K + twin.mass * _MASS_KWH_PER_K
        return heat * twin.floor_area_m2 / twin.cop

    @override
    def advance(self, step: timedelta, hours: float) -> float:
        energy, air = self._twin.advance(step), self._twin.air
        if self._twin.outdoor < _COLD_OUTDOORS:
            self._cold_hours += hours
            self._temperature_hours += air * hours
        if air < self._low:
            self.site.outcome.degree_hours += (self._low - air) * hours
        elif energy and air > self._high:
            self.site.outcome.degree_hours += (air - self._high) * hours
        return energy

    @override
    def finish(self, now: datetime) -> None:
        super().finish(now)
        if hours := self._cold_hours:
            self.site.outcome.mean_room_temperature = self._temperature_hours / hours

    @override
    def _new_slice(self, now: datetime) -> None:
        scenario, twin = self.site.scenario, self._twin
        index = scenario.index(now)
        twin.outdoor = scenario.actual.outdoor[index]
        twin.sun = scenario.actual.sun[index]
        if self.site.managed:
            self.device.read_surroundings(now, Weather(twin.outdoor, twin.sun), None)
