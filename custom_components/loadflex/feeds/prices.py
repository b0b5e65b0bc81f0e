"""Keeps the home's prices up to date."""

from typing import Any, override

from homeassistant.core import Event, callback
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util import dt as dt_util

from ..settings import PRICE_ENTITY
from ..sources.prices import UnreadablePrices, price_entities, read_entity_prices
from .base import Feed


class PriceFeed(Feed):
    """Reads the price entity."""

    @override
    async def async_load(self) -> None:
        state, entity_id = self.host.home.state, self.settings.get(PRICE_ENTITY)
        if state.price_source != entity_id:
            state.prices.forget_published()
            state.price_source = entity_id
        self._read()

    @callback
    @override
    def async_start(self) -> None:
        if entity_id := self.settings.get(PRICE_ENTITY):
            entities = price_entities(self.hass, entity_id)
            self._on_stop(
                async_track_state_change_event(self.hass, entities, self._read)
            )

    @callback
    def _read(self, _event: Event[Any] | None = None) -> None:
        if (entity_id := self.settings.get(PRICE_ENTITY)) is None:
            return
        try:
            prices = read_entity_prices(self.hass, entity_id)
        except UnreadablePrices:
            return
        if self.host.home.state.prices.publish(dt_util.utcnow(), prices):
            self.host.async_request_plan()
            self.host.config_entry.async_create_task(self.hass, self.host.async_save())
