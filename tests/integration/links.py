"""What the tests of links share: peers on loopback, and a link as its owner sees it."""

from datetime import UTC, datetime
from ipaddress import ip_address
import json
import socket
import ssl

from aiohttp import web
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from homeassistant.config_entries import ConfigSubentry
from homeassistant.helpers import issue_registry as ir
import pytest

from custom_components.loadflex.const import DOMAIN
from custom_components.loadflex.diagnostics import async_get_config_entry_diagnostics

from .dialogs import go_through

LOOPBACK = "127.0.0.1"


class Server:
    """Serves a handler on loopback. It keeps its port when it stops and starts."""

    def __init__(self, handler, tls=None):
        self._handler = handler
        self._tls = tls
        self._runner = None
        self.port = 0

    def url(self, scheme="http", path=""):
        return f"{scheme}://{LOOPBACK}:{self.port}{path}"

    async def start(self):
        app = self._handler
        if not isinstance(app, web.Application):
            app = web.Application()
            app.router.add_route("*", "/{path:.*}", self._handler)
        self._runner = web.AppRunner(app, access_log=None, handler_cancellation=True)
        await self._runner.setup()
        listener = socket.create_server((LOOPBACK, self.port))
        self.port = listener.getsockname()[1]
        await web.SockSite(self._runner, listener, ssl_context=self._tls).start()

    def drop(self):
        """Cut every connection without a word."""
        for each in self._runner.server.connections:
            if each.transport:
                each.transport.abort()

    async def stop(self):
        if self._runner:
            for site in self._runner.sites:
                await site.stop()
            self.drop()
            await self._runner.cleanup()
            self._runner = None


@pytest.fixture
async def serve(house, socket_enabled):  # noqa: ARG001
    """Return what starts a `Server` for a handler or an aiohttp application."""
    servers = []
    house.uses_sockets = True

    async def start(handler, tls=None):
        servers.append(Server(handler, tls))
        await servers[-1].start()
        return servers[-1]

    yield start
    await house.close()
    for each in servers:
        await each.stop()


def self_signed(folder):
    """Return a server's TLS context, with a certificate that nobody vouches for."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, LOOPBACK)])
    address = x509.SubjectAlternativeName([x509.IPAddress(ip_address(LOOPBACK))])
    valid = datetime(2020, 1, 1, tzinfo=UTC), datetime(2120, 1, 1, tzinfo=UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, *valid)
        .add_extension(address, critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    path = folder / "server.pem"
    path.write_bytes(
        certificate.public_bytes(pem)
        + key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context


def subentry_id(house, title):
    (key,) = [k for k, each in house.entry.subentries.items() if each.title == title]
    return key


async def add_link(house, kind, *shared, name="Manager", **settings):
    """Add a link for the devices of some names, without the dialog's trial."""
    devices = [subentry_id(house, each) for each in shared]
    house.hass.config_entries.async_add_subentry(
        house.entry,
        ConfigSubentry(
            subentry_type=kind,
            title=name,
            data={**settings, "devices": devices},
            unique_id=None,
        ),
    )
    await house.settle()
    return house.device(name)


async def remove(house, title):
    """Remove a link or a device."""
    entries = house.hass.config_entries
    entries.async_remove_subentry(house.entry, subentry_id(house, title))
    await house.settle()


def sign_in_requests(house):
    return house.hass.config_entries.flow.async_progress_by_handler(DOMAIN)


async def sign_in_again(house, **answers):
    """Answer the dialog that asks for new credentials, and return its last step."""
    flows = house.hass.config_entries.flow
    (request,) = sign_in_requests(house)
    step = await flows.async_configure(request["flow_id"])
    step = await go_through(flows, step, **answers)
    await house.settle()
    return step


async def all_that_shows(house, caplog):
    """Return the log, diagnostics, states, issues and files: no place for a secret."""
    hass = house.hass
    return json.dumps(
        [
            caplog.text,
            await async_get_config_entry_diagnostics(hass, house.entry),
            [each.as_dict() for each in hass.states.async_all()],
            list(ir.async_get(hass).issues.values()),
            {key: data for key, data in house.disk.items() if key.startswith(DOMAIN)},
        ],
        default=str,
    )
