"""Connections to those who schedule devices from outside."""

from typing import Final

from homeassistant.core import HomeAssistant
from homeassistant.helpers.importlib import async_import_module

from .base import Link

LINK_TYPES: Final[tuple[str, ...]] = ("community", "flexoffer_manager", "s2")
"""Each is a subentry type, and a module here that names its class `LINK`."""


async def async_link_class(hass: HomeAssistant, link_type: str) -> type[Link]:
    """Return a link's class. Only a home that uses it loads its libraries."""
    module = await async_import_module(hass, f"{__package__}.{link_type}")
    link: type[Link] = module.LINK
    return link


__all__ = ["LINK_TYPES", "Link", "async_link_class"]
