"""Asks a quiet power sensor for a reading, while a decision waits for one."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Final

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import HomeAssistant, callback, split_entity_id
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_component import DATA_INSTANCES, async_update_entity
from homeassistant.loader import IntegrationNotLoaded, async_get_loaded_integration

from ..const import LOGGER

ASKED_EVERY: Final = timedelta(seconds=30)
_ZWAVE: Final = "zwave_js"


def platform_of(hass: HomeAssistant, entity_id: str) -> str | None:
    """Return the integration that provides an entity, if the registry knows it."""
    entry = er.async_get(hass).async_get(entity_id)
    return entry.platform if entry else None


class FreshReading:
    """Asks at most twice a minute, one question at a time, and never a cloud."""

    def __init__(
        self, hass: HomeAssistant, entity_id: str, on_ask: Callable[[datetime], None]
    ) -> None:
        self._hass = hass
        self._entity_id = entity_id
        self._on_ask = on_ask
        self._asking = False

    @property
    def possible(self) -> bool:
        """Whether its integration can fetch a reading from the device."""
        hass, entity_id = self._hass, self._entity_id
        if platform_of(hass, entity_id) == _ZWAVE:
            return hass.services.has_service(_ZWAVE, "refresh_value")
        component = hass.data.get(DATA_INSTANCES, {}).get(split_entity_id(entity_id)[0])
        entity = component.get_entity(entity_id) if component else None
        # Any other entity would only write its old state again.
        if not (
            entity and (hasattr(entity, "async_update") or hasattr(entity, "update"))
        ):
            return False
        try:
            integration = async_get_loaded_integration(
                hass, entity.platform.platform_name
            )
        except IntegrationNotLoaded:
            return True
        # A cloud counts requests, and a calculated sensor has no device to ask.
        return not (integration.iot_class or "").startswith(("cloud", "calculated"))

    @callback
    def async_ask_if_quiet(self, now: datetime) -> None:
        """Ask, unless it has just reported by itself or has yet to answer."""
        state = self._hass.states.get(self._entity_id)
        if self._asking or state is None or now - state.last_reported < ASKED_EVERY / 2:
            return
        self._asking = True
        self._on_ask(now)
        self._hass.async_create_background_task(
            self._async_ask(), f"Fresh reading of {self._entity_id}", eager_start=False
        )

    async def _async_ask(self) -> None:
        hass, entity_id = self._hass, self._entity_id
        try:
            if platform_of(hass, entity_id) == _ZWAVE:
                data = {ATTR_ENTITY_ID: entity_id}
                await hass.services.async_call(
                    _ZWAVE, "refresh_value", data, blocking=True
                )
            else:
                await async_update_entity(hass, entity_id)
        except Exception as error:  # noqa: BLE001
            # Whatever the other integration raises, the plug's own report will do.
            LOGGER.debug("%s gave no fresh reading: %s", entity_id, error)
        finally:
            self._asking = False
