"""One connection to a community's broker, apart from Home Assistant's own MQTT."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
import logging
import ssl
from typing import Any, Final, override

import aiomqtt
from aiomqtt.exceptions import MqttConnectError
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from homeassistant.const import CONF_PASSWORD, CONF_URL, CONF_USERNAME
from homeassistant.core import HomeAssistant
from homeassistant.util.ssl import client_context
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from yarl import URL

from ...const import CONF_CERTIFICATE, CONF_COMMUNITY, LOGGER
from ...engine.community.messages import MOST_BYTES, Presence
from ...engine.community.topics import Kind, ProtocolError, Topics
from ...engine.model.slices import DAY
from ..errors import LinkError, Trouble, connection_error

_TLS_PORT, _PLAIN_PORT = 8883, 1883
_HEADER_BYTES: Final = 1024
_CLOSING_S: Final = 1
# What a home that has vanished leaves on the broker goes away by itself.
_RETAINED_S: Final = int(3 * DAY.total_seconds())
_REFUSALS: Final = {
    "Bad user name or password": Trouble.INVALID_AUTH,
    "Not authorized": Trouble.INVALID_AUTH,
    "Banned": Trouble.INVALID_AUTH,
    "Unsupported protocol version": Trouble.WRONG_VERSION,
}
# Its debug lines hold topics, and so the account's name.
_LOGGER: Final = LOGGER.getChild("mqtt")
_LOGGER.setLevel(logging.WARNING)


class Connection(aiomqtt.Client):
    """A client that knows its member's topics, and can be closed in any state.

    It reaches into aiomqtt 2, which is why the manifest allows no later one.
    """

    def __init__(
        self, settings: Mapping[str, Any], tls: ssl.SSLContext | None, *, will: bool
    ) -> None:
        self._topics = Topics(settings[CONF_COMMUNITY])
        self._account = settings[CONF_USERNAME]
        self._denied = False
        url = URL(settings[CONF_URL])
        limits = _properties(
            PacketTypes.CONNECT, MaximumPacketSize=MOST_BYTES + _HEADER_BYTES
        )
        last_will = aiomqtt.Will(
            self._topics.of(Kind.PRESENCE, self._account),
            Presence(online=False).encode(),
            qos=1,
            retain=True,
            properties=_properties(
                PacketTypes.WILLMESSAGE, MessageExpiryInterval=_RETAINED_S
            ),
        )
        super().__init__(
            url.host or "",
            url.port or (_TLS_PORT if tls else _PLAIN_PORT),
            username=self._account,
            password=settings.get(CONF_PASSWORD),
            # The same id ends a dead connection, whose will would come too late.
            identifier=f"loadflex/{self._topics.community}/{self._account}",
            protocol=aiomqtt.ProtocolVersion.V5,
            will=last_will if will else None,
            tls_context=tls,
            properties=limits,
            logger=_LOGGER,
        )

    async def async_subscribe(self) -> None:
        """Ask for what the manager sends to this member and to all."""
        topics = self._topics.for_member(self._account)
        codes = await self.subscribe([(each, 1) for each in topics])
        if any(isinstance(each, ReasonCode) and each.is_failure for each in codes):
            raise LinkError(Trouble.NO_COMMUNITY)

    async def async_receive(self) -> tuple[Kind | None, bytes]:
        """Return the next message. One of a later version has no kind."""
        message = await anext(self.messages)
        try:
            address = self._topics.address(message.topic.value)
        except ProtocolError:
            address = None
        ours = address and address.name in ("", self._account)
        return address.kind if address and ours else None, message.payload

    async def async_send(self, kind: Kind, payload: bytes) -> None:
        """Retain a message, or with an empty payload take it back."""
        await self.publish(
            self._topics.of(kind, self._account),
            payload,
            qos=1,
            retain=True,
            properties=_properties(
                PacketTypes.PUBLISH, MessageExpiryInterval=_RETAINED_S
            ),
        )
        if self._denied:
            raise LinkError(Trouble.NO_COMMUNITY)

    def hang_up(self, opening: asyncio.Future[Any]) -> asyncio.Future[None]:
        """Close once the opening is over, and have the broker publish any will."""
        for each in (opening, self._disconnected):
            each.add_done_callback(lambda done: done.cancelled() or done.exception())
        reason = ReasonCode(PacketTypes.DISCONNECT, "Disconnect with will message")
        opening.add_done_callback(lambda _: self._client.disconnect(reason))
        return self._disconnected

    @override
    def _on_publish(self, *args: Any) -> None:
        # aiomqtt takes a broker's refusal for a confirmation.
        self._denied |= any(isinstance(x, ReasonCode) and x.is_failure for x in args)
        super()._on_publish(*args)


@asynccontextmanager
async def async_connect(
    hass: HomeAssistant, settings: Mapping[str, Any], *, will: bool = False
) -> AsyncIterator[Connection]:
    """Connect, and raise `LinkError` for all that goes wrong with the connection."""
    tls = await hass.async_add_executor_job(_tls_context, settings)
    connection = Connection(settings, tls, will=will)
    # A thread connects, which cannot be cancelled and would leave its socket open.
    opening = asyncio.ensure_future(connection.__aenter__())
    opened = False
    try:
        await asyncio.wait([opening])
        opening.result()
        opened = True
        yield connection
    except* (aiomqtt.MqttError, LinkError, UnicodeError) as errors:
        raise _link_error(errors.exceptions[0]) from None
    finally:
        closed = connection.hang_up(opening)
        if opened:
            await asyncio.wait([closed], timeout=_CLOSING_S)


def _link_error(error: BaseException) -> LinkError:
    if isinstance(error, LinkError):
        return LinkError(error.trouble)
    if isinstance(error, MqttConnectError):
        return LinkError(_REFUSALS.get(str(error.rc), Trouble.CANNOT_CONNECT))
    return connection_error(error.__context__ or error)


def _tls_context(settings: Mapping[str, Any]) -> ssl.SSLContext | None:
    if URL(settings[CONF_URL]).scheme != "mqtts":
        return None
    if not (pem := settings.get(CONF_CERTIFICATE, "").strip()):
        return client_context()
    trusted = x509.load_pem_x509_certificates(pem.encode())
    context = ssl.create_default_context(
        cadata=b"".join(each.public_bytes(Encoding.DER) for each in trusted)
    )
    # A private authority seldom has all the extensions that public ones must have.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def _properties(packet: int, **values: int) -> Properties:
    properties = Properties(packet)  # type: ignore[no-untyped-call]
    for name, value in values.items():
        setattr(properties, name, value)
    return properties
