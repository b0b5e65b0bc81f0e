"""The error with which the engine refuses a request."""

from datetime import datetime


class Celsius(float):
    """A detail that is a temperature, to be shown in the household's unit."""


class RefusedError(Exception):
    """A request breaks an offer or a limit, and has changed nothing.

    The code names the limit and is the key of the message that users read.
    """

    def __init__(self, code: str, **details: datetime | float | str) -> None:
        super().__init__(code, details)
        self.code = code
        self.details = details
