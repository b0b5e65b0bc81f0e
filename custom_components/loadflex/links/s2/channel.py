"""One WebSocket to an energy manager: handshake, reception statuses and limits."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, Final
from uuid import UUID, uuid4

from aiohttp import (
    ClientError,
    ClientHandlerType,
    ClientRequest,
    ClientResponse,
    ClientResponseError,
    ClientWebSocketResponse,
    WebSocketError,
    WSCloseCode,
    WSMsgType,
    hdrs,
)
from homeassistant.const import CONF_TOKEN, CONF_URL
from homeassistant.core import HomeAssistant
from homeassistant.helpers.aiohttp_client import async_create_clientsession
from s2python.common import (
    EnergyManagementRole,
    Handshake,
    HandshakeResponse,
    ReceptionStatus,
    ReceptionStatusValues as Status,
    SessionRequest,
    SessionRequestType,
)
from s2python.message import S2Message, S2MessageWithID

from ...const import LOGGER
from ..errors import LinkError, Trouble, connection_error
from .wire import Received, UnreadableError, Wire, reception_status

VERSION: Final = "0.0.2-beta"
LARGEST_MESSAGE: Final = 16 * 1024
BURST: Final = 300
MESSAGES_PER_S: Final = 2
PATIENCE_S: Final = 15
_PING_S: Final = 60
_TRIES: Final = 3


@dataclass
class _Sent:
    """A message that waits for its reception status."""

    message: S2MessageWithID
    due: float
    tries: int
    again: bool = False
    outdated: bool = False


class Channel:
    """Every method raises `LinkError` once the session is over."""

    def __init__(
        self, socket: ClientWebSocketResponse, response: ClientResponse
    ) -> None:
        self.on_invalid: Callable[[S2Message], None] = lambda _: None
        """Is given each message that the peer could not read."""
        self._socket = socket
        self._response = response
        self._wire = Wire()
        self._clock = asyncio.get_running_loop().time
        self._waiting: dict[UUID, _Sent] = {}
        self._latest: dict[tuple[object, ...], _Sent] = {}
        self._allowance, self._heard_at = float(BURST), self._clock()
        self._agreed = False

    @property
    def patience_s(self) -> float | None:
        """How soon `follow_up` must be called."""
        first = next(iter(self._waiting.values()), None)
        return first.due - self._clock() if first else None

    async def shake_hands(self) -> None:
        """Agree on the version. Either side may speak first."""
        await self.send(
            Handshake(
                message_id=uuid4(),
                role=EnergyManagementRole.RM,
                supported_protocol_versions=[VERSION],
            )
        )
        try:
            async with asyncio.timeout(PATIENCE_S):
                while not self._agreed:
                    if received := await self.receive():
                        await self.answer(
                            received,
                            Status.INVALID_CONTENT,
                            "The handshake is not over.",
                        )
        except TimeoutError:
            raise LinkError(Trouble.BAD_ANSWER) from None

    async def receive(self) -> Received | None:
        """Take one message, and return it unanswered if it is about the device."""
        if (text := await self._next_text()) is None:
            return None
        try:
            received = self._wire.read(text)
        except UnreadableError as error:
            if error.status:
                await self._write(
                    reception_status(error.subject, error.status, str(error))
                )
            return None
        match message := received.message:
            case ReceptionStatus():
                self._take_status(message)
            case Handshake(role=EnergyManagementRole.RM):
                await self.answer(
                    received, Status.INVALID_CONTENT, "The role must be CEM."
                )
            case Handshake():
                await self._agree(received, message.supported_protocol_versions)
            case HandshakeResponse():
                await self._agree(received, [message.selected_protocol_version])
                self._agreed = True
            case SessionRequest():
                # After either request, S2 lets a client return with back-off.
                await self.answer(received)
                raise LinkError(Trouble.CANNOT_CONNECT)
            case _:
                return received
        return None

    async def answer(
        self, received: Received, status: Status = Status.OK, label: str = ""
    ) -> None:
        """Send a message's reception status."""
        await self._write(reception_status(received.subject, status, label))

    async def send(self, message: S2MessageWithID, tries: int = 1) -> None:
        """Send a message, without waiting for its reception status."""
        sent = _Sent(message, self._clock() + PATIENCE_S, tries)
        topic = _topic(message)
        if earlier := self._latest.get(topic):
            earlier.outdated = True
        self._latest[topic] = self._waiting[message.message_id] = sent
        await self._write(self._wire.write(message))

    async def follow_up(self) -> None:
        """Repeat what met a passing fault, and give up on a peer that is silent."""
        while (patience := self.patience_s) is not None and patience <= 0:
            sent = self._forget(next(iter(self._waiting)))
            if not sent.again or sent.tries >= _TRIES:
                raise LinkError(Trouble.BAD_ANSWER)
            if not sent.outdated:
                await self.send(sent.message, sent.tries + 1)

    async def keep_alive(self) -> None:
        """Ping a peer that is quiet, to learn whether it is still there."""
        while True:
            heard_at = self._heard_at
            await asyncio.sleep(heard_at + _PING_S - self._clock())
            if self._heard_at == heard_at:
                await self._write(b"", WSMsgType.PING)
                await asyncio.sleep(PATIENCE_S)
            if self._heard_at == heard_at:
                raise LinkError(Trouble.CANNOT_CONNECT)

    async def close(self) -> None:
        """Say goodbye and hang up, without waiting for a peer that may have stalled."""
        goodbye = SessionRequest(
            message_id=uuid4(),
            request=SessionRequestType.TERMINATE,
            diagnostic_label=None,
        )
        try:
            with suppress(ClientError, OSError):
                async with asyncio.timeout(0):
                    await self._socket.send_str(self._wire.write(goodbye))
                    code = WSCloseCode.OK.to_bytes(2)
                    await self._socket.send_frame(code, WSMsgType.CLOSE)
        finally:
            # The socket's own `close` reads through all of a flood without a pause.
            self._response.close()

    async def _next_text(self) -> str | bytes | None:
        # What is buffered comes without a pause, which would starve everything else.
        await asyncio.sleep(0)
        frame = await self._socket.receive()
        self._count()
        if frame.type in (WSMsgType.TEXT, WSMsgType.BINARY):
            text: str | bytes = frame.data
            return text
        if frame.type is WSMsgType.PING:
            await self._write(bytes(frame.data), WSMsgType.PONG)
        elif frame.type is not WSMsgType.PONG:
            broken = isinstance(frame.data, WebSocketError)
            raise LinkError(Trouble.BAD_ANSWER if broken else Trouble.CANNOT_CONNECT)
        return None

    def _count(self) -> None:
        now = self._clock()
        earned = (now - self._heard_at) * MESSAGES_PER_S
        self._allowance, self._heard_at = min(self._allowance + earned, BURST) - 1, now
        if self._allowance < 0:
            raise LinkError(Trouble.BAD_ANSWER)

    async def _write(self, data: str | bytes, kind: WSMsgType = WSMsgType.TEXT) -> None:
        try:
            async with asyncio.timeout(PATIENCE_S):
                await self._socket.send_frame(
                    data.encode() if isinstance(data, str) else data, kind
                )
        except ClientError, OSError:
            raise LinkError(Trouble.CANNOT_CONNECT) from None

    async def _agree(self, received: Received, versions: list[str] | None) -> None:
        if versions and VERSION not in versions:
            await self.answer(
                received, Status.PERMANENT_ERROR, f"Only version {VERSION} is spoken."
            )
            raise LinkError(Trouble.WRONG_VERSION)
        await self.answer(received)

    def _take_status(self, status: ReceptionStatus) -> None:
        if status.status is Status.PERMANENT_ERROR:
            raise LinkError(Trouble.BAD_ANSWER)
        sent = self._waiting.get(status.subject_message_id)
        if sent is None or sent.again:
            return
        self._allowance += 1  # it was asked for
        if status.status is Status.TEMPORARY_ERROR:
            sent.again = True
            return
        self._forget(status.subject_message_id)
        if status.status is not Status.OK:
            # Not its label, in which a peer could repeat the token.
            LOGGER.debug("%s got %s", sent.message.message_type, status.status.value)
        if status.status is Status.INVALID_MESSAGE:
            self.on_invalid(sent.message)

    def _forget(self, message_id: UUID) -> _Sent:
        sent = self._waiting.pop(message_id)
        if not sent.outdated:
            del self._latest[_topic(sent.message)]
        return sent


