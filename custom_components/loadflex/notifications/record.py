"""What each phone was last told, so that a restart neither repeats nor strands it."""

import asyncio
from dataclasses import dataclass, field
from typing import Final

from homeassistant.core import HomeAssistant
from mashumaro import DataClassDictMixin

from ..storage.store import RecordStore
from .notices import Notice
from .phones import async_phones

STORE_NAME: Final = "notifications"


@dataclass(slots=True)
class Told:
    """The last notice about a device that a phone got."""

    notice: Notice
    cleared: bool = False


@dataclass(kw_only=True)
class NotificationRecord(DataClassDictMixin):
    """The file: by the phone's id, and then by the device's subentry."""

    phones: dict[str, dict[str, Told]] = field(default_factory=dict)


async def async_clear_phones(hass: HomeAssistant) -> None:
    """Take every notification back, as nothing will keep them true any more."""
    store, phones = RecordStore(hass, STORE_NAME), async_phones(hass)
    if (record := await store.async_read(NotificationRecord.from_dict)) is None:
        return
    await asyncio.gather(
        *(
            phones[phone_id].async_clear(key)
            for phone_id in record.phones.keys() & phones.keys()
            for key, told in record.phones[phone_id].items()
            if not told.cleared
        )
    )
    await store.async_remove()
