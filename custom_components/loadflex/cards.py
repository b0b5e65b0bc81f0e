"""Serves the cards, and has every dashboard load them."""

from hashlib import sha256
from pathlib import Path
from typing import Final

from homeassistant.components import frontend
from homeassistant.components.http.server import StaticPathConfig
from homeassistant.components.lovelace.const import LOVELACE_DATA
from homeassistant.components.lovelace.resources import ResourceStorageCollection
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN, LOGGER
from .pages import async_cover_pages, async_put_pages_back

BUNDLE: Final = Path(__file__).parent / "www" / "loadflex-cards.js"
PATH: Final = f"/{DOMAIN}/{BUNDLE.name}"
_EXTRA_URL: Final = HassKey[str | None](f"{DOMAIN}_cards")
"""Set once the cards are served. With resources in YAML, the URL added to the page."""


async def async_register_cards(hass: HomeAssistant) -> None:
    """Serve and register the cards. The devices do not depend on it."""
    if frontend.DOMAIN not in hass.config.components:
        return
    try:
        # Browsers keep a file for a month, so each content has its own address.
        url = f"{PATH}?v={await hass.async_add_executor_job(_fingerprint)}"
        if _EXTRA_URL not in hass.data:
            await hass.http.async_register_static_paths(
                [StaticPathConfig(PATH, str(BUNDLE))]
            )
            hass.data[_EXTRA_URL] = None
        await _async_load_only(hass, url)
        await async_put_pages_back(hass)
    except Exception as error:  # noqa: BLE001
        LOGGER.error("The cards could not be added to the dashboards: %r", error)


async def async_remove_cards(hass: HomeAssistant) -> None:
    """Have the dashboards load the cards no longer."""
    if frontend.DOMAIN not in hass.config.components:
        return
    try:
        await _async_load_only(hass, None)
        await async_cover_pages(hass)
    except Exception as error:  # noqa: BLE001
        LOGGER.error("The cards could not be removed from the dashboards: %r", error)


def _fingerprint() -> str:
    return sha256(BUNDLE.read_bytes()).hexdigest()[:12]


async def _async_load_only(hass: HomeAssistant, url: str | None) -> None:
    resources = hass.data[LOVELACE_DATA].resources
    if isinstance(resources, ResourceStorageCollection):
        await _async_keep_only(resources, url)
    elif (before := hass.data.get(_EXTRA_URL)) != url:
        if before:
            frontend.remove_extra_js_url(hass, before)
        if url:
            frontend.add_extra_js_url(hass, url)
        hass.data[_EXTRA_URL] = url


async def _async_keep_only(
    resources: ResourceStorageCollection, url: str | None
) -> None:
    # Listing does not load them, and would show none until a browser has asked.
    await resources.async_get_info()
    ours = [x for x in resources.async_items() if x["url"].partition("?")[0] == PATH]
    wanted = {"res_type": "module", "url": url}
    if url and not ours:
        await resources.async_create_item(wanted)
    elif url and ((kept := ours.pop(0))["url"], kept["type"]) != (url, "module"):
        await resources.async_update_item(kept["id"], wanted)
    for each in ours:
        await resources.async_delete_item(each["id"])
