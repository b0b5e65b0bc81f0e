"""All wrapped entities, and the stored record of what each is owed.

It outlives the config entry, so that an entity which is out of reach when its device
is removed still gets its power back.
"""

import asyncio
from datetime import datetime, timedelta
from typing import Any, Final

from homeassistant.core import (
    CALLBACK_TYPE,
    HassJob,
    HomeAssistant,
    callback,
    valid_entity_id,
)
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..storage import RecordStore
from .adapters import ADAPTERS
from .control import Claim, Control, ControlUser

RELOAD_TAKES: Final = timedelta(seconds=30)

_CONTROLS: HassKey[Controls] = HassKey(DOMAIN)


class Controls:
    """Hands out controls, and gives back those that no device uses."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._store = RecordStore(hass, "controls")
        # Nothing else knows what an entity is owed, so that is kept twice.
        self._copy = RecordStore(hass, "controls.copy")
        self.lost = False
        """Whether claims stood that cannot be read, until devices have been told."""
        self._controls: dict[tuple[str, str], Control] = {}
        self._stored: dict[str, Any] | None = {"claims": []}
        self._saving = asyncio.Lock()
        self._cancel_timer: CALLBACK_TYPE | None = None

    async def async_load(self) -> None:
        """Take up the claims that stood when Home Assistant last ran."""
        claims, copied = [
            await each.async_read(_claims) for each in (self._store, self._copy)
        ]
        if claims is None and copied is None:
            self.lost = self._store.unusable
            return
        self._stored = None
        for entity_id, claim in claims or copied or []:
            self._add(entity_id, claim.adapter, claim)
        if claims != copied:
            await self.async_save()

    @callback
    def async_use(self, entity_id: str, adapter: str, user: ControlUser) -> Control:
        """Return an entity's control, with any claim that still stands."""
        control = self._controls.get((entity_id, adapter))
        control = control or self._add(entity_id, adapter)
        control.user = user
        return control

    @callback
    def async_rename(self, old: str, new: str) -> None:
        """Follow an entity to its new id."""
        for entity_id, adapter in list(self._controls):
            if entity_id == old:
                control = self._controls.pop((old, adapter))
                control.async_close()
                control.entity_id = new
                self._controls[new, adapter] = control
                control.async_watch()
        self._hass.async_create_task(self.async_save())

    @callback
    def async_give_back_unused(self) -> None:
        """Restore every entity that no device is using."""
        self._stop_timer()
        self.lost = False
        for key, control in list(self._controls.items()):
            if control.user is None:
                control.async_want(None)
                if control.claim is None:
                    self._controls.pop(key).async_close()

    @callback
    def async_give_back_soon(self) -> None:
        """Restore the entities that a set-up has not taken over in a short while."""
        self._stop_timer()
        job = HassJob(self._give_back_unless_starting, cancel_on_shutdown=True)
        self._cancel_timer = async_call_later(self._hass, RELOAD_TAKES, job)

    async def async_settle(self) -> None:
        """Wait until every decided command has been sent and stored."""
        await asyncio.gather(*(each.async_settle() for each in self._controls.values()))
        await self.async_save()

    async def async_save(self) -> bool:
        """Store the claims, and return whether they are on disk."""
        async with self._saving:
            if (data := self.as_dict()) == self._stored:
                return True
            # In this order, a crash never leaves the copy alone.
            if data["claims"]:
                await self._store.async_save(data)
                await self._copy.async_save(data)
            else:
                await self._copy.async_remove()
                await self._store.async_remove()
            self._stored = None if self._store.behind or self._copy.behind else data
            return not self._store.behind

    def as_dict(self) -> dict[str, Any]:
        """Return the claims as they are stored."""
        return {
            "claims": [
                {"entity_id": control.entity_id, **control.claim.to_dict()}
                for control in self._controls.values()
                if control.claim
            ]
        }

    @callback
    def _give_back_unless_starting(self, _now: datetime) -> None:
        if self._hass.is_running or self._hass.is_stopping:
            self.async_give_back_unused()
        else:
            self.async_give_back_soon()

    def _add(self, entity_id: str, adapter: str, claim: Claim | None = None) -> Control:
        control = Control(self._hass, entity_id, adapter, self.async_save, claim)
        self._controls[entity_id, adapter] = control
        control.async_watch()
        return control

    def _stop_timer(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None


def _claims(data: dict[str, Any]) -> list[tuple[str, Claim]]:
    claims = [(row["entity_id"], Claim.from_dict(row)) for row in data["claims"]]
    if unknown := {claim.adapter for _, claim in claims} - ADAPTERS.keys():
        raise ValueError(f"unknown adapters: {unknown}")
    for entity_id, claim in claims:
        values = claim.original, claim.goal, *claim.earlier
        if not valid_entity_id(entity_id) or not all(map(_is_value, values)):
            raise ValueError(f"{entity_id} cannot be owed {claim}")
    return claims


def _is_value(value: object) -> bool:
    if isinstance(value, dict):
        return bool(value) and all(isinstance(x, int | float) for x in value.values())
    return isinstance(value, int | float | str)


@singleton(_CONTROLS, async_=True)
async def async_get_controls(hass: HomeAssistant) -> Controls:
    """Return the installation's controls."""
    controls = Controls(hass)
    await controls.async_load()
    return controls
