"""The actions of `loadflex community`, which each module's `add_actions` names."""

import argparse
from collections.abc import Callable
from math import isfinite
from typing import Protocol

type Run = Callable[[argparse.Namespace], None]


class AddAction(Protocol):
    """Registers an action under its function's name."""

    def __call__(self, action: Run, summary: str, /) -> argparse.ArgumentParser:
        """Return its parser, which has the folder already."""


def checked[T](check: Callable[[str], T]) -> Callable[[str], T]:
    """Return an argument's type that reports a check's own words."""

    def convert(text: str) -> T:
        try:
            return check(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return convert


def amount(text: str) -> float:
    """Return a number from 0 up, for an argument's type."""
    try:
        value = float(text)
    except ValueError:
        value = -1
    if not isfinite(value) or value < 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number like 50 or 0.25")
    return value
