"""What a device remembers from one start of Home Assistant to the next."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..engine.devices.base import DeviceState
from ..storage import DeviceRecord, device_store


class Memory:
    """A device's file. It is never newer than the stored claims on its entities.

    So a command that a crash has swallowed always shows as a claim that is not met.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        subentry_id: str,
        variant: str,
        save_claims: Callable[[], Awaitable[object]],
    ) -> None:
        self.history_learned = False
        self.lost = False
        """Whether a run may be under way of which nothing is known."""
        self._store = device_store(hass, subentry_id)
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
            old = record.state
            if record.variant == self._variant:
                return state_type.from_dict(old), record
            self.lost = bool(old.get("job"))
            kept = {key: old[key] for key in ("limits", "savings", "offers_made")}
            if not keeps_limits_of(record.variant):
                del kept["limits"]
            return state_type.from_dict(new.to_dict() | kept), None

        state, self._stored = await self._store.async_read(restored) or (new, None)
        self.history_learned = bool(self._stored and self._stored.history_learned)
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
            )
            if always or self._store.behind or not self._holds(record):
                self._stored = record
                await self._save_claims()
                await self._store.async_save(record.to_dict())

    def _holds(self, record: DeviceRecord) -> bool:
        stored = self._stored
        return (
            stored is not None
            and stored.state == record.state
            and stored.history_learned == record.history_learned
        )
