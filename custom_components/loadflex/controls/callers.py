"""Tells whether someone in Home Assistant, other than LoadFlex, changed an entity."""

from collections import deque
from collections.abc import Callable
from typing import Final

from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_NAME,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    EVENT_CALL_SERVICE,
    EVENT_LOGBOOK_ENTRY,
)
from homeassistant.core import Context, Event, HomeAssistant, State, callback

from ..const import DOMAIN
from ..text import translated
from .adapter import Call

_KEPT: Final = 256


class Callers:
    """Listens to actions, as a state's context does not always tell.

    An automation on a timer has neither user nor parent, and an entity keeps a context
    for only five seconds, which a cloud's answer often takes longer than.
    """

    def __init__(
        self, hass: HomeAssistant, tell: Callable[[str, Call, Context], None]
    ) -> None:
        self._hass = hass
        self._tell = tell
        self._own: deque[str] = deque(maxlen=_KEPT)
        self._others: deque[str] = deque(maxlen=_KEPT)
        hass.bus.async_listen(EVENT_CALL_SERVICE, self._called)

    @callback
    def async_own_context(self, entity_id: str) -> Context:
        """Return a command's context, by which the logbook names LoadFlex."""
        context = Context()
        self._own.append(context.id)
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
        context = state.context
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
        data = event.data.get(ATTR_SERVICE_DATA) or {}
        named = data.get(ATTR_ENTITY_ID)
        for each in named if isinstance(named, list) else [named]:
            if isinstance(each, str) and each.startswith(f"{domain}."):
                self._tell(
                    each, Call(domain, event.data[ATTR_SERVICE], data), event.context
                )
