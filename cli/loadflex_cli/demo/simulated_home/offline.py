"""Keeps Home Assistant from reaching out when a visitor looks around."""

import socket
from typing import cast, override

from aiohttp.abc import AbstractResolver, ResolveResult
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.aiohttp_client import DATA_RESOLVER, HassAsyncDNSResolver


class _NoResolver(AbstractResolver):
    """Knows no name. An address such as 127.0.0.1 needs no resolver."""

    @override
    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        raise OSError(
            socket.EAI_NONAME, f"The demo is offline and won't ask for {host}"
        )

    @override
    async def close(self) -> None:
        """Do nothing, since nothing was opened."""


@callback
def async_stay_offline(hass: HomeAssistant) -> None:
    """Take the place of the shared client's resolver, before it is first needed.

    Pages make Home Assistant fetch brand icons and map tiles, which no setting turns
    off, and its own resolver listens for mDNS on every address.
    """
    hass.data[DATA_RESOLVER] = cast("HassAsyncDNSResolver", _NoResolver())
