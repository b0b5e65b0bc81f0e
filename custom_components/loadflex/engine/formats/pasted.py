"""Bytes as people paste them."""

import re
from reprlib import repr as brief
from typing import Final

from ..model.errors import RefusedError

_SEPARATORS: Final = re.compile(r"(?:[\s:,;\-\[\]\"'\ufeff\u200b]|\\x)+")
_GROUP: Final = re.compile(r"(?:0x)?((?:[0-9a-f]{2})+)|0x([0-9a-f])", re.IGNORECASE)


def from_hex(text: str) -> bytes:
    """Return the bytes of hex in either case, with any usual separators and 0x."""
    data = bytearray()
    for group in filter(None, _SEPARATORS.split(text)):
        if (match := _GROUP.fullmatch(group)) is None:
            raise RefusedError("message_not_hex", found=brief(group))
        data += bytes.fromhex(match[1] or f"0{match[2]}")
    return bytes(data)
