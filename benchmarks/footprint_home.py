"""The demo's simulated home at any size, with a household and LoadFlex in it."""

import asyncio
from collections.abc import Awaitable, Callable
from copy import deepcopy
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from itertools import cycle, islice
from random import Random
from typing import Any, Final
from zoneinfo import ZoneInfo

from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.http import WebSocketAdapter
from homeassistant.core import HomeAssistant
from homeassistant.helpers.importlib import async_import_module
from homeassistant.helpers.storage import Store
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from custom_components.loadflex.const import CONF_APPLIANCE_TYPE, DOMAIN, LOGGER
from loadflex_cli.demo import story
from loadflex_cli.simulation.appliance import Appliance
from loadflex_cli.simulation.car import Car
from loadflex_cli.simulation.home import Home

from .footprint_loop import APPARATUS

TEN: Final = (
    "washing_machine",
    "tumble_dryer",
    "heating",
    "hot_water",
    "freezer",
    "car",
    "battery",
    "pool_pump",
    "garden_lights",
    "generator",
)
_LEAVES, _RETURNS = 7, 17
_DRIVE_KWH: Final = 12


def home_of(devices: int, now: datetime, zone: ZoneInfo) -> Home:
    """Return the ten devices over and over. Only the first ten have a battery."""
    home = story.new_home(now, zone)
    others = ["dishwasher" if each == "battery" else each for each in TEN]
    keys = [*TEN, *islice(cycle(others), max(devices - len(TEN), 0))][:devices]
    twins = {}
    for number, key in enumerate(keys):
        twin = twins[f"{key}.{number:03}"] = deepcopy(home.twins[key])
        twin.name += f" {number}"
    home.twins = twins
    return home


class Household:
    """Moves the twins, uses each machine once a day, and drives the cars."""

    def __init__(self, hass: HomeAssistant, coordinator: Any) -> None:  # noqa: ANN401
        self.hass, self.coordinator = hass, coordinator
        self.home: Home = coordinator.data
        self._random = Random(1)  # noqa: S311
        coordinator.update_interval = None
        coordinator.async_changed = self._async_changed

    async def async_live(self, duration: timedelta, step: timedelta) -> None:
        """Let time pass, with a reading from each sensor at every step."""
        end = dt_util.utcnow() + duration
        while dt_util.utcnow() < end:
            await asyncio.sleep(step.total_seconds())
            self.home.advance(dt_util.utcnow() - self.home.clock)
            self._keep_habits(step)
            await self._async_show()

    def start_machines(self) -> None:
        """Press Start on every other machine."""
        machines = [x for x in self.home.twins.values() if isinstance(x, Appliance)]
        for each in machines[::2]:
            each.press_start()

    def _keep_habits(self, step: timedelta) -> None:
        at_home = not _LEAVES <= dt_util.now().hour < _RETURNS
        for twin in self.home.twins.values():
            if isinstance(twin, Appliance):
                if self._random.random() < step / timedelta(days=1):
                    twin.press_start()
            elif isinstance(twin, Car) and twin.plugged_in != at_home:
                if at_home:
                    twin.plug_in()
                else:
                    twin.drive(_DRIVE_KWH)

    async def _async_show(self) -> None:
        self.home.settle()
        # Each entity reports in a callback of its own, as real devices do.
        for update, _ in self.coordinator._listeners.values():  # noqa: SLF001
            self.hass.loop.call_soon(update)
        await asyncio.sleep(0)

    async def _async_changed(self) -> None:
        # In a task of its own, or it would count as the work of whoever switched.
        await asyncio.create_task(self._async_show(), name=APPARATUS)


async def async_add_household(hass: HomeAssistant, devices: int) -> Household:
    """Set the simulated home up."""
    home = home_of(devices, dt_util.utcnow(), ZoneInfo(hass.config.time_zone))
    await Store[dict[str, Any]](hass, 1, "simulated_home").async_save(home.to_dict())
    if not await async_setup_component(hass, "simulated_home", {}):
        raise RuntimeError("The simulated home did not load")
    (entry,) = hass.config_entries.async_loaded_entries("simulated_home")
    return Household(hass, entry.runtime_data)


async def async_installer(household: Household) -> Callable[[], Awaitable[None]]:
    """Return how to add LoadFlex with every twin, as the demo does."""
    hass, home, cast = household.hass, household.home, []
    stage = await async_import_module(hass, "custom_components.simulated_home.stage")
    for key, twin in home.twins.items():
        entities = stage._entities(hass, "simulated_home", key)  # noqa: SLF001
        actor = stage.Actor(home=home, key=key, entities=entities, subentry_id=key)
        part = stage.PARTS[twin.kind](actor, dt_util.utcnow())
        if isinstance(twin, Appliance):
            settings = part.settings | {CONF_APPLIANCE_TYPE: key.partition(".")[0]}
            part = replace(part, settings=settings)
        cast.append((actor, part))
    return partial(stage._async_add_loadflex, hass, cast)  # noqa: SLF001


async def async_open_cards(hass: HomeAssistant) -> None:
    """Subscribe as a dashboard with all the cards does, without a browser."""
    if (user := await hass.auth.async_get_owner()) is None:
        raise RuntimeError("The home has no owner")
    log = WebSocketAdapter(LOGGER, {"connid": 0})
    connection = ActiveConnection(log, hass, lambda _message: None, user, None, None)
    for number, command in enumerate(("subscribe", "subscribe_flexibility"), 1):
        connection.async_handle({"id": number, "type": f"{DOMAIN}/{command}"})
    if len(connection.subscriptions) != number:
        raise RuntimeError("The cards could not subscribe")
