"""Puts homes in the order that people count them."""

from collections.abc import Iterable
import re


def in_order(names: Iterable[str]) -> list[str]:
    """Return names sorted so that flat-2 comes before flat-10."""
    return sorted(
        names, key=lambda name: (re.sub(r"\d+", lambda x: x[0].zfill(64), name), name)
    )
