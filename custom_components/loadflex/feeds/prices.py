"""Keeps the home's prices, its bill and its connection up to date."""

from datetime import datetime
from typing import Any, Final, override

from homeassistant.core import Event, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util

from ..const import DOMAIN
from ..engine.model.series import Series
from ..engine.model.slices import EPOCH, HOUR
from ..engine.money.prices import PriceBook
from ..settings import EXPORT_PRICE_ENTITY, PRICE_ENTITY
from ..sources.prices import (
    Asker,
    UnreadablePrices,
    asked_source,
    bill_from,
    connection_from,
    price_entities,
    read_entity_prices,
)
from ..text import markdown_text
from .base import Feed, FeedHost

# Some sources revise their prices every five minutes, and memory cards wear out.
_REVISIONS_SAVED_EVERY: Final = HOUR
_ISSUES: Final = {
    "price_entity_unavailable": "prices_unavailable",
    "price_action_failed": "price_action_failed",
    "no_price_forecast": "no_price_forecast",
    "unknown_price_unit": "unknown_price_unit",
    "invalid_period": "invalid_period",
}


class PriceFeed(Feed):
    """Reads the price entities, or asks their integrations."""

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        # Each entity, and whether it serves export. One may serve both ways.
        self._uses: dict[str, list[bool]] = {}
        for key, export in (PRICE_ENTITY, False), (EXPORT_PRICE_ENTITY, True):
            if entity_id := self.settings.get(key):
                self._uses.setdefault(entity_id, []).append(export)
        self._askers = {entity_id: Asker() for entity_id in self._uses}
        self._saved_at = EPOCH
        self._unsaved = False

    @property
    def _book(self) -> PriceBook:
        return self.host.home.state.prices

    @override
    async def async_load(self) -> None:
        home, now = self.host.home, dt_util.utcnow()
        home.connection = connection_from(self.settings)
        if home.state.price_source != self.settings.get(PRICE_ENTITY):
            self._book.forget_published()
            home.state.price_source = self.settings.get(PRICE_ENTITY)
        self._book.set_export_source(self.settings.get(EXPORT_PRICE_ENTITY))
        self._read_bill(now)
        for entity_id in self._uses:
            if asked_source(self.hass, entity_id) is None:
                self._read(entity_id, now)

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        for entity_id in self._uses:
            self._follow(price_entities(self.hass, entity_id), self._changed)
            # Its sensor has a state a moment before its action works.
            if source := asked_source(self.hass, entity_id):
                self._on_stop(source.entry.async_on_state_change(self._changed))

    @override
    async def async_refresh(self, now: datetime) -> None:
        self._read_bill(now)
        for entity_id in self._uses:
            await self._async_ask(entity_id, now)
        if now - self._saved_at >= _REVISIONS_SAVED_EVERY:
            await self._async_save()

    @override
    async def async_stop(self) -> None:
        await super().async_stop()
        await self._async_save()

    @override
    def diagnostics(self) -> dict[str, Any]:
        report = {}
        for entity_id, uses in self._uses.items():
            source = asked_source(self.hass, entity_id)
            for export in uses:
                end = _end(self._held(export=export))
                report["export" if export else "import"] = {
                    "read_from": source.entry.domain if source else "attributes",
                    "published_until": None if end == EPOCH else end.isoformat(),
                    "failing": entity_id in self._failing,
                }
        return report

    @callback
    def _changed(self, _event: Event[Any] | None = None) -> None:
        # Attributes are read at once, even while another source's action hangs.
        for entity_id in self._uses:
            if asked_source(self.hass, entity_id) is None:
                self._read(entity_id, dt_util.utcnow())
            else:
                self.async_spawn(self.async_refresh)

    def _read_bill(self, now: datetime) -> None:
        """Apply the settings, whose local times move with Home Assistant's zone."""
        try:
            bill = bill_from(self.settings)
        except UnreadablePrices as error:
            self._report("tariff", error)
            return
        if self._book.set_bill(now, bill):
            self.host.async_request_plan()

    def _read(self, entity_id: str, now: datetime) -> None:
        try:
            for export in self._uses[entity_id]:
                prices = read_entity_prices(self.hass, entity_id, export=export)
                self._publish(now, prices, export=export)
        except UnreadablePrices as error:
            self._report(entity_id, error)
        else:
            self._check_fresh(entity_id, now)

    async def _async_ask(self, entity_id: str, now: datetime) -> None:
        if (source := asked_source(self.hass, entity_id)) is None:
            self._read(entity_id, now)
            return
        uses = self._uses[entity_id]
        held = min((self._held(export=export) for export in uses), key=_end)
        try:
            prices = await self._askers[entity_id].async_missing(source, now, held)
        except UnreadablePrices as error:
            self._report(entity_id, error)
            return
        for export in uses:
            self._publish(now, prices, export=export)
        self._check_fresh(entity_id, now)

    def _held(self, *, export: bool) -> Series:
        return self._book.export_published if export else self._book.published

    def _publish(self, now: datetime, prices: Series, *, export: bool) -> None:
        before = _end(self._held(export=export))
        if not self._book.publish(now, prices, export=export):
            return
        self.host.async_request_plan()
        self._unsaved = True
        if _end(self._held(export=export)) - before > _REVISIONS_SAVED_EVERY:
            self.host.config_entry.async_create_task(
                self.hass, self._async_save(), eager_start=False
            )

    async def _async_save(self) -> None:
        if self._unsaved:
            self._unsaved, self._saved_at = False, dt_util.utcnow()
            await self.host.async_save()

    def _check_fresh(self, entity_id: str, now: datetime) -> None:
        if all(_end(self._held(export=each)) > now for each in self._uses[entity_id]):
            self._works(entity_id)
        else:
            self._fails(entity_id, "prices_ran_out")

    def _report(self, source: str, error: UnreadablePrices) -> None:
        if ir.async_get(self.hass).async_get_issue(DOMAIN, f"entity_missing.{source}"):
            return  # that issue already tells the user
        details = {
            key: markdown_text(value) if key in {"cause", "unit"} else value
            for key, value in error.placeholders.items()
            if key != "entity_id"
        }
        self._fails(source, _ISSUES[error.translation_key], **details)


def _end(prices: Series) -> datetime:
    return prices.intervals[-1].end if prices else EPOCH
