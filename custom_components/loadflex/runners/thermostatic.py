"""Heating, cooling, hot water, a fridge or a freezer."""

from datetime import datetime
from functools import partial
from typing import Any, Final, override

from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass
from homeassistant.const import EntityCategory, UnitOfTemperature
from homeassistant.core import State, callback
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.event import async_track_utc_time_change
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import TemperatureDeltaConverter

from ..const import CONF_CONTROL_ENTITY, CONF_POWER_ENTITY
from ..controls.switcher import switcher_for
from ..descriptions import (
    LoadFlexSensorDescription,
    amount,
    degrees,
    degrees_apart,
    flag,
    minutes,
)
from ..engine.devices.thermostatic import (
    CyclingThermostatic,
    HoldTemperature,
    PlugThermostatic,
    SetpointThermostatic,
    Thermostatic,
    ThermostaticLimits,
    ThermostaticState,
)
from ..engine.learning.thermal import ModelState, ThermostaticType
from ..engine.model.commands import Command, Switch
from ..engine.model.slices import HOUR
from ..engine.model.status import Mode
from ..engine.readings.belief import FOOD, ROOM, WATER
from ..issues import async_clear_issue, async_raise_issue
from ..sources.readings import device_kw
from ..sources.sensors import Measure
from ..sources.thermostat import measured
from ..sources.weather import weather_from
from ..text import shown_temperature
from .base import DeviceRunner
from .thermostatic_history import ThermostaticPast, mean_temperature
from .thermostatic_setpoint import SetpointDriver
from .thermostatic_settings import (
    CONF_NEIGHBOUR_ENTITIES,
    CONF_THERMOSTATIC_TYPE,
    hardware_of,
    takes_setpoint,
    thermometer_of,
)

_QUANTITIES: Final = {
    ThermostaticType.HEATING: ROOM,
    ThermostaticType.COOLING: ROOM,
    ThermostaticType.HOT_WATER: WATER,
    ThermostaticType.FRIDGE: FOOD,
    ThermostaticType.FREEZER: FOOD,
}
_MODEL_SENSORS: Final = (
    LoadFlexSensorDescription(
        key="thermal_model",
        device_class=SensorDeviceClass.ENUM,
        entity_category=EntityCategory.DIAGNOSTIC,
        options=[*map(str, ModelState)],
        value_fn=lambda runner: str(runner.device.learner.model.state),
    ),
    LoadFlexSensorDescription(
        key="thermal_model_error",
        device_class=SensorDeviceClass.TEMPERATURE_DELTA,
        entity_category=EntityCategory.DIAGNOSTIC,
        native_unit_of_measurement=UnitOfTemperature.CELSIUS,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=2,
        value_fn=lambda runner: _rounded(runner.device.learner.model.error),
        attributes_fn=lambda runner: {"no_change_error": runner.no_change_error},
    ),
)


def _rounded(error: float | None) -> float | None:
    return None if error is None else round(error, 2)


