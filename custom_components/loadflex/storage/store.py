"""What LoadFlex keeps on disk: a file for the home, and one for each device."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Final, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.storage import Store, get_internal_store_manager
from homeassistant.util import dt as dt_util
from homeassistant.util.file import WriteError
from homeassistant.util.hass_dict import HassKey
from mashumaro import DataClassDictMixin

from ..const import DOMAIN, LOGGER
from ..engine.home import HomeState
from ..issues import async_clear_issue, async_raise_issue
from .damage import DAMAGE, check_record, stored_version
from .migrations import FILE_STEPS

_DAMAGED: Final = "damaged"
_NEWER: Final = "newer"
_BEHIND: Final = HassKey[set[str]](f"{DOMAIN}_files_behind")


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
    entities: dict[str, list[str]] = field(default_factory=dict)
    """By setting, the entity's id and its registry id. A rename changes only one."""


class RecordStore(Store[dict[str, Any]]):
    """A file that is never half written, and is set aside if it cannot be used."""

    def __init__(self, hass: HomeAssistant, name: str) -> None:
        self._steps = FILE_STEPS[name.partition(".")[0]]
        version = len(self._steps) + 1
        super().__init__(hass, version, f"{DOMAIN}.{name}", atomic_writes=True)
        self.unusable = False
        """Whether there was a file that had to be set aside."""
        self._all_behind = hass.data.setdefault(_BEHIND, set())
        self._in_the_way: str | None = None
        """Why the file must be set aside, while it could not be renamed yet."""
        self._parse: Callable[[dict[str, Any]], object] = dict

    @property
    def behind(self) -> bool:
        """Whether the last write or removal failed."""
        return self.key in self._all_behind

    async def async_read[T](self, parse: Callable[[dict[str, Any]], T]) -> T | None:
        """Return the file's content, or None if there is none that can be used."""
        run, self._parse = self.hass.async_add_executor_job, parse
        try:
            # Home Assistant would write over some such files, and fail on others.
            version = await run(stored_version, Path(self.path))
            if version and version > (self.version, self.minor_version):
                LOGGER.error("%s is from a newer LoadFlex", self.key)
                await self.async_set_aside(_NEWER)
                return None
            data = await self.async_load()
            return None if data is None else await run(_checked, parse, data)
        except (*DAMAGE, HomeAssistantError, OSError) as error:
            LOGGER.error("Cannot use %s: %.500r", self.key, error)
        await self.async_set_aside()
        return None

    async def async_set_aside(self, trouble: str = _DAMAGED) -> None:
        """Keep the file as it is under another name, and report that."""
        self.unusable, self._in_the_way = True, trouble
        get_internal_store_manager(self.hass).async_invalidate(self.key)
        with self._changing_the_disk():
            await self._async_clear_the_way()

    @override
    async def async_remove(self) -> None:
        with self._changing_the_disk():
            await self._async_clear_the_way()
            await super().async_remove()
        self._all_behind.discard(self.key)  # it is not tried again

    @override
    async def _async_write_data(self, data: dict[str, Any]) -> None:
        # `async_save` only logs a failed write, and no command may be sent after one.
        with self._changing_the_disk():
            await self._async_clear_the_way()
            await super()._async_write_data(data)
        if not self._all_behind:
            async_clear_issue(self.hass, "storage_unwritable", DOMAIN)

    @override
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: dict[str, Any]
    ) -> dict[str, Any]:
        for step in self._steps[old_major_version - 1 :]:
            old_data = step(old_data)
        # The result is about to replace the file.
        _checked(self._parse, old_data)
        return old_data

    async def _async_clear_the_way(self) -> None:
        if (trouble := self._in_the_way) is None:
            return
        suffix = f"{trouble}-{dt_util.utcnow():%Y%m%d-%H%M%S}"
        aside = await self.hass.async_add_executor_job(_moved, Path(self.path), suffix)
        self._in_the_way = None
        if aside:
            ir.async_create_issue(
                self.hass,
                DOMAIN,
                aside,
                is_fixable=True,
                is_persistent=True,
                severity=ir.IssueSeverity.WARNING,
                translation_key=f"{trouble}_storage",
                translation_placeholders={"file": aside},
            )

    @contextmanager
    def _changing_the_disk(self) -> Iterator[None]:
        """Report a disk that is full or read-only, and carry on from memory."""
        try:
            yield
        except (OSError, WriteError) as error:
            if not self.behind:
                LOGGER.error("Cannot write %s: %s", self.key, error)
            self._all_behind.add(self.key)
            async_raise_issue(self.hass, "storage_unwritable", DOMAIN)
        else:
            self._all_behind.discard(self.key)


def _checked[T](parse: Callable[[dict[str, Any]], T], data: dict[str, Any]) -> T:
    check_record(record := parse(data), data)
    return record


def _moved(path: Path, suffix: str) -> str | None:
    """Give a file a name that no other has, and return it. None if it has gone."""
    aside = path.with_name(f"{path.name}.{suffix}")
    while aside.exists():
        aside = aside.with_name(f"{aside.name}-again")
    try:
        return path.rename(aside).name
    except FileNotFoundError:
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
