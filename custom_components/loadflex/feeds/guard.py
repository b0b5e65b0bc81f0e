"""Runs the guard on the meter's readings, and on a timer."""

from datetime import datetime
from typing import Any, override

from homeassistant.core import callback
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

    @override
    async def async_load(self) -> None:
        self.guard.resume(dt_util.utcnow())

    @callback
    @override
    def async_start(self) -> None:
        listeners = self._meter.listeners
        listeners.append(self._read)
        self._on_stop(lambda: listeners.remove(self._read))
        super().async_start()
        self.async_home_changed()

    @override
    async def async_refresh(self, now: datetime) -> None:
        # A meter that comes back with the value that it froze at changes no state.
        self._wake(now)

    @callback
    @override
    def async_home_changed(self) -> None:
        self.guard.reconsider()
        self._wake(dt_util.utcnow())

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

    @override
    def _wake(self, now: datetime) -> None:
        """Run the guard without a new reading."""
        self._meter.signs.look(now)
        self._step(now, self._meter.reported_at(), self._meter.alive_at())

    def _step(
        self, now: datetime, reported_at: datetime | None, alive_at: datetime
    ) -> None:
        if not self._live:
            return
        changed = self.guard.step(now, reported_at, alive_at)
        self._alarm.move(self.guard.wake_at)
        for key in changed:
            self.host.runners[key].async_sync()

    def _device_kw(self, key: str) -> float | None:
        runner = self.host.runners[key]
        entity_id = runner.settings.get(CONF_POWER_ENTITY)
        return power_kw(runner.sensors.state(entity_id)) if entity_id else None
