"""Connects each kind of device in the engine to the entities that it wraps."""

from typing import Any, Final

from .appliance import ApplianceRunner
from .base import DeviceRunner, DeviceView, Host

RUNNERS: Final[dict[str, type[DeviceRunner[Any]]]] = {
    "appliance": ApplianceRunner,
}
"""By subentry type."""

__all__ = ["RUNNERS", "DeviceRunner", "DeviceView", "Host"]
