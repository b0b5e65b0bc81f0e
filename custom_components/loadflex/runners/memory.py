"""What a device remembers from one start of Home Assistant to the next."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import Any, Final

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..const import CONF_POWER_ENTITY
from ..engine.devices.appliance.job_state import WAITING
from ..engine.devices.base import DeviceState
from ..storage.store import DeviceRecord, device_store

_OWNERS: Final = ("limits", "savings", "offers_made")
"""The fields of a state that outlive any change to the device."""
_LEARNED: Final = (
    "charges",
    "day",
    "hot_cycle",
    "learned",
    "learned_hours",
    "learned_kw",
    "programmes",
    "resumption",
)
"""Those that are about the machine, and outlive a change of its plug or sensors."""


class Memory:
    """A device's file. It is never newer than the stored claims on its entities.

    So a command that a crash has swallowed always shows as a claim that is not met.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        subentry: ConfigSubentry,
        variant: str,
        save_claims: Callable[[], Awaitable[object]],
    ) -> None:
        self.history_learned = False
        self.lost = False
        """Whether a run may be under way of which nothing is known."""
        self._store = device_store(hass, subentry.subentry_id)
        registry = er.async_get(hass)
        self._entities = {
            key: [value, entry.id] if (entry := registry.async_get(value)) else [value]
            for key, value in subentry.data.items()
            if key.endswith("_entity") and value
        }
        self._variant = variant
        self._save_claims = save_claims
        self._stored: DeviceRecord | None = None
        self._saving = asyncio.Lock()

    @property
    def saved_at(self) -> datetime | None:
        """When the state was stored, if it is one that was."""
        return self._stored.saved_at if self._stored else None

    async def async_read(
        self,
        state_type: type[DeviceState],
        new: DeviceState,
        keeps_limits_of: Callable[[str], bool],
    ) -> DeviceState:
        """Return the stored state, or else a new one with what still applies."""

        def restored(data: dict[str, Any]) -> tuple[DeviceState, DeviceRecord | None]:
            record = DeviceRecord.from_dict(data)
            old, same_variant = record.state, record.variant == self._variant
            self.history_learned = same_variant and record.history_learned
            gone = self._replaced(record)
            if same_variant and not gone:
                return state_type.from_dict(old), record
            if job := old.get("job"):
                # A run that has only waited is forgotten along with its sensor.
                self.lost = job["phase"] not in WAITING or CONF_POWER_ENTITY not in gone
            kept = {key: old[key] for key in _OWNERS}
            if same_variant:
                kept |= {key: old[key] for key in _LEARNED if key in old}
            elif not keeps_limits_of(record.variant):
                del kept["limits"]
            return state_type.from_dict(new.to_dict() | kept), None

        state, self._stored = await self._store.async_read(restored) or (new, None)
        self.history_learned &= not self._store.unusable
        self.lost |= self._store.unusable
        return state

    async def async_set_aside(self) -> bool:
        """Give up the stored state, and return whether there was one."""
        if self._stored:
            await self._store.async_set_aside()
        return self._stored is not None

    async def async_save(self, state: DeviceState, *, always: bool) -> None:
        """Store a state if it has changed, and return once it is on disk."""
        async with self._saving:
            record = DeviceRecord(
                saved_at=dt_util.utcnow(),
                state=state.to_dict(),
                variant=self._variant,
                history_learned=self.history_learned,
                entities=self._entities,
            )
            if always or self._store.behind or not self._holds(record):
                self._stored = record
                await self._save_claims()
                await self._store.async_save(record.to_dict())

    def _replaced(self, record: DeviceRecord) -> set[str]:
        """Return the settings whose entity has been replaced or taken away since."""
        return {
            key
            for key, ids in record.entities.items()
            if set(ids).isdisjoint(self._entities.get(key, ()))
        }

    def _holds(self, record: DeviceRecord) -> bool:
        stored = self._stored
        return (
            stored is not None
            and stored.state == record.state
            and stored.history_learned == record.history_learned
            and stored.entities == record.entities
        )
