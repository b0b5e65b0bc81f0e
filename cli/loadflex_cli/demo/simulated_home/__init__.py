"""The demo's custom integration, which presents simulated twins as devices.

Home Assistant imports it as `custom_components.simulated_home`, so it reaches the rest
of `loadflex_cli` by absolute imports.
"""

from typing import Final

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.typing import ConfigType

from .const import DOMAIN
from .coordinator import SimulatedHomeConfigEntry, SimulatedHomeCoordinator
from .offline import async_stay_offline
from .services import async_setup_services
from .stage import async_set_stage

CONFIG_SCHEMA: Final = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS: Final = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.CLIMATE,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
    Platform.WATER_HEATER,
    Platform.WEATHER,
)


async def async_setup(hass: HomeAssistant, _config: ConfigType) -> bool:
    """Set up what is done once for each start of Home Assistant."""
    async_stay_offline(hass)
    async_setup_services(hass)
    async_at_started(hass, async_set_stage)
    return True


async def async_setup_entry(
    hass: HomeAssistant, entry: SimulatedHomeConfigEntry
) -> bool:
    """Bring the home to life."""
    entry.runtime_data = SimulatedHomeCoordinator(hass, entry)
    await entry.runtime_data.async_config_entry_first_refresh()
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    return True


async def async_unload_entry(
    hass: HomeAssistant, entry: SimulatedHomeConfigEntry
) -> bool:
    """Put the home to rest."""
    await entry.runtime_data.async_save()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)
