"""How a command tells its user that something is wrong."""

import sys


class CommandError(Exception):
    """A problem that is reported in one line, which names the cause and the fix."""


def warn(message: str) -> None:
    """Report a doubt that does not stop the command."""
    sys.stderr.write(f"loadflex: warning: {one_line(message)}\n")


def one_line(message: str) -> str:
    """Blank out line breaks and terminal controls, which a file's text may hold."""
    return "".join(char if char.isprintable() else " " for char in message)


def first_error[E: Exception](group: ExceptionGroup[E]) -> E:
    """Return the error that ended a group of tasks, however deep it lies."""
    error = group.exceptions[0]
    return first_error(error) if isinstance(error, ExceptionGroup) else error