class ThermostaticRunner(DeviceRunner[Thermostatic]):
    """Runs a device through its thermostat's setpoint, or by switching it."""

    state_type = ThermostaticState
    reminder_texts = "off_past_limit_title", "off_past_limit_message"
    entities = (
        amount("max_interruptions_per_day", 0, 48),
        minutes("max_interruption_duration", 15, 12 * 60),
        minutes("min_interruption_distance", 15, 24 * 60),
        degrees_apart("comfort_below", 20),
        degrees_apart("comfort_above", 20),
        degrees("min_temperature", -40, 90),
        degrees("max_temperature", -40, 90),
        flag("use_hot_cycle"),
        degrees("hot_cycle_temperature", 55, 75),
    )

    @property
    @override
    def variant(self) -> str:
        settings = self.settings
        way = "setpoint" if takes_setpoint(settings[CONF_CONTROL_ENTITY]) else "plug"
        return f"{settings[CONF_THERMOSTATIC_TYPE]}/{way}"

    @property
    @override
    def descriptions(self) -> list[EntityDescription]:
        model = _MODEL_SENSORS if thermometer_of(self.settings) else ()
        return [*super().descriptions, *model]

    @property
    @override
    def status_attributes(self) -> dict[str, Any]:
        attributes, state = super().status_attributes, self.device.state
        if state.wish is not None:
            attributes["wish"] = shown_temperature(self.hass, state.wish)
        if start := self._would_start:
            attributes["would_start"] = dt_util.as_local(start).isoformat()
        return attributes

    @property
    def no_change_error(self) -> float | None:
        """The error of assuming no change, in the installation's unit."""
        if (error := self.device.learner.model.no_change_error) is None:
            return None
        unit = self.hass.config.units.temperature_unit
        return _rounded(
            TemperatureDeltaConverter.convert(error, UnitOfTemperature.CELSIUS, unit)
        )

    @property
    def _would_start(self) -> datetime | None:
        observing = self.device.state.limits.mode is Mode.OBSERVE
        return self.device.next_change if observing else None

    @property
    @override
    def _powered_at_rest(self) -> bool:
        return True

    @override
    def _new_state(self) -> ThermostaticState:
        kind = ThermostaticType(self.settings[CONF_THERMOSTATIC_TYPE])
        return ThermostaticState(limits=ThermostaticLimits.safe_for(kind))

    @override
    def _keeps_limits_of(self, variant: str) -> bool:
        # A room's limits would thaw a freezer.
        return variant.startswith(f"{self.settings[CONF_THERMOSTATIC_TYPE]}/")

    @override
    def _build(self, state: ThermostaticState) -> Thermostatic:
        settings, hardware = self.settings, hardware_of(self.settings)
        self._watch(settings.get(CONF_POWER_ENTITY), self._read_power)
        measure = Measure(
            _QUANTITIES[hardware.prior.kind], partial(measured, self.hass)
        )
        self._watch(thermometer_of(settings), self._read_temperature, measure)
        zone = dt_util.get_default_time_zone()
        parts = self.subentry.subentry_id, zone, state, hardware
        if takes_setpoint(entity_id := settings[CONF_CONTROL_ENTITY]):
            control = self._use(entity_id, "setpoint")
            self._thermostat = SetpointDriver(control, cools=hardware.traits.cools)
            return SetpointThermostatic(*parts)
        self._switcher = switcher_for(settings, self._use, normally_on=True)
        return CyclingThermostatic(*parts)

    @override
    def _prime(self, now: datetime) -> None:
        # Without the temperature, it would give back.
        if thermometer := thermometer_of(self.settings):
            readings = self.device.learner.readings
            readings.temperature = measured(self.hass, self.sensors.state(thermometer))
            readings.temperature_until = now + HOUR

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        if thermometer_of(self.settings):
            self._read_surroundings(dt_util.utcnow())
            self._unsubscribe.append(
                async_track_utc_time_change(
                    self.hass,
                    self._read_surroundings,
                    minute=[7, 22, 37, 52],
                    second=30,
                )
            )

    @override
    def _read_controls(self, now: datetime, *, by_person: bool) -> None:
        device = self.device
        if isinstance(device, SetpointThermostatic):
            (control,) = self.controls
            cause = control.causes[-1] if control.causes else None
            device.read_thermostat(now, self._thermostat.read(), cause)
        elif isinstance(device, PlugThermostatic):
            device.read_switch(
                now,
                on=self._switcher.on,
                owner_on=self._switcher.owner_wants_on,
                by_person=by_person,
            )

    @override
    def _catch_up(self, now: datetime) -> None:
        lost = any(each.in_doubt for each in self.controls)
        if lost and isinstance(self.device, PlugThermostatic):
            self.device.lose_cut(now)

    @override
    def _changed(self) -> None:
        hass, subject = self.hass, self.subentry.subentry_id
        if self._needs_person:
            async_raise_issue(hass, "off_past_limit", subject, name=self.name)
        else:
            async_clear_issue(hass, "off_past_limit", subject)

    @property
    @override
    def _needs_person(self) -> bool:
        return self.device.backstop.tripped

    @override
    def _carry_out(self, command: Command | None) -> None:
        device = self.device
        if isinstance(device, SetpointThermostatic):
            held = command.temperature if isinstance(command, HoldTemperature) else None
            self._thermostat.async_hold(held, device.state.wish)
        else:
            on = command.on if isinstance(command, Switch) else None
            self._switcher.async_want(on=on, back_on=True)

    @override
    def _details(self) -> tuple[object, ...]:
        model = self.device.learner.model
        return (
            model.state,
            _rounded(model.error),
            self.device.state.wish,
            self.device.state.cut,
            self._needs_person,
            self._would_start,
        )

    @override
    async def _async_learn_history(self, start: datetime, end: datetime) -> None:
        past = ThermostaticPast(self.hass, self.settings, self.host.weather_entity)
        if await past.async_learn(start, end):
            with self.acting() as now:
                self.device.adopt_history(now, past.learner)

    def _read_power(self, now: datetime, state: State | None) -> None:
        self.device.read_power(now, device_kw(state))

    def _read_temperature(self, now: datetime, state: State | None) -> None:
        self.device.read_temperature(now, measured(self.hass, state), now)

    @callback
    def _read_surroundings(self, _now: datetime) -> None:
        """Take what stands for the slice, in the middle of it."""
        hass, weather = self.hass, self.host.weather_entity
        rooms = map(hass.states.get, self.settings.get(CONF_NEIGHBOUR_ENTITIES, []))
        with self.acting() as now:
            if thermometer := thermometer_of(self.settings):
                # A steady temperature brings no readings, and holds while believed.
                self._read_temperature(now, self.sensors.state(thermometer))
            self.device.read_surroundings(
                now,
                weather_from(hass, now, hass.states.get(weather) if weather else None),
                mean_temperature(hass, rooms),
            )
