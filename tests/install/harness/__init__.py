"""Runs inside the clean Home Assistant, for what its API does not offer."""

from importlib import import_module, invalidate_caches
from pkgutil import walk_packages

from homeassistant import loader
from homeassistant.helpers import config_validation as cv, translation

CONFIG_SCHEMA = cv.empty_config_schema("harness")


def _import_everything():
    invalidate_caches()
    package = import_module("custom_components.loadflex")
    for module in walk_packages(package.__path__, f"{package.__name__}."):
        import_module(module.name)


async def async_setup(hass, _config):
    # The demo's module, which is copied beside this one.
    offline = await hass.async_add_import_executor_job(
        import_module, f"{__name__}.offline"
    )
    offline.async_stay_offline(hass)

    async def rescan(_call):
        """Do what the Marketplace does after a download, in place of a restart."""
        loader.async_clear_custom_components_cache(hass)
        translation.async_invalidate_translations(hass, {"loadflex"})
        await loader.async_get_custom_components(hass)

    async def import_everything(_call):
        await hass.async_add_import_executor_job(_import_everything)

    hass.services.async_register("harness", "rescan", rescan)
    hass.services.async_register("harness", "import_everything", import_everything)
    return True
