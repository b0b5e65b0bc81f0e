"""Checks the signs of the home's meters, and reports a wrong one."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Final

from homeassistant.core import State
from homeassistant.util import dt as dt_util

from .. import settings as keys
from ..const import CONF_POWER_ENTITY, LOGGER
from ..engine.devices.base import Role
from ..engine.devices.battery import Battery
from ..engine.devices.loads.generator import Generator
from ..engine.model.slices import EPOCH
from ..engine.readings.signs import Sample, SignCheck, Signed
from ..issues import async_clear_issue, async_raise_issue
from ..meter_signs import BATTERIES, GRID, battery_sensor, signed_sensors
from ..sources.readings import device_kw, power_kw
from ..sources.weather import sun_elevation
from .base import FeedHost

_EVERY: Final = timedelta(seconds=20)
_DARK: Final = -3.0
"""The sun's elevation, in degrees."""
# A home's location may never have been set, so the clock must agree that it is night.
_DAYTIME: Final = range(8, 17)


class SignWatch:
    """Samples the home for the engine's check, and keeps its repair issue."""

    def __init__(self, host: FeedHost, state_of: Callable[[str], State | None]) -> None:
        """Take the home, and a function that returns a meter's trusted state."""
        self._host, self._state_of = host, state_of
        self._settings = settings = host.config_entry.data
        self._grid = signed_sensors(settings, GRID)
        self._listed = signed_sensors(settings, BATTERIES)
        managed = [
            battery_sensor(each.settings)
            for each in host.runners.values()
            if each.device.role is Role.STORAGE
        ]
        own = [each for each in managed if each]
        self._unmetered_battery = None in managed and not self._listed
        self.check = SignCheck(
            self._grid, self._listed or own, own if self._listed else []
        )
        self._has_sensors = bool(self._grid or own)
        self._sampled_at = EPOCH
        self.wrong: set[Signed] = set()

    @property
    def grid_is_wrong(self) -> bool:
        """Whether one of the grid's sensors has been found to have the wrong sign."""
        return not self.wrong.isdisjoint(self._grid)

    def look(self, now: datetime) -> None:
        """Take a sample, unless the last one is fresh."""
        if abs(now - self._sampled_at) < _EVERY or not self._has_sensors:
            return
        self._sampled_at = now
        self.check.take(self._sample(now))
        if (wrong := self.check.wrong) == self.wrong:
            return
        self.wrong = wrong
        if not wrong:
            async_clear_issue(self._host.hass, "wrong_sign", "home")
            return
        sensors = ", ".join(sorted({each.sensor for each in wrong}))
        LOGGER.warning("%s seems to have the wrong sign", sensors)
        async_raise_issue(self._host.hass, "wrong_sign", "home", source=sensors)

    def _sample(self, now: datetime) -> Sample:
        shown = {
            each.sensor: power_kw(self._state_of(each.sensor))
            for each in (*self._grid, *self._listed)
        }
        commands: dict[str, object] = {}
        drawn: dict[str, float] = {}
        charges: dict[str, float] = {}
        unmetered = self._unmetered_battery
        for key, runner in self._host.runners.items():
            device, sensor = runner.device, runner.settings.get(CONF_POWER_ENTITY)
            power = device_kw(runner.sensors.state(sensor)) if sensor else None
            commands[key] = device.command
            if isinstance(device, Battery):
                if sensor:
                    shown.setdefault(sensor, power)
                    if device.store.soc is not None:
                        charges[sensor] = device.store.soc
            elif power is not None:
                drawn[key] = -abs(power) if device.role is Role.GENERATOR else power
            elif isinstance(device, Generator) and device.level != 0:
                unmetered = True
        dark = self._is_dark(now)
        produced_kw = None if unmetered else self._solar_kw(dark=dark)
        if produced_kw is not None:
            produced_kw -= sum(min(each, 0.0) for each in drawn.values())
        return Sample(
            at=now,
            shown_kw={key: each for key, each in shown.items() if each is not None},
            produced_kw=produced_kw,
            dark=dark,
            commands=commands,
            drawn_kw=drawn,
            charges=charges,
        )

    def _solar_kw(self, *, dark: bool) -> float | None:
        settings = self._settings
        if settings.get(keys.UNMETERED_GENERATION):
            return None
        states = map(
            self._host.hass.states.get, settings.get(keys.SOLAR_POWER_ENTITIES, ())
        )
        powers = [power_kw(each) for each in states]
        known = [abs(each) for each in powers if each is not None]
        if powers and len(known) == len(powers):
            return sum(known)
        # A forecast of the owner's own may be of wind. Many inverters sleep at night.
        windy = settings.get(keys.GENERATION_FORECAST_ENTITIES)
        return sum(known) if dark and not windy else None

    def _is_dark(self, now: datetime) -> bool:
        if dt_util.as_local(now).hour in _DAYTIME:
            return False
        return sun_elevation(self._host.hass, now) < _DARK
