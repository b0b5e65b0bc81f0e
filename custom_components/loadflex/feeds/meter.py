"""The grid meter, from its power sensors and from the recorder."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Final, override

from homeassistant.core import State, callback
from homeassistant.util import dt as dt_util
from mashumaro import DataClassDictMixin

from ..engine.devices.base import Role
from ..engine.guard.guard import FROZEN_AFTER
from ..engine.learning.balance import Flow, Term, flow_power
from ..engine.learning.statistic import Statistic, as_series
from ..engine.model.meter import KEPT, Meter, MeterState, month_start
from ..engine.model.series import Series
from ..engine.model.slices import DAY, EPOCH, HOUR, SLICE, slice_start
from ..engine.readings.signs import Signed
from ..meter_signs import BATTERIES, GRID, signed_sensors
from ..sources.energy import async_energy_dashboard
from ..sources.readings import power_kw
from ..sources.sensors import HOME_POWER, Sensors, last_sign_of_life
from ..sources.statistics import async_statistics
from ..sources.wavering import Wavering
from .base import Feed, FeedHost
from .home_balance import grid_flow
from .signs import SignWatch

# Utilities deliver their statistics up to days late.
_RECALL_ALL_EVERY: Final = DAY
_RECALL_RECENT: Final = 6 * HOUR
_STUCK_AFTER: Final = HOUR
"""For how long a silent meter is believed while its device shows signs of life."""


@dataclass(kw_only=True)
class MeterRecord(DataClassDictMixin):
    """The meter's file."""

    sensors: list[str] = field(default_factory=list)
    state: MeterState = field(default_factory=MeterState)


