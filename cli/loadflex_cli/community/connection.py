"""Connects to a community's broker over verified TLS, and words what goes wrong."""

import asyncio
from collections.abc import Coroutine
import logging
import socket
import ssl
from typing import Any, Final

import aiomqtt
from aiomqtt.exceptions import MqttConnectError

from ..errors import CommandError
from .folder import Folder

AT_LEAST_ONCE: Final = 1
_ANSWER_SECONDS: Final = 30
_REFUSALS: Final = ("Not authorized", "Bad user name or password", "Banned")

# The library's own log would repeat, with a traceback, what is reported in one line.
_SILENT: Final = logging.Logger(__name__, logging.CRITICAL + 1)  # noqa: LOG001


def run_client[T](work: Coroutine[Any, Any, T]) -> T:
    """Run a coroutine that uses a broker, without aiomqtt's stray tracebacks."""

    def report(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        # A connection that ends while nothing reads from it leaves its error unread.
        if not isinstance(context.get("exception"), aiomqtt.MqttError | OSError):
            loop.default_exception_handler(context)

    with asyncio.Runner() as runner:
        runner.get_loop().set_exception_handler(report)
        return runner.run(work)


class Account:
    """One of the community's own accounts at its broker."""

    def __init__(self, folder: Folder, name: str) -> None:
        self._name = name
        self._host = folder.local_host or folder.host
        self._port = folder.port
        self._password = folder.password(name)
        path = folder.certificate and folder.path / folder.certificate
        try:
            self._tls = ssl.create_default_context(cafile=path or None)
        except ssl.SSLError as error:
            raise CommandError(f"{path}: this is not a certificate in PEM") from error
        except OSError as error:
            raise CommandError(f"{path}: cannot be read: {error.strerror}") from error

    @property
    def broker(self) -> str:
        """The broker, as a message names it."""
        return f"the broker at {self._host}:{self._port}"

    def client(self, will: aiomqtt.Will | None = None) -> aiomqtt.Client:
        """Return a client, which connects in `async with`."""
        return aiomqtt.Client(
            self._host,
            self._port,
            username=self._name,
            password=self._password,
            protocol=aiomqtt.ProtocolVersion.V5,
            tls_context=self._tls,
            will=will,
            timeout=_ANSWER_SECONDS,
            logger=_SILENT,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )

    def mistake(self, error: aiomqtt.MqttError) -> str | None:
        """Return what is wrong in the settings, if waiting will not cure an error."""
        if isinstance(error, MqttConnectError) and str(error.rc) in _REFUSALS:
            return f"{self.broker} refuses the password of the account {self._name}"
        if isinstance(cause := error.__context__, ssl.SSLCertVerificationError):
            return (
                f"{self.broker} could not be verified ({cause.verify_message}); "
                "check certificate and the hosts in community.toml"
            )
        return None

    def trouble(self, error: aiomqtt.MqttError) -> str:
        """Return why there is no connection."""
        cause = error.__context__
        reason = cause.strerror if isinstance(cause, OSError) else None
        return (
            self.mistake(error) or f"no connection to {self.broker}: {reason or error}"
        )
