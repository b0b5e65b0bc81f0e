"""Requests to a manager, signed in, and bounded in time and size."""

import asyncio
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from http import HTTPStatus
import json
import re
from typing import Any, Final, NamedTuple
from urllib.parse import quote

from aiohttp import ClientError, ClientResponse, hdrs
from homeassistant.const import CONF_PASSWORD, CONF_URL, CONF_USERNAME
from homeassistant.core import HomeAssistant
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.util import dt as dt_util
from yarl import URL

from ...engine.model.slices import MINUTE
from ..errors import LinkError, Trouble, connection_error

MOST_BYTES: Final = 64 * 1024
MOST_LIST_BYTES: Final = 8 * 1024 * 1024
"""The active offers are those of all the manager's users."""
MOST_RECORDS: Final = 20_000
PATIENCE_S: Final = 15
# A token lasts an hour.
RENEW_AFTER: Final = 50 * MINUTE
_TOKEN: Final = re.compile(r"[!-~]{1,8192}")
_EXPIRED: Final = re.compile("Access Denied|JWT")
_USUAL_RECORD, _LARGEST_RECORD = 8 * 1024, 256 * 1024
_OPENING: Final = re.compile(r"\s{0,99}\[\s{0,99}")
_BETWEEN: Final = re.compile(r"\s{0,99}(?:,\s{0,99}|(?=\]))")
_DECODER: Final = json.JSONDecoder()
_DENIED: Final = HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN
_AWAY: Final = (
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
)


class _Records(dict[str, dict[str, Any]]):
    """The wanted ones of a list of records, by their ids."""


class Reply(NamedTuple):
    """A status, and the body if that was JSON."""

    status: int
    body: Any

    @property
    def ok(self) -> bool:
        """Whether the request was carried out."""
        return self.status == HTTPStatus.OK

    @property
    def message(self) -> str:
        """What an error says. It is the peer's text, and is never shown."""
        text = self.body.get("message") if isinstance(self.body, dict) else None
        return text if isinstance(text, str) and not self.ok else ""

    @property
    def denied(self) -> bool:
        """Whether the token was refused."""
        return self.status in _DENIED or bool(_EXPIRED.search(self.message))


class Client:
    """Speaks for one user."""

    def __init__(self, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        self._hass = hass
        self._base = URL(settings[CONF_URL])
        self.user: str = settings[CONF_USERNAME]
        self._password: str = settings.get(CONF_PASSWORD, "")
        self._token = ""
        self._signed_in: datetime | None = None

    async def async_sign_in(self) -> None:
        """Get a new token."""
        self._token = ""
        account = {"userName": self.user, "password": self._password}
        reply = await self._async_send(("user", "login"), account)
        # Any account but a broker's gets a 400, but so does a fault in the manager.
        no_broker = reply.status == HTTPStatus.BAD_REQUEST and (
            reply.message and not self._signed_in
        )
        if no_broker or reply.status in (*_DENIED, HTTPStatus.UNPROCESSABLE_CONTENT):
            raise LinkError(Trouble.INVALID_AUTH)
        token = reply.body.get("token") if isinstance(reply.body, dict) else None
        if not (reply.ok and isinstance(token, str) and _TOKEN.fullmatch(token)):
            raise LinkError(Trouble.BAD_ANSWER)
        self._token, self._signed_in = token, dt_util.utcnow()

    async def async_active(self, ids: Collection[str]) -> dict[str, dict[str, Any]]:
        """Return the records of some offers. Reading them takes nothing from others."""
        reply = await self.async_request("flexoffer", "active", wanted=frozenset(ids))
        if not reply.ok or not isinstance(reply.body, _Records):
            raise LinkError(Trouble.BAD_ANSWER)
        return reply.body

    async def async_request(
        self, *path: str, body: object = None, wanted: frozenset[str] | None = None
    ) -> Reply:
        """Get a path, or post a body to it."""
        age = dt_util.utcnow() - self._signed_in if self._signed_in else RENEW_AFTER
        if self._token and age < RENEW_AFTER:
            reply = await self._async_send(path, body, wanted)
            if not reply.denied:
                return reply
        await self.async_sign_in()
        return await self._async_send(path, body, wanted)

    async def _async_send(
        self, path: tuple[str, ...], body: object, wanted: frozenset[str] | None = None
    ) -> Reply:
        # Nothing is unpacked, so the size that is counted is the size in memory.
        headers = {hdrs.ACCEPT: "application/json", hdrs.ACCEPT_ENCODING: "identity"}
        if self._token:
            headers[hdrs.AUTHORIZATION] = f"Bearer {self._token}"
        url = self._base.joinpath(*(quote(x, safe="") for x in path), encoded=True)
        try:
            async with (
                asyncio.timeout(PATIENCE_S),
                async_get_clientsession(self._hass).request(
                    hdrs.METH_GET if body is None else hdrs.METH_POST,
                    url,
                    json=body,
                    headers=headers,
                    allow_redirects=False,
                    auto_decompress=False,
                ) as response,
            ):
                if response.status in _AWAY:
                    raise LinkError(Trouble.CANNOT_CONNECT)
                most = MOST_BYTES if wanted is None else MOST_LIST_BYTES
                content = await _async_read(response, most)
        except (ClientError, OSError, ValueError) as error:
            raise connection_error(error) from None
        if len(content) <= MOST_BYTES:
            return Reply(response.status, _parsed(content, wanted))
        parsed = await self._hass.async_add_executor_job(_parsed, content, wanted)
        return Reply(response.status, parsed)


async def _async_read(response: ClientResponse, most: int) -> bytearray:
    content = bytearray()
    async for chunk in response.content.iter_chunked(MOST_BYTES):
        content += chunk
        if len(content) > most:
            response.close()
            raise LinkError(Trouble.BAD_ANSWER)
    return content


def _parsed(content: bytearray, wanted: frozenset[str] | None) -> Any:  # noqa: ANN401
    """Return JSON, of a list of records only the wanted; or None if it is no JSON."""
    try:
        text = content.decode("utf-8-sig")
        if wanted is not None and (opening := _OPENING.match(text)):
            found = _records(text, opening.end())
            named = ((str(each.get("id")), each) for each in found)
            return _Records((key, each) for key, each in named if key in wanted)
        return json.loads(text) if len(text) <= MOST_BYTES else None
    except ValueError, RecursionError:
        return None


def _records(text: str, start: int) -> Iterator[dict[str, Any]]:
    """Yield a list's objects. Decoded in one go, they would hold Python's lock."""
    for _ in range(MOST_RECORDS):
        if text.startswith("]", start):
            return
        try:
            record, length = _DECODER.raw_decode(text[start : start + _USUAL_RECORD])
        except ValueError:
            record, length = _DECODER.raw_decode(text[start : start + _LARGEST_RECORD])
        if not (gap := _BETWEEN.match(text, start + length)):
            break
        if isinstance(record, dict):
            yield record
        start = gap.end()
    raise ValueError
