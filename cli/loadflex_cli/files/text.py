"""Reads a file or standard input as text, whatever its compression and encoding."""

import codecs
import gzip
import io
from pathlib import Path
import sys
from typing import Final
import zlib

from ..errors import CommandError

MAX_MEGABYTES: Final = 100

_GZIP: Final = b"\x1f\x8b"
_WORKBOOKS: Final = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# UTF-32 comes first, because one of its marks begins like one of UTF-16's.
_BYTE_ORDER_MARKS: Final = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: str, kind: str = "CSV", megabytes: int = MAX_MEGABYTES) -> str:
    """Return the text of a file, or of standard input for `-`."""
    most = megabytes * 1_000_000
    data = _read_bytes(path, most)
    if data.startswith(_GZIP):
        data = _unzip(data, most)
    if len(data) > most:
        advice = "; export a shorter period" if kind == "CSV" else ""
        raise CommandError(f"the file holds more than {megabytes} MB{advice}")
    if data.startswith(_WORKBOOKS):
        raise CommandError(
            f"this is a workbook or a zip archive; save the data as {kind}"
        )
    # Joined files keep their marks, and DOS ends a file with Ctrl-Z.
    text = _decode(data).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise CommandError(f"this is not a text file; save the data as {kind}")
    if not text or text.isspace():
        raise CommandError("the file is empty")
    return text


def _read_bytes(path: str, most: int) -> bytes:
    try:
        if path == "-":
            return sys.stdin.buffer.read(most + 1)
        with Path(path).open("rb") as file:
            return file.read(most + 1)
    except OSError as error:
        raise CommandError(f"cannot be read: {error.strerror}") from error


def _unzip(data: bytes, most: int) -> bytes:
    if len(data) > most:
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            return file.read(most + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise CommandError("the gzip file is damaged or cut short") from error


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # Without a mark, UTF-16 shows in the zero byte beside each digit.
    head = data[:4000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4 > head[1 - offset :: 2].count(0):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong one only garbles names.
        return data.decode("cp1252", errors="replace")
