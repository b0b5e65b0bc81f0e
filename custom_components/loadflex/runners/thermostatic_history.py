"""Learns a thermostatic device from its recorded past."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from statistics import fmean
from typing import Any, Final

from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ..const import CONF_CONTROL_ENTITY, CONF_POWER_ENTITY
from ..engine.devices.thermostatic import Learned, Learner
from ..engine.model.slices import HOUR, next_boundary
from ..sources.history import async_replay
from ..sources.readings import device_kw
from ..sources.thermostat import is_working, measured
from ..sources.weather import weather_from
from .thermostatic_settings import CONF_NEIGHBOUR_ENTITIES, hardware_of, thermometer_of

# The recorder keeps changes only, so a steady temperature looks like a silent one.
_RECORDED_EXPIRY: Final = 6 * HOUR


def mean_temperature(
    hass: HomeAssistant, states: Iterable[State | None]
) -> float | None:
    """Return the mean of the temperatures that are known."""
    known = [value for each in states if (value := measured(hass, each)) is not None]
    return fmean(known) if known else None


class ThermostaticPast:
    """Feeds recorded states to a learner of its own, off the event loop."""

    def __init__(
        self, hass: HomeAssistant, settings: Mapping[str, Any], weather: str | None
    ) -> None:
        self._hass = hass
        self._hardware = hardware_of(settings)
        self.learner = Learner(
            self._hardware, Learned(), dt_util.get_default_time_zone()
        )
        self._control = settings[CONF_CONTROL_ENTITY]
        self._meter = settings.get(CONF_POWER_ENTITY)
        self._thermometer = thermometer_of(settings)
        self._neighbours = settings.get(CONF_NEIGHBOUR_ENTITIES, [])
        self._weather = weather
        self._states: dict[str | None, State] = {}
        self._next_slice: datetime | None = None

    async def async_learn(self, start: datetime, end: datetime) -> bool:
        """Learn from a period, and return whether anything of it was recorded."""
        named = {self._control, self._meter, self._thermometer, self._weather}
        entity_ids = sorted(filter(None, {*named, *self._neighbours}))
        if not await async_replay(self._hass, entity_ids, start, end, self._take):
            return False
        await self._hass.async_add_executor_job(self._pass_time, end)
        return True

    def _pass_time(self, instant: datetime) -> None:
        readings = self.learner.readings
        while self._next_slice and self._next_slice <= instant:
            state = self._states.get(self._weather) if self._weather else None
            weather = weather_from(self._hass, self._next_slice, state)
            readings.outdoor, readings.sun = weather.outdoor, weather.sun
            self.learner.replay_until(self._next_slice)
            self._next_slice = next_boundary(self._next_slice)
        self.learner.replay_until(instant)
        self._next_slice = next_boundary(instant)

    def _take(self, at: datetime, state: State) -> None:
        self._pass_time(at)
        readings, entity_id = self.learner.readings, state.entity_id
        self._states[entity_id] = state
        if entity_id == self._meter:
            readings.power_kw = device_kw(state)
        if entity_id == self._thermometer:
            readings.temperature = measured(self._hass, state)
            readings.temperature_until = at + _RECORDED_EXPIRY
        if entity_id == self._control and self._hardware.runs_when_powered:
            readings.working = {STATE_ON: True, STATE_OFF: False}.get(state.state)
        elif entity_id == self._control:
            readings.working = is_working(state, cools=self._hardware.traits.cools)
        if entity_id in self._neighbours:
            readings.neighbours = mean_temperature(
                self._hass, map(self._states.get, self._neighbours)
            )
