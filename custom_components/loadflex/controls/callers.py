"""Tells whether someone in Home Assistant, other than LoadFlex, changed an entity."""

from collections import deque
from collections.abc import Container
from typing import Final

from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_NAME,
    ATTR_SERVICE_DATA,
    EVENT_CALL_SERVICE,
    EVENT_LOGBOOK_ENTRY,
)
from homeassistant.core import Context, Event, HomeAssistant, State, callback

from ..const import DOMAIN
from ..engine.control.ownership import SOON
from ..text import translated

_KEPT: Final = 256


class Callers:
    """Listens to actions, as a state's context does not always tell.

    An automation on a timer has neither user nor parent, and an entity keeps a context
    for only five seconds, which a cloud's answer often takes longer than.
    """

    def __init__(self, hass: HomeAssistant, wrapped: Container[str]) -> None:
        self._hass = hass
        self._wrapped = wrapped
        self._own: deque[str] = deque(maxlen=_KEPT)
        self._others: deque[str] = deque(maxlen=_KEPT)
        self._called_at: dict[str, float] = {}
        hass.bus.async_listen(EVENT_CALL_SERVICE, self._called)

    @callback
    def async_own_context(self, entity_id: str) -> Context:
        """Return a command's context, by which the logbook names LoadFlex."""
        context = Context()
        self._own.append(context.id)
        self._called_at.pop(entity_id, None)
        entry = {
            ATTR_NAME: "LoadFlex",
            ATTR_DOMAIN: DOMAIN,
            ATTR_ENTITY_ID: entity_id,
            "message": translated(self._hass, "sent_command"),
        }
        self._hass.bus.async_fire(EVENT_LOGBOOK_ENTRY, entry, context=context)
        return context

    def by_person(self, state: State) -> bool:
        """Return whether a changed state is the work of a user or an automation."""
        context, called_at = state.context, self._called_at.pop(state.entity_id, None)
        if called_at is not None and self._hass.loop.time() - called_at <= SOON:
            return True
        return context.id not in self._own and bool(
            context.user_id or context.parent_id or context.id in self._others
        )

    @callback
    def _called(self, event: Event) -> None:
        if event.context.id in self._own:
            return
        domain = event.data[ATTR_DOMAIN]
        if domain != "homeassistant":  # its `update_entity` changes nothing
            self._others.append(event.context.id)
        named = (event.data.get(ATTR_SERVICE_DATA) or {}).get(ATTR_ENTITY_ID)
        for each in named if isinstance(named, list) else [named]:
            meant = isinstance(each, str) and each.startswith(f"{domain}.")
            if meant and each in self._wrapped:
                self._called_at[str(each)] = self._hass.loop.time()
