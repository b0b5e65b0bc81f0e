"""LoadFlex runs a household's devices when power is cheap."""

import asyncio
from typing import Any, Final

from homeassistant.const import EVENT_CORE_CONFIG_UPDATE, Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.typing import ConfigType

from .blueprints import STORE_NAME as BLUEPRINTS_STORE, async_install_blueprints
from .cards import async_register_cards, async_remove_cards
from .const import DOMAIN
from .controls import async_get_controls
from .coordinator import LoadFlexConfigEntry, LoadFlexCoordinator
from .feeds import FEEDS
from .issues import async_clear_issues
from .links import LINK_TYPES, async_link_class
from .notifications.record import async_clear_phones
from .services import async_setup_services
from .source_entities import async_follow_source_entities
from .sources.thermostat import note_new_unit
from .storage.migrations import async_migrate_settings
from .storage.store import async_remove_stores
from .websocket import async_setup_websocket

CONFIG_SCHEMA: Final = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS: Final = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.CALENDAR,
    Platform.EVENT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
    Platform.TIME,
)


async def async_setup(hass: HomeAssistant, _config: ConfigType) -> bool:
    """Register actions and commands, and take up what wrapped entities are owed."""
    async_setup_services(hass)
    async_setup_websocket(hass)
    controls = await async_get_controls(hass)
    controls.async_give_back_soon()
    return True


async def async_setup_entry(hass: HomeAssistant, entry: LoadFlexConfigEntry) -> bool:
    """Set up the home and its devices."""
    controls = await async_get_controls(hass)
    entry.runtime_data = LoadFlexCoordinator(hass, entry)
    entry.async_on_unload(entry.add_update_listener(_async_reload))
    _async_follow_locale(hass, entry)
    try:
        await entry.runtime_data.async_start(controls)
    finally:
        controls.async_give_back_unused()
    async_follow_source_entities(hass, entry, controls)
    entry.async_on_unload(entry.runtime_data.clock.async_watch())
    await asyncio.sleep(0)  # the home's own entities are added in one go
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    entry.runtime_data.async_start_planning()
    entry.async_on_unload(async_at_started(hass, async_install_blueprints))
    await async_register_cards(hass)
    return True


async def async_migrate_entry(hass: HomeAssistant, entry: LoadFlexConfigEntry) -> bool:
    """Bring an earlier release's settings up to date. A later one's never get here."""
    async_migrate_settings(hass, entry)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: LoadFlexConfigEntry) -> bool:
    """Unload the home, and give back unless it is about to be loaded again."""
    controls = await async_get_controls(hass)
    await entry.runtime_data.async_stop()
    async_clear_issues(hass)
    if entry.disabled_by:
        controls.async_give_back_unused()
        await async_clear_phones(hass)
    else:
        controls.async_give_back_soon()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: LoadFlexConfigEntry) -> None:
    """Give everything back, leave the links' peers, and delete what was stored."""
    controls = await async_get_controls(hass)
    controls.async_give_back_unused()
    await async_remove_cards(hass)
    for each in entry.subentries.values():
        if each.subentry_type in LINK_TYPES:
            link = await async_link_class(hass, each.subentry_type)
            await link.async_leave(hass, each.data)
    await async_clear_phones(hass)
    names = [each.store_name for each in FEEDS.values() if each.store_name]
    await async_remove_stores(hass, entry, [*names, BLUEPRINTS_STORE])


@callback
def _async_follow_locale(hass: HomeAssistant, entry: LoadFlexConfigEntry) -> None:
    """Reload for a new time zone, currency or unit system, which set-up builds in."""

    def locale() -> tuple[object, ...]:
        return hass.config.time_zone, hass.config.currency, hass.config.units

    known, unit = locale(), hass.config.units.temperature_unit

    @callback
    def changed(_event: Event[Any]) -> None:
        if hass.config.units.temperature_unit != unit:
            note_new_unit(hass, unit)
        if locale() != known:
            hass.config_entries.async_schedule_reload(entry.entry_id)

    entry.async_on_unload(hass.bus.async_listen(EVENT_CORE_CONFIG_UPDATE, changed))


async def _async_reload(hass: HomeAssistant, entry: LoadFlexConfigEntry) -> None:
    hass.config_entries.async_schedule_reload(entry.entry_id)
