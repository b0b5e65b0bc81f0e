"""The home: its devices, its prices, and when to plan."""

import asyncio
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import partial
from typing import Any, Final, NamedTuple, cast

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import (
    async_track_device_registry_updated_event,
    async_track_utc_time_change,
)
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from .clock import Clock
from .const import DOMAIN, LOGGER, SIGNAL_PLANNED
from .controls import Controls
from .engine.home import Home
from .engine.model.agenda import Appointment
from .engine.model.connection import PowerLimit
from .engine.model.series import Series
from .engine.model.status import Status
from .feeds import FEEDS, Feed
from .links import LINK_TYPES, Link, async_link_class
from .links.leftovers import async_drop_leftovers
from .meter_signs import BATTERIES, signed_sensors
from .planning import Planning
from .runners import RUNNERS, DeviceRunner
from .settings import WEATHER_ENTITY
from .storage.damage import DAMAGE
from .storage.store import HomeRecord, device_store, home_store

type LoadFlexConfigEntry = ConfigEntry[LoadFlexCoordinator]

_ACTING: Final = ConfigEntryState.SETUP_IN_PROGRESS, ConfigEntryState.LOADED


def loaded_home(hass: HomeAssistant) -> LoadFlexCoordinator | None:
    """Return the home, if it is loaded."""
    entries = hass.config_entries.async_loaded_entries(DOMAIN)
    return entries[0].runtime_data if entries else None


class HomeView(NamedTuple):
    """What the home's entities show."""

    enabled: bool
    price: float | None
    price_estimated: bool
    planned_power_kw: float
    savings: float
    agenda: Mapping[str, list[Appointment]]
    from_feeds: Mapping[str, float | None]


