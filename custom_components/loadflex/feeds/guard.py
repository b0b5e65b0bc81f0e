"""Runs the guard on the meter's readings, and on a timer."""

from datetime import datetime
from typing import Any, override

from homeassistant.core import CALLBACK_TYPE, HassJob, callback
from homeassistant.helpers.event import async_track_point_in_utc_time
from homeassistant.util import dt as dt_util

from ..const import CONF_POWER_ENTITY
from ..engine.guard.guard import Guard
from ..meter_signs import BATTERIES, signed_sensors
from ..sources.readings import power_kw
from .base import Feed, FeedHost
from .meter import MeterFeed


class GuardFeed(Feed):
    """Keeps the power limits and uses spare sun, between plans."""

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self._meter = meter = host.feed(MeterFeed)
        has_sensors = bool(signed_sensors(self.settings, BATTERIES))
        self.guard = Guard(
            host.home,
            battery_kw=meter.battery_kw if has_sensors else None,
            device_kw=self._device_kw,
            signs=meter.signs.check,
        )
        self._timer: tuple[datetime, CALLBACK_TYPE] | None = None
        self._live = False

    @override
    async def async_load(self) -> None:
        self.guard.resume(dt_util.utcnow())

    @callback
    @override
    def async_start(self) -> None:
        listeners = self._meter.listeners
        listeners.append(self._read)
        self._on_stop(lambda: listeners.remove(self._read))
        self._live = True
        self.async_home_changed()

    @override
    async def async_refresh(self, now: datetime) -> None:
        # A meter that comes back with the value that it froze at changes no state.
        self._step_unread(now)

    @callback
    @override
    def async_home_changed(self) -> None:
        self.guard.reconsider()
        self._step_unread(dt_util.utcnow())

    @override
    async def async_stop(self) -> None:
        self._live = False
        self._wake_at(None)
        await super().async_stop()

    @override
    def diagnostics(self) -> dict[str, Any]:
        return {
            "nudges": {
                key: {"power_kw": each.power_kw, "reason": str(each.reason)}
                for key, each in self.guard.nudges.items()
            }
        }

    def _read(self, now: datetime, _grid_kw: float | None) -> None:
        self._step(now, now, now)

    @callback
    def _wake(self, due: datetime) -> None:
        self._timer = None
        self._step_unread(max(dt_util.utcnow(), due))

    def _step_unread(self, now: datetime) -> None:
        self._meter.signs.look(now)
        self._step(now, self._meter.reported_at(), self._meter.alive_at())

    def _step(
        self, now: datetime, reported_at: datetime | None, alive_at: datetime
    ) -> None:
        if not self._live:
            return
        changed = self.guard.step(now, reported_at, alive_at)
        self._wake_at(self.guard.wake_at)
        for key in changed:
            self.host.runners[key].async_sync()

    def _wake_at(self, due: datetime | None) -> None:
        if self._timer:
            if self._timer[0] == due:
                return
            self._timer[1]()
        self._timer = None
        if due:
            job = HassJob(self._wake, cancel_on_shutdown=True)
            self._timer = due, async_track_point_in_utc_time(self.hass, job, due)

    def _device_kw(self, key: str) -> float | None:
        runner = self.host.runners[key]
        entity_id = runner.settings.get(CONF_POWER_ENTITY)
        return power_kw(runner.sensors.state(entity_id)) if entity_id else None
