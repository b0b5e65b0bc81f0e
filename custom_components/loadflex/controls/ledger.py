"""All wrapped entities, and the stored record of what each is owed.

It outlives the config entry, so that an entity which is out of reach when its device
is removed still gets its power back.
"""

import asyncio
from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from typing import Any, Final, NamedTuple

from homeassistant.core import (
    Context,
    CoreState,
    HomeAssistant,
    callback,
    valid_entity_id,
)
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..engine.control.claim import Claim, Leftover
from ..storage.store import RecordStore
from .adapter import Call
from .adapters import ADAPTERS
from .callers import Callers
from .control import Control, ControlUser
from .sender import Countdown

RELOAD_TAKES: Final = timedelta(seconds=30)

_CONTROLS: HassKey[Controls] = HassKey(DOMAIN)


class Debts(NamedTuple):
    """What is stored, each with its entity."""

    claims: list[tuple[str, Claim]]
    leftovers: list[tuple[str, Leftover]]

    def to_dict(self) -> dict[str, Any]:
        """Return them as they are stored."""
        claims, leftovers = (
            [{"entity_id": key, **each.to_dict()} for key, each in rows]
            for rows in self
        )
        return {"claims": claims} | ({"leftovers": leftovers} if leftovers else {})


class Controls:
    """Hands out controls, and gives back those that no device uses."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.hass = hass
        self._store = RecordStore(hass, "controls")
        # Nothing else knows what an entity is owed, so that is kept twice.
        self._copy = RecordStore(hass, "controls.copy")
        self.lost = False
        """Whether claims stood that cannot be read, until devices have been told."""
        self._controls: dict[tuple[str, str], Control] = {}
        self._stored: dict[str, Any] | None = {"claims": []}
        self._saving = asyncio.Lock()
        self._timer = Countdown(hass, self._give_back_unless_starting)
        self.callers = Callers(hass, self._called)

    async def async_load(self) -> None:
        """Take up the claims that stood when Home Assistant last ran."""
        debts, copied = [
            await each.async_read(_debts) for each in (self._store, self._copy)
        ]
        if (found := debts or copied) is None:
            self.lost = self._store.unusable
            return
        self._stored, differ = None, debts != copied
        left: defaultdict[str, list[Leftover]] = defaultdict(list)
        for entity_id, leftover in found.leftovers:
            left[entity_id].append(leftover)
        for entity_id, claim in found.claims:
            self._add(entity_id, claim.adapter, claim, left.pop(entity_id, ()))
        for entity_id, leftovers in left.items():
            self._add(entity_id, "setpoint", None, leftovers)
        if differ:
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
        self.hass.async_create_task(self.async_save())

    @callback
    def async_give_back_unused(self) -> None:
        """Restore every entity that no device is using."""
        self._timer.stop()
        self.lost = False
        for key, control in list(self._controls.items()):
            if control.user is None:
                control.async_want(None)
                if not (control.stored_claim or control.leftovers):
                    self._controls.pop(key).async_close()
                else:
                    self.async_drop_if_gone(control)

    @callback
    def async_drop_if_gone(self, control: Control) -> bool:
        """Give up on an entity that was deleted, and return whether it was."""
        hass, entity_id = self.hass, control.entity_id
        if control.user or hass.state is not CoreState.running:
            return False
        registry = er.async_get(hass)
        deleted = any(
            x.entity_id == entity_id for x in registry.deleted_entities.values()
        )
        if not deleted or registry.async_get(entity_id) or hass.states.get(entity_id):
            return False
        control.async_forget()
        self._controls.pop((entity_id, control.adapter_name)).async_close()
        hass.async_create_task(self.async_save())
        return True

    @callback
    def async_give_back_soon(self) -> None:
        """Restore the entities that a set-up has not taken over in a short while."""
        self._timer.start(RELOAD_TAKES)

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
            if any(data.values()):
                await self._store.async_save(data)
                await self._copy.async_save(data)
            else:
                await self._copy.async_remove()
                await self._store.async_remove()
            self._stored = None if self._store.behind or self._copy.behind else data
            return not self._store.behind

    def as_dict(self) -> dict[str, Any]:
        """Return the claims as they are stored."""
        controls = self._controls.values()
        return Debts(
            [(x.entity_id, claim) for x in controls if (claim := x.stored_claim)],
            [(x.entity_id, each) for x in controls for each in x.leftovers],
        ).to_dict()

    def _called(self, entity_id: str, call: Call, context: Context) -> None:
        for adapter in ADAPTERS:
            if control := self._controls.get((entity_id, adapter)):
                control.async_called(call, by_user=context.user_id is not None)

    def _give_back_unless_starting(self) -> None:
        if self.hass.is_running or self.hass.is_stopping:
            self.async_give_back_unused()
        else:
            self.async_give_back_soon()

    def _add(
        self,
        entity_id: str,
        adapter: str,
        claim: Claim | None = None,
        leftovers: Iterable[Leftover] = (),
    ) -> Control:
        control = Control(self, entity_id, adapter, claim, leftovers)
        self._controls[entity_id, adapter] = control
        control.async_watch()
        return control


def _debts(data: dict[str, Any]) -> Debts:
    claims = [(row["entity_id"], Claim.from_dict(row)) for row in data["claims"]]
    left = [(x["entity_id"], Leftover.from_dict(x)) for x in data.get("leftovers", ())]
    if unknown := {claim.adapter for _, claim in claims} - ADAPTERS.keys():
        raise ValueError(f"unknown adapters: {unknown}")
    owed = [(key, [x.original, x.goal, *x.earlier]) for key, x in claims]
    owed += [(key, [*x.values, x.original or 0]) for key, x in left]
    for entity_id, values in owed:
        if not valid_entity_id(entity_id) or not all(map(_is_value, values)):
            raise ValueError(f"{entity_id} cannot be owed {values}")
    return Debts(claims, left)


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
