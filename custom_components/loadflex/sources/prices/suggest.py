"""Picks the entities that most likely hold the household's prices."""

import re
from typing import Final

from homeassistant.core import HomeAssistant, State, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from .asked import asked_source
from .attributes import EXPORT, GAS, find_prices
from .entity import read_entity_prices
from .errors import UnreadablePrices

_WHOLE_PRICE: Final = re.compile(r"total|all.?in|pvpc|general|import", re.IGNORECASE)
_SIDE_PRICE: Final = re.compile(
    r"(previous|next).day|controlled.?load|omie|mag.tax|excl|pool.sys", re.IGNORECASE
)


@callback
def suggest_price_entity(
    hass: HomeAssistant, preferred: str | None = None
) -> str | None:
    """Return the best entity whose import prices can be read, if there is one.

    The preferred one wins if it has prices, and after it those of its integration.
    """
    return _suggest(hass, preferred, export=False)


@callback
def suggest_export_entity(
    hass: HomeAssistant, preferred: str | None = None
) -> str | None:
    """Return the best entity whose export prices can be read, if there is one."""
    return _suggest(hass, preferred, export=True)


def _suggest(hass: HomeAssistant, preferred: str | None, *, export: bool) -> str | None:
    chosen = hass.states.get(preferred) if preferred else None
    if chosen and _merits(hass, chosen, export=export):
        return preferred
    # Export may be paid at a market price, which nothing names as one for export.
    at_market = export and chosen is not None and not _is_export(hass, chosen)
    ranks = {}
    for state in hass.states.async_all(("sensor", "event")):
        if GAS.search(_label(state)):
            continue
        kinship = _kinship(hass, state.entity_id, preferred)
        fits = _is_export(hass, state) == export
        if (fits or (at_market and any(kinship))) and (
            merits := _merits(hass, state, export=export)
        ):
            ranks[state.entity_id] = (*kinship, fits, *merits)
    return max(sorted(ranks), key=ranks.__getitem__, default=None)


def _label(state: State) -> str:
    return f"{state.entity_id} {state.name} {state.attributes.get('channel_type')}"


def _is_export(hass: HomeAssistant, state: State) -> bool:
    source = asked_source(hass, state.entity_id)
    return source.is_export if source else bool(EXPORT.search(_label(state)))


def _kinship(
    hass: HomeAssistant, entity_id: str, other_id: str | None
) -> tuple[bool, bool]:
    """Return whether two entities share a device, and whether a config entry."""
    registry = er.async_get(hass)
    one, other = registry.async_get(entity_id), registry.async_get(other_id or "")
    if one is None or other is None:
        return False, False
    return (
        one.device_id is not None and one.device_id == other.device_id,
        bool(one.config_entry_id) and one.config_entry_id == other.config_entry_id,
    )


def _merits(
    hass: HomeAssistant, state: State, *, export: bool
) -> tuple[bool, ...] | None:
    """Return what speaks for an entity, weightiest first, or None if it is unfit."""
    if source := asked_source(hass, state.entity_id):
        fresh, recognised = source.ready, source.is_current_price
        label = f"{_label(state)} {source.sensor.unique_id}"
    elif found := find_prices(state, dt_util.get_default_time_zone(), export=export):
        try:
            prices = read_entity_prices(hass, state.entity_id, export=export)
        except UnreadablePrices:
            return None
        fresh, recognised = bool(prices.since(dt_util.utcnow())), found.from_provider
        label = _label(state)
    else:
        return None
    whole = bool(_WHOLE_PRICE.search(label))
    return fresh, not _SIDE_PRICE.search(label), whole != export, recognised
