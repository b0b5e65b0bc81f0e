"""Takes back what a stale report did to a device's state."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple


class _Change(NamedTuple):
    holder: object
    name: str
    before: object
    after: object


class Undo:
    """Works on any kind's state, by noting which of its fields an input changed."""

    def __init__(self) -> None:
        self._changes: list[_Change] = []

    @contextmanager
    def noting(self, state: object) -> Iterator[None]:
        """Wrap an input that may turn out to be stale."""
        before = deepcopy(state)
        yield
        self._changes += _changes(before, state)

    def keep(self) -> None:
        """Let what was noted stand."""
        self._changes.clear()

    def revert(self) -> None:
        """Put back each field, unless something else has set it since."""
        while self._changes:
            holder, name, before, after = self._changes.pop()
            if getattr(holder, name) == after:
                setattr(holder, name, before)


def _changes(before: Any, after: Any) -> Iterator[_Change]:  # noqa: ANN401
    for field in fields(after):
        old, new = getattr(before, field.name), getattr(after, field.name)
        if old == new:
            continue
        # Parts of a device hold on to parts of its state, so those change in place.
        if type(old) is type(new) and _is_mutable(new):
            yield from _changes(old, new)
        else:
            yield _Change(after, field.name, old, deepcopy(new))


def _is_mutable(value: object) -> bool:
    return is_dataclass(value) and not value.__dataclass_params__.frozen  # type: ignore[union-attr]
