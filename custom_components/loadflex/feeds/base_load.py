"""The base load, learned from the recorder's statistics."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from functools import partial
from typing import Any, Final, override

from homeassistant.core import callback
from homeassistant.util import dt as dt_util
from mashumaro import DataClassDictMixin
import numpy as np

from ..const import CONF_POWER_ENTITY
from ..engine.devices.base import Device, Role
from ..engine.devices.loads.load import Load
from ..engine.learning.balance import Balance
from ..engine.learning.base_load import HISTORY, forecast
from ..engine.learning.statistic import SLICES_A_DAY, Diary, Statistic, as_series
from ..engine.model.meter import Meter
from ..engine.model.series import Series
from ..engine.model.slices import DAY, HOUR, SLICE, SLICE_HOURS, slice_start
from ..sources.energy import async_energy_dashboard
from ..sources.statistics import async_statistics
from .base import Feed, FeedHost
from .home_balance import home_balance

# In between, only the newest statistics are read.
_READ_ALL_EVERY: Final = 6 * HOUR
_RECENT: Final = HOUR
# Utilities deliver their statistics up to days late.
_STALE_AFTER: Final = 4 * DAY
_SOURCE: Final = "base_load"


@dataclass(kw_only=True)
class BaseLoadRecord(DataClassDictMixin):
    """The base load's file."""

    diaries: dict[str, Diary] = field(default_factory=dict)
    """What each device without a power sensor is thought to have drawn."""


class BaseLoadFeed(Feed):
    """Forecasts what the home uses beside the devices that LoadFlex manages."""

    store_name = "base_load"

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self._zone = dt_util.get_default_time_zone()
        self._meters = {
            key: Meter(self._zone)
            for key, each in host.runners.items()
            if not each.settings.get(CONF_POWER_ENTITY)
            and each.device.role is not Role.STORAGE
        }
        self._diaries: dict[str, Diary] = {}
        self._statistics: dict[str, Statistic] = {}
        self._read_all: tuple[datetime, set[str]] | None = None
        self._lacking: set[str] = set()
        self._days_known = 0.0

    @override
    async def async_load(self) -> None:
        record = await self._store.async_read(BaseLoadRecord.from_dict)
        diaries = record.diaries if record else {}
        self._diaries = {key: diaries.get(key) or Diary() for key in self._meters}

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        for key in self._meters:
            runner = self.host.runners[key]
            self._on_stop(runner.async_add_listener(partial(self._estimate, key)))

    @override
    async def async_refresh(self, now: datetime) -> None:
        if "recorder" not in self.hass.config.components:
            return
        dashboard = await async_energy_dashboard(self.hass)
        balance = home_balance(self.settings, dashboard, self.host.runners)
        if not any(balance.grid):
            self._read_all = None
            self._report(set(), stale=False)
            self._forecast_from(Series())
            return
        end = slice_start(now)
        for key in self._meters:
            self._estimate(key)
        self._write_diaries(end)
        await self._async_read(balance.statistic_ids - set(self._diaries), now)
        series, self._days_known, fresh = await self.hass.async_add_executor_job(
            _learned, balance, self._statistics | self._diaries, end, self._zone
        )
        lacking = set(balance.lacking([*self._statistics, *self._diaries]))
        self._report(lacking, stale=not fresh and not lacking)
        if series:
            self._forecast_from(series)

    @override
    async def async_stop(self) -> None:
        await super().async_stop()
        if self._read_all:
            self._read_all = None
            self._write_diaries(slice_start(dt_util.utcnow()))
            await self._async_save()

    @override
    def diagnostics(self) -> dict[str, Any]:
        return {
            "statistics": len(self._statistics),
            "statistics_lacking": len(self._lacking),
            "devices_estimated": len(self._meters),
            "days_known": round(self._days_known, 1),
        }

    @callback
    def _estimate(self, key: str) -> None:
        now = dt_util.utcnow()
        self._meters[key].read(now, _estimated_kw(self.host.runners[key].device, now))

    def _write_diaries(self, end: datetime) -> None:
        for key, meter in self._meters.items():
            self._diaries[key].note(meter.grid_by_slice, end - HISTORY, end)

    async def _async_read(self, ids: set[str], now: datetime) -> None:
        last = self._read_all
        if last is None or last[1] != ids or abs(now - last[0]) >= _READ_ALL_EVERY:
            start = slice_start(now) - HISTORY
            self._statistics = await async_statistics(self.hass, ids, start, now)
            self._read_all = now, ids
            if last:
                await self._async_save()
            return
        recent = await async_statistics(self.hass, ids, now - _RECENT, now)
        self._statistics = await self.hass.async_add_executor_job(
            _overlaid, self._statistics, recent
        )

    async def _async_save(self) -> None:
        if self._diaries:
            record = BaseLoadRecord(diaries=self._diaries)
            await self._store.async_save(record.to_dict())

    def _report(self, lacking: set[str], *, stale: bool) -> None:
        for each in self._lacking - lacking:
            self._works(each)
        self._lacking = lacking
        for each in lacking:
            self._fails(each, "no_statistics")
        if stale:
            self._fails(_SOURCE, "base_load_stale")
        else:
            self._works(_SOURCE)

    def _forecast_from(self, series: Series) -> None:
        if series != self.host.home.base_load:
            self.host.home.base_load = series
            self.host.async_request_plan()


def _estimated_kw(device: Device[Any], now: datetime) -> float | None:
    """Return what a device without a power sensor is thought to draw or to give."""
    if isinstance(device, Load):
        return None if device.level is None else device.level * device.full_kw
    expected = device.expected
    return expected.energy_by_slice(now, 1)[0] / SLICE_HOURS if expected else None


def _overlaid(
    kept: dict[str, Statistic], recent: Mapping[str, Statistic]
) -> dict[str, Statistic]:
    return kept | {key: kept.get(key, new).overlaid(new) for key, new in recent.items()}


def _learned(
    balance: Balance,
    records: Mapping[str, Statistic | Diary],
    end: datetime,
    zone: tzinfo,
) -> tuple[Series, float, bool]:
    """Return the forecast, the days that it rests on, and whether some are recent."""
    start, count = end - HISTORY, HISTORY // SLICE
    powers = {key: each.by_slice(start, count) for key, each in records.items()}
    past = balance.base_load(powers, count)
    known, ahead = np.isfinite(past), forecast(start, past, zone)
    return (
        Series() if ahead is None else as_series(end, ahead),
        float(known.sum() / SLICES_A_DAY),
        bool(known[-(_STALE_AFTER // SLICE) :].any()),
    )
