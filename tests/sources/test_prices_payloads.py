"""Price entities as they were captured in real homes."""

from datetime import datetime
import json

from homeassistant.util import dt as dt_util
import pytest

from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from custom_components.loadflex.sources.prices import (
    UnreadablePrices,
    read_entity_prices,
    suggest_price_entity,
)
from tests.shared import shared_path


def with_datetimes(item):
    """Turn an item's times back into the objects that a live state may hold."""
    for key in item.keys() & {"start", "end", "time", "start_time", "end_time"}:
        item[key] = dt_util.as_local(datetime.fromisoformat(item[key]))
    return item


def set_payload(hass, name, hook=None, **attributes):
    text = shared_path(f"data/payloads/{name}.json").read_text()
    state = json.loads(text, object_hook=hook)
    hass.states.async_set(
        state["entity_id"], state["state"], attributes | state["attributes"]
    )
    return state["entity_id"]


# The start, the hours covered, and the first and last price per kWh.
PAYLOADS = {
    "nordpool_custom/state_fi_2024-07-13": ("2024-07-12 21:00", 48, 0.03284, 0.00551),
    "nordpool_custom/state_fi_2024-07-15_no_tomorrow": (
        "2024-07-14 21:00",
        24,
        0.0013,
        0.03381,
    ),
    "nordpool_custom/state_no2_older_version": ("2022-11-09 23:00", 48, 0.36, 0),
    "entsoe/state_2024-09-18": ("2024-09-17 21:00", 49, 0.09275, 0.00695),
    "entsoe/state_2024-09-19_no_tomorrow": ("2024-09-18 21:00", 25, 0.03646, 0.03646),
    "entsoe/state_15min_2025-10-28": ("2025-10-27 22:00", 48, 0.02495, 0.06154),
    "amberelectric/state_general": ("2025-10-06 10:50", 23 + 40 / 60, 0.23, 0.23),
    "amberelectric/state_feed_in": ("2025-10-06 10:50", 23 + 40 / 60, 0.13, 0.13),
    "amber_express/state_general": ("2026-04-19 11:55", 30 + 5 / 60, 0.179, 0.1723),
}


@pytest.mark.parametrize("hook", [None, with_datetimes], ids=["text", "datetimes"])
@pytest.mark.parametrize("name", PAYLOADS)
async def test_real_payloads_are_read_whole(hass, name, hook):
    start, hours, first, last = PAYLOADS[name]
    # Two of the ENTSO-e captures were trimmed of the unit that the sensor has.
    entity_id = set_payload(hass, name, hook, unit_of_measurement="€/kWh")
    intervals = read_entity_prices(hass, entity_id).intervals
    assert intervals[0].start == datetime.fromisoformat(f"{start}Z")
    assert (intervals[-1].end - intervals[0].start) / HOUR == pytest.approx(hours)
    assert sum((i.end - i.start) / HOUR for i in intervals) == pytest.approx(hours)
    assert max(i.end - i.start for i in intervals) <= 60 * MINUTE
    assert (intervals[0].value, intervals[-1].value) == (first, last)


@pytest.mark.parametrize(
    "name", ["solcast/state_today", "open_meteo_solar/state_today"]
)
async def test_a_solar_forecast_is_no_price(hass, name):
    with pytest.raises(UnreadablePrices):
        read_entity_prices(hass, set_payload(hass, name))
    assert suggest_price_entity(hass) is None


async def test_ambers_import_price_is_suggested(hass):
    set_payload(hass, "amberelectric/state_feed_in")
    assert suggest_price_entity(hass) is None
    general = set_payload(hass, "amberelectric/state_general")
    assert suggest_price_entity(hass) == general
