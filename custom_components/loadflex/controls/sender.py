"""The timer and the action behind each command."""

import asyncio
from collections.abc import Callable
from datetime import timedelta
from typing import Final

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import CALLBACK_TYPE, Context, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later

from ..const import LOGGER
from .adapter import Call

CALL_TIMEOUT: Final = 20


class Countdown:
    """One timer, which a new start replaces."""

    def __init__(self, hass: HomeAssistant, action: Callable[[], None]) -> None:
        self._hass = hass
        self._action = action
        self._cancel: CALLBACK_TYPE | None = None

    def start(self, delay: timedelta | float) -> None:
        """Set it."""
        self.stop()
        job = HassJob(self._ring, cancel_on_shutdown=True)
        self._cancel = async_call_later(self._hass, delay, job)

    def stop(self) -> None:
        """Cancel it, if it is set."""
        if self._cancel:
            self._cancel()
            self._cancel = None

    @callback
    def _ring(self, _now: object) -> None:
        self._cancel = None
        self._action()


async def async_call(
    hass: HomeAssistant, entity_id: str, call: Call, context: Context
) -> None:
    """Call an action. The entity's state, and not the call, says whether it worked."""
    domain, action, data = call
    try:
        async with asyncio.timeout(CALL_TIMEOUT):
            await hass.services.async_call(
                domain,
                action,
                {ATTR_ENTITY_ID: entity_id, **data},
                blocking=True,
                context=context,
            )
    except Exception as error:  # noqa: BLE001
        # Another integration may raise anything.
        LOGGER.debug("%s.%s on %s: %r", domain, action, entity_id, error)
