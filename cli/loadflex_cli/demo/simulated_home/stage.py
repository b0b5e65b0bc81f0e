"""Sets the demo up on its first start: the sign-in, LoadFlex, and the dashboard."""

import asyncio
from datetime import datetime, time
import logging
from pathlib import Path
from types import MappingProxyType
from typing import Any, Final

from homeassistant.components.energy.data import ENERGY_SOURCE_SCHEMA, async_get_manager
from homeassistant.config_entries import (
    SOURCE_USER,
    ConfigEntry,
    ConfigEntryState,
    ConfigSubentry,
)
from homeassistant.core import HassJob, HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util
from homeassistant.util.file import write_utf8_file
from homeassistant.util.ulid import ulid_now
from homeassistant.util.yaml import dump

from custom_components.loadflex import settings
from custom_components.loadflex.config_flow import LoadFlexConfigFlow
from custom_components.loadflex.const import DOMAIN as LOADFLEX
from custom_components.loadflex.storage.store import RecordStore, device_store
from loadflex_cli.demo import story
from loadflex_cli.demo.dashboard import Column, HomeEntities, dashboard
from loadflex_cli.demo.layout import DASHBOARD_FILE, READY_FILE
from loadflex_cli.simulation.battery import Battery
from loadflex_cli.simulation.tariff import EXPORT_PRICE

from .cast import PARTS, Actor, Part
from .const import DOMAIN, GRID_ENTITY, PRICE_ENTITY, SOLAR_ENTITY, WEATHER_ENTITY
from .coordinator import SimulatedHomeCoordinator, async_get_coordinator
from .sign_in import async_create_owner

_LOGGER: Final = logging.getLogger(__name__)

type Cast = list[tuple[Actor, Part]]


async def async_set_stage(hass: HomeAssistant) -> None:
    """Set up what is missing, and tell the command that waits for it how that went."""
    problem = ""
    try:
        await async_create_owner(hass)
        # A visitor who has removed LoadFlex from a kept demo does not get it back.
        if not await asyncio.to_thread(Path(hass.config.path(DASHBOARD_FILE)).exists):
            await _async_begin_story(hass)
    except Exception as error:
        _LOGGER.exception("Cannot set up the demo")
        problem = repr(error)
    await _async_write(hass, READY_FILE, problem)


async def _async_begin_story(hass: HomeAssistant) -> None:
    coordinator = async_get_coordinator(hass)
    home, now = coordinator.data, dt_util.utcnow()
    cast: Cast = []
    for key, twin in home.twins.items():
        if part_of := PARTS.get(twin.kind):
            entities = _entities(hass, DOMAIN, key)
            actor = Actor(home=home, key=key, entities=entities, subentry_id=ulid_now())
            cast.append((actor, part_of(actor, now)))
    await coordinator.async_changed()

    await _async_fill_energy_dashboard(hass, cast)
    await _async_store_past(hass, cast)
    await _async_add_loadflex(hass, cast)
    await _async_set_limits(hass, cast)

    columns = [Column(home.twins[actor.key].name, actor.entities) for actor, _ in cast]
    shared = HomeEntities(PRICE_ENTITY, GRID_ENTITY, SOLAR_ENTITY, WEATHER_ENTITY)
    await _async_write(hass, DASHBOARD_FILE, dump(dashboard(columns, shared)))
    _start_a_machine_soon(coordinator)


async def _async_fill_energy_dashboard(hass: HomeAssistant, cast: Cast) -> None:
    """Name the meters as a household would have before it met LoadFlex."""
    battery = next(actor for actor, part in cast if part.subentry_type == "battery")
    forecast = async_get_coordinator(hass).config_entry.entry_id
    sources = [
        {
            "type": "grid",
            "stat_energy_from": "sensor.simulated_grid_import",
            "stat_energy_to": "sensor.simulated_grid_export",
            "stat_rate": GRID_ENTITY,
            "entity_energy_price": PRICE_ENTITY,
            "number_energy_price_export": EXPORT_PRICE,
            "cost_adjustment_day": 0,
        },
        {
            "type": "solar",
            "stat_energy_from": "sensor.simulated_solar_energy",
            "stat_rate": SOLAR_ENTITY,
            "config_entry_solar_forecast": [forecast],
        },
        {
            "type": "battery",
            "stat_energy_from": "sensor.simulated_battery_energy_out",
            "stat_energy_to": "sensor.simulated_battery_energy_in",
            "stat_rate": battery.entities["power"],
            "stat_soc": battery.entities["state_of_charge"],
            "capacity": battery.twin(Battery).capacity_kwh,
        },
    ]
    manager = await async_get_manager(hass)
    await manager.async_update(
        {"energy_sources": ENERGY_SOURCE_SCHEMA(sources), "device_consumption": []}
    )


