"""Why a link has no connection."""

from enum import StrEnum
import ssl

from aiohttp import ClientConnectorCertificateError, ClientSSLError


class Trouble(StrEnum):
    """Each is the key of a dialog's error."""

    CANNOT_CONNECT = "cannot_connect"
    BAD_CERTIFICATE = "bad_certificate"
    INVALID_AUTH = "invalid_auth"
    BAD_ANSWER = "bad_answer"
    WRONG_VERSION = "wrong_version"
    NO_COMMUNITY = "no_community"


class LinkError(Exception):
    """A connection has failed. It holds no text, which could hold a credential."""

    def __init__(self, trouble: Trouble) -> None:
        super().__init__(trouble)
        self.trouble = trouble


def connection_error(cause: BaseException) -> LinkError:
    """Return the error for a library's failure to reach a peer."""
    untrusted = isinstance(
        cause, ssl.SSLError | ClientSSLError | ClientConnectorCertificateError
    )
    return LinkError(Trouble.BAD_CERTIFICATE if untrusted else Trouble.CANNOT_CONNECT)


def without_text(error: BaseException) -> Exception:
    """Return an error's type and place for the log. Its text could hold a secret."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    return RuntimeError(type(error).__name__).with_traceback(error.__traceback__)