class LoadFlexCoordinator(DataUpdateCoordinator[HomeView]):
    """Plans whenever a device or a price changes, and once in every slice."""

    config_entry: LoadFlexConfigEntry
    device_id: str
    home: Home
    planning: Planning

    def __init__(self, hass: HomeAssistant, entry: LoadFlexConfigEntry) -> None:
        super().__init__(hass, LOGGER, config_entry=entry, name=entry.title)
        self.clock = Clock(hass, self._clock_stepped)
        self.runners: dict[str, DeviceRunner[Any]] = {}
        self._feeds: dict[type[Feed], Feed] = {}
        self.links: dict[str, Link] = {}
        self._store = home_store(hass)
        self._record = HomeRecord()
        self._unsubscribe: list[CALLBACK_TYPE] = []

    @property
    def enabled(self) -> bool:
        """Whether devices may act."""
        entry = dr.async_get(self.hass).async_get(self.device_id)
        return self.home.state.enabled and entry is not None and not entry.disabled

    @property
    def weather_entity(self) -> str | None:
        """The weather entity or outdoor sensor, if the home has one."""
        return self.config_entry.data.get(WEATHER_ENTITY)

    def feed[T: Feed](self, kind: type[T]) -> T:
        """Return the home's feed of a type."""
        return cast("T", self._feeds[kind])

    async def async_start(self, controls: Controls) -> None:
        """Restore the home and set its devices going."""
        hass, entry = self.hass, self.config_entry
        self.controls = controls
        self.device_id = (
            dr.async_get(hass)
            .async_get_or_create(
                config_entry_id=entry.entry_id,
                entry_type=dr.DeviceEntryType.SERVICE,
                identifiers={(DOMAIN, entry.entry_id)},
                manufacturer="LoadFlex",
                name=entry.title,
            )
            .id
        )
        try:
            await self._async_add_runners()
            removed = await self._async_load()
            await self._async_start_runners()
            for _ in self.home.summing_up(dt_util.utcnow()):
                await asyncio.sleep(0)
            self._start_home(removed)
        except BaseException:
            await self.async_stop()
            raise

    async def _async_add_runners(self) -> None:
        for key, subentry in list(self.config_entry.subentries.items()):
            # One may be removed meanwhile, which another reload follows.
            if key in self.config_entry.subentries and (
                runner := RUNNERS.get(subentry.subentry_type)
            ):
                self.runners[key] = runner(self, subentry, self.controls)
                await asyncio.sleep(0)

    async def _async_start_runners(self) -> None:
        for runner in self.runners.values():
            try:
                runner.async_start()
            except DAMAGE as error:
                # Stored fields that are each valid may still contradict one another.
                if await runner.async_set_aside():
                    LOGGER.exception("Cannot go on from what %s stored", runner.name)
                    raise ConfigEntryNotReady from error
                raise
            await asyncio.sleep(0)

    def _start_home(self, removed: set[str]) -> None:
        self._listen()
        self._unsubscribe += [
            runner.async_add_listener(partial(self._device_changed, key))
            for key, runner in self.runners.items()
        ]
        for feed in self._feeds.values():
            feed.async_start()
            feed.async_spawn(feed.async_refresh, at_once=False)
        async_drop_leftovers(self, self.links, removed)
        self.async_show()
        for link in self.links.values():
            link.async_start()

    @callback
    def async_start_planning(self) -> None:
        """Begin to plan and to learn. Their threads would slow down adding entities."""
        if self._unsubscribe:  # or else Home Assistant has stopped meanwhile
            self._unsubscribe.append(self.planning.async_start())
            for runner in self.runners.values():
                runner.async_start_learning()

    async def async_stop(self, *, for_good: bool = False) -> None:
        """Stop planning and acting, and store everything."""
        while self._unsubscribe:
            self._unsubscribe.pop()()
        # Links stop first, so no schedule arrives while the devices are released.
        await asyncio.gather(*(link.async_stop() for link in self.links.values()))
        await asyncio.gather(
            *(runner.async_stop(for_good=for_good) for runner in self.runners.values()),
            *(feed.async_stop() for feed in self._feeds.values()),
        )

    async def async_set_enabled(self, *, enabled: bool) -> None:
        """Turn the master switch on or off."""
        self.home.state.enabled = enabled
        for runner in self.runners.values():
            runner.async_update_enabled()
            await asyncio.sleep(0)
        await self._async_state_changed()

    async def async_set_prices(self, prices: Series, export: Series | None) -> None:
        """Take prices that outrank the price entity's."""
        self.home.state.prices.set_by_hand(dt_util.utcnow(), prices, export)
        await self._async_state_changed()

    async def async_set_power_limit(self, limit: PowerLimit | None) -> None:
        """Keep the home's import under a power, or with None stop doing so."""
        self.home.state.power_limit = limit
        await self._async_state_changed()

    async def _async_state_changed(self) -> None:
        for feed in self._feeds.values():
            feed.async_home_changed()
        self.async_show()
        self.planning.async_request()
        await self.async_save()
        await self.planning.async_wait()

    @callback
    def async_request_plan(self) -> None:
        """Plan again once the present step is over."""
        self.planning.async_request()

    async def _async_load(self) -> set[str]:
        """Restore everything, and return the subentries that have gone since."""
        record = await self._store.async_read(HomeRecord.from_dict) or HomeRecord()
        await asyncio.gather(*(each.async_load() for each in self.runners.values()))
        subentry_ids = list(
            dict.fromkeys([*self.runners, *self.config_entry.subentries])
        )
        removed = set(record.device_ids) - set(subentry_ids)
        for key in removed:
            await device_store(self.hass, key).async_remove()
        record.device_ids = subentry_ids
        self._record = record
        self.home = Home(
            record.state, {key: each.device for key, each in self.runners.items()}
        )
        self.home.has_battery |= bool(signed_sensors(self.config_entry.data, BATTERIES))
        self.planning = Planning(
            self.hass,
            self.config_entry,
            home=self.home,
            runners=self.runners,
            on_planned=self._planned,
        )
        for feed in FEEDS.values():  # a feed may use those before it
            self._feeds[feed] = feed(self)
        await asyncio.gather(*(each.async_load() for each in self._feeds.values()))
        await self._async_load_links()
        await self.async_save()
        return removed

    async def _async_load_links(self) -> None:
        entry = self.config_entry
        for key, subentry in list(entry.subentries.items()):
            if subentry.subentry_type in LINK_TYPES:
                link = await async_link_class(self.hass, subentry.subentry_type)
                if key in entry.subentries:
                    self.links[key] = link(self, subentry, self.device_id)
                    await self.links[key].async_load()

    def _listen(self) -> None:
        hass = self.hass
        devices = [self.device_id, *(each.device_id for each in self.runners.values())]
        self._unsubscribe += [
            async_track_utc_time_change(hass, self._new_slice, minute="/15", second=0),
            async_track_device_registry_updated_event(
                hass, devices, self._update_enabled
            ),
        ]
        self.config_entry.async_on_unload(
            hass.async_add_shutdown_job(HassJob(self._async_hass_stops))
        )

    async def _async_hass_stops(self) -> None:
        await self.async_stop(for_good=True)
        await self.controls.async_settle()

    def _clock_stepped(self, now: datetime, step: timedelta) -> None:
        entry, state = self.config_entry, self._record.state
        if state.power_limit:
            state.power_limit = state.power_limit.after_step(step)
            entry.async_create_task(self.hass, self.async_save(), eager_start=False)
        for runner in self.runners.values():
            runner.async_clock_stepped(now, step)
        # A reload restarts every timer, and switches no device.
        if entry.state in _ACTING and not self.hass.is_stopping:
            self.hass.config_entries.async_schedule_reload(entry.entry_id)

    @callback
    def _update_enabled(self, event: Event[Any]) -> None:
        for runner in self.runners.values():
            if event.data["device_id"] in (self.device_id, runner.device_id):
                runner.async_update_enabled()

    async def _new_slice(self, now: datetime) -> None:
        for feed in self._feeds.values():
            feed.async_spawn(feed.async_refresh, at_once=False)
        self.planning.async_request()
        for runner in self.runners.values():
            # An idle device has little to lose, and memory cards wear out.
            if runner.data.status is not Status.IDLE or now.minute == 0:
                await runner.async_save()
                await asyncio.sleep(0)
        if self._store.behind:
            await self.async_save()

    @callback
    def _device_changed(self, key: str) -> None:
        for feed in self._feeds.values():
            feed.async_device_changed(key)
        for link in self.links.values():
            if key in link.shared:
                link.async_device_changed(key)

    @callback
    def _planned(self) -> None:
        for feed in self._feeds.values():
            feed.async_planned()
        for link in self.links.values():
            link.async_planned()
        self.async_show()
        async_dispatcher_send(self.hass, SIGNAL_PLANNED)

    @callback
    def async_show(self) -> None:
        """Bring the home's entities up to date."""
        now, home = dt_util.utcnow(), self.home
        if self.data and home.state.savings != self.data.savings:
            self.config_entry.async_create_task(self.hass, self.async_save())
        forecast = home.state.prices.forecast(now, 1)
        view = HomeView(
            enabled=home.state.enabled,
            price=round(forecast.buy[0], 6) if forecast else None,
            price_estimated=bool(forecast and forecast.estimated[0]),
            planned_power_kw=round(home.planned_kw, 3),
            savings=home.state.savings,
            agenda=home.agenda,
            from_feeds={
                key: value
                for feed in self._feeds.values()
                for key, value in feed.shown.items()
            },
        )
        if view != self.data:
            self.async_set_updated_data(view)

    async def async_save(self) -> None:
        """Store the home's state."""
        await self._store.async_save(self._record.to_dict())