async def _async_store_past(hass: HomeAssistant, cast: Cast) -> None:
    """Write LoadFlex's files before it is set up, since it reads its claims once."""
    for actor, part in cast:
        if part.record:
            store = device_store(hass, actor.subentry_id)
            await store.async_save(part.record.to_dict())
    claims = [
        {"entity_id": entity_id, **claim.to_dict()}
        for _, part in cast
        for entity_id, claim in part.claims.items()
    ]
    await RecordStore(hass, "controls").async_save({"claims": claims})


def _home_settings(hass: HomeAssistant, cast: Cast) -> dict[str, Any]:
    return {
        settings.PRICE_ENTITY: PRICE_ENTITY,
        settings.EXPORT_PRICE: EXPORT_PRICE,
        settings.GRID_POWER_ENTITIES: [GRID_ENTITY],
        settings.SOLAR_POWER_ENTITIES: [SOLAR_ENTITY],
        settings.BATTERY_POWER_ENTITIES: [
            actor.entities["power"]
            for actor, part in cast
            if part.subentry_type == "battery"
        ],
        settings.SOLAR_FORECAST_ENTRIES: [
            async_get_coordinator(hass).config_entry.entry_id
        ],
        settings.WEATHER_ENTITY: WEATHER_ENTITY,
    }


async def _async_add_loadflex(hass: HomeAssistant, cast: Cast) -> None:
    """Add the home and its devices at once, or an unused claim would be given back."""
    entry: ConfigEntry = ConfigEntry(
        data=_home_settings(hass, cast),
        discovery_keys=MappingProxyType({}),
        domain=LOADFLEX,
        minor_version=LoadFlexConfigFlow.MINOR_VERSION,
        options=None,
        source=SOURCE_USER,
        subentries_data=[
            ConfigSubentry(
                data=MappingProxyType(part.settings),
                subentry_id=actor.subentry_id,
                subentry_type=part.subentry_type,
                title=actor.home.twins[actor.key].name,
                unique_id=None,
            ).as_dict()
            for actor, part in cast
        ],
        title="LoadFlex",
        unique_id=None,
        version=LoadFlexConfigFlow.VERSION,
    )
    await hass.config_entries.async_add(entry)
    if entry.state is not ConfigEntryState.LOADED:
        raise HomeAssistantError("LoadFlex did not load")


async def _async_set_limits(hass: HomeAssistant, cast: Cast) -> None:
    """Change limits as the household would, through their entities."""
    for actor, part in cast:
        entities = _entities(hass, LOADFLEX, actor.subentry_id)
        for key, value in part.limits.items():
            domain, field = (
                ("time", "time") if isinstance(value, time) else ("number", "value")
            )
            data = {"entity_id": entities[key], field: value}
            await hass.services.async_call(domain, "set_value", data, blocking=True)


def _start_a_machine_soon(coordinator: SimulatedHomeCoordinator) -> None:
    async def press_start(_now: datetime) -> None:
        story.machine(coordinator.data, story.STARTED_LIVE).press_start()
        await coordinator.async_changed()

    job = HassJob(press_start, cancel_on_shutdown=True)
    coordinator.config_entry.async_on_unload(
        async_call_later(coordinator.hass, story.STARTED_LIVE_AFTER, job)
    )


def _entities(hass: HomeAssistant, platform: str, owner: str) -> dict[str, str]:
    """Return an owner's entity ids, by what follows its own id in their unique ids."""
    return {
        each.unique_id.removeprefix(f"{owner}_"): each.entity_id
        for each in er.async_get(hass).entities.values()
        if each.platform == platform and each.unique_id.startswith(f"{owner}_")
    }


async def _async_write(hass: HomeAssistant, name: str, text: str) -> None:
    """Write a file whole, since another process is watching for it."""
    await hass.async_add_executor_job(write_utf8_file, hass.config.path(name), text)