def _topic(message: S2Message) -> tuple[object, ...]:
    """Return what a message is about. A later one about the same outdates it."""
    names = "message_type", "instruction_id", "timer_id", "object_id"
    return tuple(getattr(message, each, None) for each in names)


@asynccontextmanager
async def open_channel(
    hass: HomeAssistant, settings: Mapping[str, Any]
) -> AsyncIterator[Channel]:
    """Connect and shake hands, or raise `LinkError`."""
    channel = await _connect(hass, settings)
    try:
        await channel.shake_hands()
        yield channel
    finally:
        await channel.close()


async def _connect(hass: HomeAssistant, settings: Mapping[str, Any]) -> Channel:
    token = settings.get(CONF_TOKEN, "").strip()
    if not (token.isascii() and token.isprintable()):
        raise LinkError(Trouble.INVALID_AUTH)
    responses: list[ClientResponse] = []

    async def keep(request: ClientRequest, send: ClientHandlerType) -> ClientResponse:
        """Keep the response that holds the connection, to hang up through it."""
        responses.append(await send(request))
        return responses[-1]

    session = async_create_clientsession(hass, auto_cleanup=False, middlewares=(keep,))
    try:
        async with asyncio.timeout(PATIENCE_S):
            # aiohttp drops the header if it is redirected to another origin.
            socket = await session.ws_connect(
                settings[CONF_URL],
                headers={hdrs.AUTHORIZATION: f"Bearer {token}"} if token else None,
                autoping=False,  # so that pings count as messages
                max_msg_size=LARGEST_MESSAGE,
            )
    except ClientResponseError as error:
        trouble = _trouble_of(error.status)
    except (ClientError, OSError, ValueError) as error:
        trouble = connection_error(error).trouble
    else:
        return Channel(socket, responses[-1])
    finally:
        session.detach()
    # Raised out here, since the library's error holds the request's headers.
    raise LinkError(trouble)


def _trouble_of(status: int) -> Trouble:
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return Trouble.INVALID_AUTH
    if (
        status >= HTTPStatus.INTERNAL_SERVER_ERROR
        or status == HTTPStatus.TOO_MANY_REQUESTS
    ):
        return Trouble.CANNOT_CONNECT
    return Trouble.BAD_ANSWER
