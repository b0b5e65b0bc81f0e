"""Work on a whole home, split into steps so that it does not block the event loop."""

from collections.abc import Callable, Generator
from datetime import datetime

type Steps[T] = Generator[str | None, None, T]
"""Yields after each step, with the key of any device that it may have changed."""
type Clock = Callable[[], datetime]


def at_once[T](steps: Steps[T]) -> T:
    """Take all the steps, and return their result."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        result: T = end.value
        return result
