"""What LoadFlex keeps on disk: a file for the home, and one for each device."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from mashumaro import DataClassDictMixin

from .const import DOMAIN, LOGGER
from .engine.home import HomeState

VERSION: Final = 1


@dataclass(kw_only=True)
class HomeRecord(DataClassDictMixin):
    """The home's file."""

    state: HomeState = field(default_factory=HomeState)
    device_ids: list[str] = field(default_factory=list)
    """The devices that may have a file, so that a removed one's can be found."""


@dataclass(kw_only=True)
class DeviceRecord(DataClassDictMixin):
    """A device's file."""

    saved_at: datetime
    state: dict[str, Any]
    variant: str
    """What the device was set up as. Learning does not carry over to another."""
    history_learned: bool = False


class RecordStore(Store[dict[str, Any]]):
    """A file that is never half written, and is set aside if it is damaged."""

    def __init__(self, hass: HomeAssistant, name: str) -> None:
        super().__init__(hass, VERSION, f"{DOMAIN}.{name}", atomic_writes=True)

    async def async_read[T](self, parse: Callable[[dict[str, Any]], T]) -> T | None:
        """Return the file's content, or None if there is none that can be used."""
        if (data := await self.async_load()) is None:
            return None
        try:
            return parse(data)
        except ArithmeticError, AttributeError, LookupError, TypeError, ValueError:
            LOGGER.exception("Cannot use %s, so it is set aside", self.key)
        aside = f"{self.key}.damaged-{dt_util.utcnow():%Y%m%d-%H%M%S}"
        await Store[dict[str, Any]](self.hass, VERSION, aside).async_save(data)
        await self.async_remove()
        ir.async_create_issue(
            self.hass,
            DOMAIN,
            aside,
            is_fixable=True,
            is_persistent=True,
            severity=ir.IssueSeverity.WARNING,
            translation_key="damaged_storage",
            translation_placeholders={"file": aside},
        )
        return None


def home_store(hass: HomeAssistant) -> RecordStore:
    """Return the home's file."""
    return RecordStore(hass, "home")


def device_store(hass: HomeAssistant, subentry_id: str) -> RecordStore:
    """Return a device's file."""
    return RecordStore(hass, f"device.{subentry_id}")


async def async_remove_stores(
    hass: HomeAssistant, entry: ConfigEntry, others: Iterable[str]
) -> None:
    """Delete the files of the home and of all its devices, and some others."""
    for name in others:
        await RecordStore(hass, name).async_remove()
    record = await home_store(hass).async_read(HomeRecord.from_dict) or HomeRecord()
    for subentry_id in {*record.device_ids, *entry.subentries}:
        await device_store(hass, subentry_id).async_remove()
    await home_store(hass).async_remove()
