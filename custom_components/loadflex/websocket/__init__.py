"""The WebSocket subscriptions that the cards live on."""

from functools import partial
from typing import Any

from homeassistant.components import websocket_api
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.messages import BASE_COMMAND_MESSAGE_SCHEMA
from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from .channel import Channel
from .flexibility import FlexibilityChannel
from .home import HomeChannel


@callback
def async_setup_websocket(hass: HomeAssistant) -> None:
    """Register the commands. They outlive the config entry."""
    channels: dict[str, Channel[Any]] = {
        f"{DOMAIN}/subscribe": HomeChannel(hass),
        f"{DOMAIN}/subscribe_flexibility": FlexibilityChannel(hass),
    }
    for command, channel in channels.items():
        schema = BASE_COMMAND_MESSAGE_SCHEMA.extend({"type": command})
        websocket_api.async_register_command(
            hass, command, partial(_subscribe, channel), schema
        )


@callback
def _subscribe(
    channel: Channel[Any],
    _hass: HomeAssistant,
    connection: ActiveConnection,
    message: dict[str, Any],
) -> None:
    connection.send_result(message["id"])
    connection.subscriptions[message["id"]] = channel.async_subscribe(
        connection, message["id"]
    )
