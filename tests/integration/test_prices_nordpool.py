"""Home Assistant's own Nord Pool integration, with captured prices as its network."""

from collections import Counter
from datetime import UTC, datetime
import json
from unittest.mock import AsyncMock

from pynordpool import API
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry
from pytest_homeassistant_custom_component.test_util.aiohttp import (
    AiohttpClientMockResponse,
)

from custom_components.loadflex.sources.prices import (
    UnreadablePrices,
    async_prices_now,
    async_read_prices,
    suggest_price_entity,
)
from tests.shared import shared_path

from .house import HOUR, MINUTE, SLICE

SENSOR = "sensor.nord_pool_fi_current_price"


def march(day, hour, minute=0):
    return datetime(2026, 3, day, hour, minute, tzinfo=UTC)


def captured(day):
    if day == "2026-03-27":  # the integration needs a yesterday, which is made up
        return [{"start": "2026-03-26T23:00Z", "end": "2026-03-27T23:00Z", "price": 1}]
    path = shared_path(f"data/payloads/nordpool_core/response_fi_{day}_15min.json")
    return json.loads(path.read_text())["FI"]


class Market:
    """Nord Pool's server. Sweden's prices are Finland's plus 100 per MWh."""

    def __init__(self, house):
        self.house = house
        self.published = {"2026-03-27", "2026-03-28"}
        self.down = False
        self.asked = []
        self.entry = MockConfigEntry(
            domain="nordpool", data={"areas": ["SE3", "FI"], "currency": "EUR"}
        )
        self.entry.add_to_hass(house.hass)

    async def start(self):
        assert await self.house.hass.config_entries.async_setup(self.entry.entry_id)
        await self.house.settle()

    async def answer(self, method, url, _data):
        day, areas = url.query["date"], url.query["deliveryArea"].split(",")
        if areas == ["FI"]:  # the integration itself asks for both
            self.asked.append((day, self.house.now.replace(microsecond=0)))
            if self.down:
                return AiohttpClientMockResponse(method, url, status=500)
        if day not in self.published:
            return AiohttpClientMockResponse(method, url, status=204)
        entries = [
            {
                "deliveryStart": row["start"],
                "deliveryEnd": row["end"],
                "entryPerArea": {"FI": row["price"], "SE3": row["price"] + 100},
            }
            for row in captured(day)
        ]
        body = {
            "deliveryDateCET": day,
            "updatedAt": entries[0]["deliveryStart"],
            "multiAreaEntries": entries,
            "blockPriceAggregates": [],
            "areaAverages": [{"areaCode": area, "price": 1} for area in areas],
            "areaStates": [{"state": "Final", "areas": areas}],
            "currency": "EUR",
            "exchangeRate": 1,
        }
        return AiohttpClientMockResponse(method, url, json=body)


@pytest.fixture
async def market(house, aioclient_mock, monkeypatch):
    # The client sleeps between its tries, and the clock is frozen.
    monkeypatch.setattr("pynordpool.asyncio", AsyncMock())
    captured("2026-03-28")
    await house.hass.config.async_set_time_zone("Europe/Helsinki")
    house.freezer.move_to(march(28, 10))
    market = Market(house)
    aioclient_mock.get(f"{API}/DayAheadPrices", side_effect=market.answer)
    yield market
    await house.hass.config_entries.async_unload(market.entry.entry_id)


async def known(house):
    slices = (await house.ask("get_plan"))["slices"]
    return [each["price"] for each in slices if not each["price_estimated"]]


def per_kwh(rows):
    return pytest.approx([row["price"] / 1000 for row in rows])


async def test_before_and_after_the_short_day_of_spring_is_published(house, market):
    await market.start()
    await house.install(price_entity=SENSOR)
    assert float(house.state("sensor.loadflex_price")) == float(house.state(SENSOR))
    assert await known(house) == per_kwh(captured("2026-03-28")[44:])

    await house.until(march(28, 13))
    market.published.add("2026-03-29")
    await house.until(march(28, 16))
    assert len(captured("2026-03-29")) == 92
    assert await known(house) == per_kwh(
        captured("2026-03-28")[68:] + captured("2026-03-29")
    )
    await house.restart()
    assert market.asked == [
        ("2026-03-28", march(28, 10)),
        *(
            ("2026-03-29", march(28, *clock))
            for clock in ((12, 0), (12, 15), (12, 45), (13, 45))
        ),
    ]
    assert not house.issues


async def test_it_is_read_as_soon_as_it_has_started(house, market):
    await market.start()
    await house.hass.config_entries.async_unload(market.entry.entry_id)
    await house.install(price_entity=SENSOR, export_price_entity=SENSOR, fee=0.1)
    assert house.state("sensor.loadflex_price") == "unknown"
    await market.start()
    outlook = house.entry.runtime_data.home.outlook(house.now)
    spot = float(house.state(SENSOR))
    assert (outlook.buy[0], outlook.sell[0]) == pytest.approx((spot + 0.1, spot))
    assert len(market.asked) == 1


async def test_an_outage_is_reported_once_and_clears_itself(house, market, caplog):
    await market.start()
    market.down = True
    with pytest.raises(UnreadablePrices) as caught:
        await async_read_prices(house.hass, SENSOR)
    assert caught.value.placeholders["action"] == "nordpool.get_prices_for_date"
    await house.install(price_entity=SENSOR)
    await house.wait(HOUR + SLICE)
    assert house.issues == {"price_action_failed"}
    assert caplog.text.count(f"Doing without {SENSOR}") == 1
    assert [*Counter(when for _, when in market.asked)] == [
        march(28, 10, minute) for minute in (0, 15, 45)
    ]
    market.down = False
    await house.wait(2 * SLICE + MINUTE)
    assert not house.issues
    assert await known(house)


async def test_the_dialog_finds_and_shows_it(house, market):
    await market.start()
    hass, sweden = house.hass, "sensor.nord_pool_se3_current_price"
    assert suggest_price_entity(hass) == SENSOR
    assert suggest_price_entity(hass, sweden) == sweden
    assert suggest_price_entity(hass, "sensor.nord_pool_se3_currency") == sweden
    spot = float(house.state(sweden))
    shown = await async_prices_now(hass, {"price_entity": sweden, "vat_percent": 25})
    assert shown == pytest.approx((spot, spot * 1.25))
