"""Lets the simulated home's time pass with the real one."""

from datetime import timedelta
import logging
from typing import Any, Final, override
from zoneinfo import ZoneInfo

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.storage import Store
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from loadflex_cli.demo.story import new_home
from loadflex_cli.simulation.home import Home

from .const import DOMAIN

_LOGGER = logging.getLogger(__name__)
_SAVE_SECONDS: Final = 30

type SimulatedHomeConfigEntry = ConfigEntry[SimulatedHomeCoordinator]


class SimulatedHomeCoordinator(DataUpdateCoordinator[Home]):
    """Advances the home every second, and keeps it across a restart."""

    config_entry: SimulatedHomeConfigEntry

    def __init__(self, hass: HomeAssistant, entry: SimulatedHomeConfigEntry) -> None:
        super().__init__(
            hass,
            _LOGGER,
            config_entry=entry,
            name=DOMAIN,
            update_interval=timedelta(seconds=1),
        )
        self._store = Store[dict[str, Any]](hass, 1, DOMAIN)
        self._save_due = False

    @override
    async def _async_setup(self) -> None:
        stored = await self._store.async_load()
        now, zone = dt_util.utcnow(), ZoneInfo(self.hass.config.time_zone)
        self.data = Home.from_dict(stored) if stored else new_home(now, zone)
        # The twins stood still while Home Assistant was away.
        self.data.clock, self.data.zone = now, zone

    @override
    async def _async_update_data(self) -> Home:
        self.data.advance(dt_util.utcnow() - self.data.clock)
        if not self._save_due:
            # Asking again each second would put the save off for ever.
            self._save_due = True
            self._store.async_delay_save(self._snapshot, _SAVE_SECONDS)
        return self.data

    async def async_save(self) -> None:
        """Store the home now."""
        await self._store.async_save(self._snapshot())

    async def async_changed(self) -> None:
        """Show and keep a change that was made to a twin."""
        self.data.settle()
        self.async_update_listeners()
        await self.async_save()

    @callback
    def _snapshot(self) -> dict[str, Any]:
        self._save_due = False
        return self.data.to_dict()


@callback
def async_get_coordinator(hass: HomeAssistant) -> SimulatedHomeCoordinator:
    """Return the coordinator of the one home."""
    entry: SimulatedHomeConfigEntry
    (entry,) = hass.config_entries.async_loaded_entries(DOMAIN)
    return entry.runtime_data
