"""Reads a planning problem from a case or from a diagnostics download."""

from collections import Counter
import json
import re
from typing import Final

from ..errors import CommandError
from .text import read_text

_MAX_MEGABYTES: Final = 300
"""Ten thousand homes take 25 MB, and several times that if indented."""


def read_case(path: str) -> object:
    """Return the case in a file, not yet checked."""
    document = _parse(_unfenced(read_text(path, kind="JSON", megabytes=_MAX_MEGABYTES)))
    if not isinstance(document, dict) or "data" not in document or "buy" in document:
        return document
    data = document["data"]
    if not isinstance(data, dict) or "case" not in data:
        raise CommandError(
            "data.case is missing; download the diagnostics of the LoadFlex integration"
        )
    if data["case"] is None:
        raise CommandError(
            "there is nothing to plan: LoadFlex had no prices when these diagnostics "
            "were downloaded"
        )
    return data["case"]


def _unfenced(text: str) -> str:
    """Drop the fence round a case that was copied from a forum, but keep its lines."""
    if not (fence := re.match(r"(\s*)```\w*", text)):
        return text
    return fence[1] + text[fence.end() :].rstrip().removesuffix("```")


def _parse(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise CommandError(
            f"line {error.lineno}, column {error.colno}: not valid JSON "
            f"({error.msg.removesuffix(' at')})"
        ) from error
    except RecursionError as error:
        raise CommandError("the JSON is nested too deeply to be a case") from error
    except ValueError as error:
        raise CommandError("a number has thousands of digits") from error


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Refuse what JSON readers settle silently, by keeping the last."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise CommandError(f'an object has the field "{key:.40}" more than once')
    return fields