class MeterFeed(Feed):
    """Follows the power at the grid connection, and keeps the month's peak."""

    store_name = "meter"

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self.meter = Meter(dt_util.get_default_time_zone())
        self.listeners: list[Callable[[datetime, float | None], None]] = []
        """Each is called with the time and the grid's power after a reading."""
        self._grid = signed_sensors(self.settings, GRID)
        self._batteries = signed_sensors(self.settings, BATTERIES)
        self._sensors = [each.sensor for each in self._grid]
        self._believed = Sensors(self.hass, host.clock, self._sensor_read)
        for each in (*self._grid, *self._batteries):
            self._believed.add(each.sensor, HOME_POWER)
        self.signs = SignWatch(host, self._believed.state)
        self._readers = [
            each for each in host.runners.values() if each.device.role is Role.STORAGE
        ]
        self._wavering = Wavering()
        self._saved_peak_kw: float | None = None
        self._recalled_all: datetime | None = None

    @property
    def _recorded_sensors(self) -> list[str]:
        return [sensor if sign > 0 else f"-{sensor}" for sensor, sign in self._grid]

    @override
    async def async_load(self) -> None:
        record = await self._store.async_read(MeterRecord.from_dict)
        # What other sensors measured may be the very reason why they were replaced.
        if record and set(record.sensors) == set(self._recorded_sensors):
            self.meter = Meter(self.meter.zone, record.state)
        self.host.home.meter = self.meter
        self.meter.advance(dt_util.utcnow())
        self._saved_peak_kw = self.host.home.peak_kw = self.meter.peak_kw
        self._believed.async_look(dt_util.utcnow())
        if self._sensors:
            self._read(dt_util.utcnow())

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        now = dt_util.utcnow()
        self._believed.async_look(now)
        self._on_stop(self._believed.async_follow())
        if self._grid_kw() != self.meter.grid_kw:
            self._read(now)

    @override
    async def async_refresh(self, now: datetime) -> None:
        self.meter.advance(now)
        self._show_peak()
        self.signs.look(now)
        for entity_id in self._sensors:
            if self._believed.state(entity_id) is None:
                self._fails(entity_id, "grid_power_unknown")
            else:
                self._works(entity_id)
        try:
            await self._async_recall(now)
        finally:
            # After a crash the recorder gives the slices back, but not the exact peak.
            if self._saved_peak_kw not in (None, self.meter.peak_kw):
                await self._async_save()

    @override
    async def async_stop(self) -> None:
        await super().async_stop()
        if self._saved_peak_kw is not None and (self._sensors or self.meter.peak_kw):
            self.meter.read(dt_util.utcnow(), None)
            await self._async_save()
        self._saved_peak_kw = None

    @override
    def diagnostics(self) -> dict[str, Any]:
        return {
            "sensors": len(self._sensors),
            "grid_kw": self.meter.grid_kw,
            "wrong_signs": len(self.signs.wrong),
            "peak_kw": self.meter.peak_kw,
            "slices_known": len(self.meter.grid_by_slice.intervals),
        }

    def reported_at(self) -> datetime | None:
        """Return when the grid's power was last reported. A phase may be silent."""
        states = map(self._believed.state, self._sensors)
        return max((each.last_reported for each in states if each), default=None)

    def alive_at(self) -> datetime:
        """Return the meter's last sign of life, which a steady power does not give."""
        signs = (last_sign_of_life(self.hass, each) for each in self._sensors)
        stuck_at = (self.reported_at() or EPOCH) + _STUCK_AFTER - FROZEN_AFTER
        return min(max(signs, default=EPOCH), stuck_at)

    def battery_kw(self) -> float | None:
        """Return the power of the home's batteries, with charging positive."""
        discharge_kw = self._sum_kw(self._batteries)
        return None if discharge_kw is None else -discharge_kw

    def _grid_kw(self) -> float | None:
        return self._sum_kw(self._grid) if self._grid else None

    def _sum_kw(self, sensors: Iterable[Signed]) -> float | None:
        total = 0.0
        for entity_id, sign in sensors:
            if (power := power_kw(self._believed.state(entity_id))) is None:
                return None
            total += sign * power
        return total

    def _sensor_read(self, now: datetime, entity_id: str, state: State | None) -> None:
        if entity_id in self._sensors:
            if state and self._failing:
                self._works(entity_id)
            self.signs.look(now)
            self._read(now)

    def _read(self, now: datetime) -> None:
        grid_kw = self._grid_kw()
        self.meter.read(now, grid_kw)
        self.host.home.grid_kw = grid_kw
        self._show_peak()
        if self._wavering.is_news(now, grid_kw):
            reversed_ = self.signs.grid_is_wrong
            for runner in self._readers:
                with runner.acting() as at:
                    runner.device.read_grid(at, None if reversed_ else grid_kw)
        for listener in self.listeners:
            listener(now, grid_kw)

    def _show_peak(self) -> None:
        home = self.host.home
        if home.peak_kw != self.meter.peak_kw:
            home.peak_kw = self.meter.peak_kw
            if home.connection.peak_price:
                self.host.async_request_plan()

    async def _async_recall(self, now: datetime) -> None:
        """Take from the recorder what the sensors' readings have not shown."""
        end, meter = slice_start(now), self.meter
        start = end - _RECALL_RECENT
        whole = not self._recalled_all or now - self._recalled_all >= _RECALL_ALL_EVERY
        if whole:
            start = min(month_start(now, meter.zone), end - KEPT)
        elif self._sensors and meter.grid_by_slice.mean(start, end) is not None:
            return
        dashboard = await async_energy_dashboard(self.hass)
        flow = grid_flow(self.settings, dashboard)
        ids = {each.statistic_id for terms in flow for each in terms}
        if found := await async_statistics(self.hass, ids, start, end):
            grid, imports = await self.hass.async_add_executor_job(
                _recalled, flow, found, start, (end - start) // SLICE
            )
            meter.recall(dt_util.utcnow(), grid, imports)
            self._show_peak()
        if whole:
            self._recalled_all = now

    async def _async_save(self) -> None:
        self._saved_peak_kw = self.meter.peak_kw
        record = MeterRecord(sensors=self._recorded_sensors, state=self.meter.state)
        await self._store.async_save(record.to_dict())


def _recalled(
    flow: Flow, found: Mapping[str, Statistic], start: datetime, count: int
) -> tuple[Series, Series]:
    """Return the mean power of the slices, and the least that they imported."""
    counters, sensors = flow

    def series(*sums: Sequence[Term], sure: bool) -> Series:
        powers = {
            key: each.by_slice(start, count, sure=sure) for key, each in found.items()
        }
        whole = [each for each in sums if all(key in found for key, _ in each)]
        power = flow_power(whole, powers)
        return Series() if power is None else as_series(start, power)

    bought = [each for each in counters if each.sign > 0]
    return series(sensors, counters, sure=False), series(sensors, bought, sure=True)
