"""Work on a whole home, in steps between which its host may do something else."""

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
