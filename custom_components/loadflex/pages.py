"""The dashboards and views that LoadFlex's strategy builds, while it is not there.

Without the cards they would show only an error. So they show a note, which keeps
their configuration for the day that LoadFlex is added again.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

from homeassistant.components.lovelace.const import LOVELACE_DATA, ConfigNotFound
from homeassistant.components.lovelace.dashboard import LovelaceStorage
from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from .const import DOMAIN
from .text import translated

_STRATEGY: Final = f"custom:{DOMAIN}"
_KEPT: Final = f"{DOMAIN}_strategy"

type Page = dict[str, Any]
"""The configuration of a dashboard or of a view."""


async def async_cover_pages(hass: HomeAssistant) -> None:
    """Put a note in the place of the strategy."""
    await async_get_translations(hass, hass.config.language, "common", [DOMAIN])
    note = {"type": "markdown", "content": translated(hass, "page_removed")}

    def covered(page: Page, part: str) -> Page:
        if page.get("strategy", {}).get("type") != _STRATEGY:
            return page
        content = [note] if part == "cards" else [{"cards": [note]}]
        return _without(page, "strategy") | {_KEPT: page["strategy"], part: content}

    await _async_change_pages(hass, covered)


async def async_put_pages_back(hass: HomeAssistant) -> None:
    """Put the strategy in the place of the note, unless its owner has added to it."""

    def uncovered(page: Page, part: str) -> Page:
        if _KEPT not in page:
            return page
        views = page.get("views", [page])
        cards = [card.get("type") for each in views for card in each.get("cards", ())]
        if len(views) > 1 or cards != ["markdown"]:
            return _without(page, _KEPT)
        return _without(page, _KEPT, part) | {"strategy": page[_KEPT]}

    await _async_change_pages(hass, uncovered)


async def _async_change_pages(
    hass: HomeAssistant, change: Callable[[Page, str], Page]
) -> None:
    """Pass each dashboard and view to a function, with the key of its content."""
    for dashboard in list(hass.data[LOVELACE_DATA].dashboards.values()):
        if not isinstance(dashboard, LovelaceStorage):
            continue
        with suppress(ConfigNotFound):
            before = await dashboard.async_load(force=False)
            after = change(before, "views")
            if views := after.get("views"):
                after = after | {"views": [change(each, "cards") for each in views]}
            if after != before:
                await dashboard.async_save(after)


def _without(page: Page, *keys: str) -> Page:
    return {key: value for key, value in page.items() if key not in keys}
