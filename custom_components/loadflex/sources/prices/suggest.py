"""Picks the entity that most likely holds the household's import price."""

import re
from typing import Final

from homeassistant.core import HomeAssistant, State, callback
from homeassistant.util import dt as dt_util

from .attributes import NOT_IMPORT, find_prices
from .entity import read_entity_prices
from .errors import UnreadablePrices

_WHOLE_PRICE: Final = re.compile(r"total|all.?in|pvpc|general|import", re.IGNORECASE)
_SIDE_PRICE: Final = re.compile(
    r"(previous|next).day|controlled.?load|omie|mag.tax|excl", re.IGNORECASE
)


@callback
def suggest_price_entity(hass: HomeAssistant) -> str | None:
    """Return the best entity whose import prices can be read, if there is one."""
    ranks = {
        state.entity_id: rank
        for state in hass.states.async_all(("sensor", "event"))
        if (rank := _rank(hass, state))
    }
    return max(sorted(ranks), key=ranks.__getitem__, default=None)


def _rank(hass: HomeAssistant, state: State) -> tuple[bool, ...] | None:
    """Return what speaks for an entity, weightiest first, or None if it is unfit."""
    label = f"{state.entity_id} {state.name} {state.attributes.get('channel_type')}"
    if NOT_IMPORT.search(label):
        return None
    if not (found := find_prices(state, dt_util.get_default_time_zone())):
        return None
    try:
        prices = read_entity_prices(hass, state.entity_id)
    except UnreadablePrices:
        return None
    return (
        bool(prices.since(dt_util.utcnow())),
        not _SIDE_PRICE.search(label),
        bool(_WHOLE_PRICE.search(label)),
        found.from_provider,
    )
