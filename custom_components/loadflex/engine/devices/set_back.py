"""Mends a state that was written by a clock that has since been set back."""

from dataclasses import fields, is_dataclass, replace
from datetime import datetime, timedelta
from typing import Any


def pulled_back(value: Any, step: timedelta) -> Any:  # noqa: ANN401
    """Move every instant back by a step. What is mutable changes in place."""
    if isinstance(value, datetime):
        return value - step
    if not is_dataclass(value) or isinstance(value, type):
        return value
    changes = {
        field.name: after
        for field in fields(value)
        if (after := pulled_back(before := getattr(value, field.name), step))
        is not before
    }
    if value.__dataclass_params__.frozen:  # type: ignore[attr-defined]
        return replace(value, **changes) if changes else value
    for name, after in changes.items():
        setattr(value, name, after)
    return value
