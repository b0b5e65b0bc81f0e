"""Actions constructed in the shape of core's, with the providers' own prices."""

from datetime import UTC, datetime
import json

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.util import dt as dt_util
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.loadflex.engine.model.slices import HOUR, SLICE
from custom_components.loadflex.sources.prices import (
    UnreadablePrices,
    async_read_prices,
    suggest_export_entity,
    suggest_price_entity,
)
from tests.shared import shared_path

both_forms = pytest.mark.parametrize(
    "form", [str, lambda time: time], ids=["text", "datetimes"]
)
both_times = pytest.mark.parametrize("days", [1, 2], ids=["today", "with tomorrow"])


@pytest.fixture(autouse=True)
async def _in_amsterdam(hass):
    await hass.config.async_set_time_zone("Europe/Amsterdam")


def upstream(name):
    return json.loads(shared_path(f"data/payloads/upstream_api/{name}").read_text())


def integration(hass, domain, actions, **options):
    entry = MockConfigEntry(
        domain=domain, options=options, state=ConfigEntryState.LOADED
    )
    entry.add_to_hass(hass)
    for name, answer in actions.items():

        async def handle(call, answer=answer):
            return answer(**call.data)

        hass.services.async_register(
            domain, name, handle, supports_response=SupportsResponse.ONLY
        )
    return entry


def sensor(hass, entry, unique_id, **details):
    added = er.async_get(hass).async_get_or_create(
        "sensor", entry.domain, unique_id, config_entry=entry, **details
    )
    hass.states.async_set(added.entity_id, "0.1")
    return added.entity_id


@pytest.fixture
def loaded(hass):
    """Add integrations that pass for loaded, and are never really unloaded."""
    yield lambda *args, **options: integration(hass, *args, **options)
    for entry in hass.config_entries.async_entries():
        entry.mock_state(hass, ConfigEntryState.NOT_LOADED)


def dutch_day(stream, day, days):
    """Return a day of Dutch quarter hours, or fail as for an unpublished one."""
    if day >= f"2025-12-{16 + days}":
        raise ServiceValidationError("no data")
    rows = (
        (datetime.fromisoformat(row["start"]), float(row["price"]["value"]))
        for row in upstream("energyzero_quarter.json")[stream]
    )
    return [row for row in rows if str(dt_util.as_local(row[0]).date()) == day]


def dutch_days(stream, days):
    return [
        row for n in range(days) for row in dutch_day(stream, f"2025-12-{16 + n}", 2)
    ]


async def read(hass, entity_id, step):
    intervals = (await async_read_prices(hass, entity_id)).intervals
    assert {each.end - each.start for each in intervals} == {step}
    return [(each.start, each.value) for each in intervals]


@both_forms
@both_times
async def test_energyzero(hass, freezer, loaded, form, days):
    def answer(config_entry, incl_vat, start, end, price_type, interval):
        assert (config_entry, incl_vat, end) == (entry.entry_id, True, start)
        assert interval == "quarter"
        stream = {"market": "base_with_vat", "all_in": "all_in_with_vat"}[price_type]
        return {
            "prices": [
                {"price": price, "timestamp": form(at), "end": form(at + SLICE)}
                for at, price in dutch_day(stream, start, days)
            ]
        }

    freezer.move_to("2025-12-16 14:00Z")
    entry = loaded(
        "energyzero",
        {"get_energy_prices": answer},
        electricity_price_interval="quarter_hourly",
    )
    market, _, all_in, gas = (
        sensor(hass, entry, f"x_today_{key}_price")
        for key in (
            "energy_current_hour",
            "energy_all_in_average",
            "energy_all_in_current",
            "gas_current_hour",
        )
    )
    assert await read(hass, market, SLICE) == dutch_days("base_with_vat", days)
    assert await read(hass, all_in, SLICE) == dutch_days("all_in_with_vat", days)
    assert suggest_price_entity(hass) == all_in
    assert suggest_export_entity(hass) is None
    with pytest.raises(UnreadablePrices, match="no_price_forecast"):
        await async_read_prices(hass, gas)


@both_forms
@both_times
async def test_easyenergy(hass, freezer, loaded, form, days):
    def hours(stream, day):
        rows = dutch_day(stream, day, days)[::4]
        return {"prices": [{"timestamp": form(at), "price": p} for at, p in rows]}

    freezer.move_to("2025-12-16 14:00Z")
    actions = {
        "get_energy_usage_prices": lambda start, incl_vat, **_: hours(
            "base_with_vat" if incl_vat else "base", start
        ),
        "get_energy_return_prices": lambda start, **_: hours("base", start),
    }
    entry = loaded("easyenergy", actions)
    usage, back = (
        sensor(hass, entry, f"x_today_energy_{key}_current_hour_price")
        for key in ("usage", "return")
    )
    assert await read(hass, usage, HOUR) == dutch_days("base_with_vat", days)[::4]
    assert await read(hass, back, HOUR) == dutch_days("base", days)[::4]
    assert (suggest_price_entity(hass), suggest_export_entity(hass)) == (usage, back)


def tibber_home(hass, entry, name):
    device = dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={("tibber", name)}, name=name
    )
    return sensor(
        hass, entry, name, device_id=device.id, translation_key="electricity_price"
    )


@pytest.mark.parametrize("form", [str, datetime.fromisoformat])
@both_times
async def test_tibber_with_two_homes(hass, freezer, loaded, form, days):
    home = upstream("tibber_graphql_2021-10-11.json")["viewer"]["home"]
    info = home["currentSubscription"]["priceInfo"]
    rows = (info["today"] + info["tomorrow"])[: 24 * days]

    def answer(start, end):
        start, end = map(datetime.fromisoformat, (start, end))
        prices = [
            {"start_time": form(row["startsAt"]), "price": row["total"]}
            for row in rows
            if start <= datetime.fromisoformat(row["startsAt"]) < end
        ]
        return {"prices": {"Cabin": [p | {"price": 9} for p in prices], "Flat": prices}}

    freezer.move_to("2021-10-11 12:00Z")
    entry = loaded("tibber", {"get_prices": answer})
    assert await read(hass, tibber_home(hass, entry, "Flat"), HOUR) == [
        (datetime.fromisoformat(row["startsAt"]).astimezone(UTC), row["total"])
        for row in rows
    ]
    with pytest.raises(UnreadablePrices, match="no home named Boat"):
        await async_read_prices(hass, tibber_home(hass, entry, "Boat"))


@pytest.mark.parametrize("answer", [{}, {"prices": [{"at": 1}]}, {"prices": "none"}])
async def test_an_answer_of_another_shape_is_named(hass, loaded, answer):
    entry = loaded("energyzero", {"get_energy_prices": lambda **_: answer})
    entity_id = sensor(hass, entry, "x_today_energy_current_hour_price")
    with pytest.raises(UnreadablePrices) as caught:
        await async_read_prices(hass, entity_id)
    assert caught.value.placeholders == {
        "entity_id": entity_id,
        "action": "energyzero.get_energy_prices",
        "cause": "its answer has no list of timestamp and price",
    }


async def test_the_custom_nord_pool_is_read_by_attribute(hass, loaded):
    entity_id = sensor(hass, loaded("nordpool", {}), "nordpool_kwh_fi_eur_3_10_0255")
    today = [{"start": "2026-06-15 00:00", "value": 2.5}]
    attributes = {"raw_today": today, "unit_of_measurement": "c/kWh"}
    hass.states.async_set(entity_id, "2.5", attributes)
    assert [price for _, price in await read(hass, entity_id, HOUR)] == [0.025]


async def test_a_sibling_with_the_forecast_is_suggested(hass, loaded):
    entry, other = loaded("amberelectric", {}), loaded("template", {})
    attributes = {
        "forecasts": [{"start_time": dt_util.utcnow() + HOUR, "per_kwh": 0.2}],
    }
    price, feed_in_price, general, feed_in, total = (
        *(sensor(hass, entry, key) for key in ("price", "feed_in_price")),
        *(sensor(hass, entry, key) for key in ("forecast", "feed_in_forecast")),
        sensor(hass, other, "total"),
    )
    for entity_id in general, feed_in, total:
        hass.states.async_set(entity_id, "0.2", attributes)
    assert suggest_price_entity(hass) == total
    assert suggest_price_entity(hass, price) == general
    assert suggest_export_entity(hass, feed_in_price) == feed_in
    hass.states.async_remove(feed_in)
    assert suggest_export_entity(hass, feed_in_price) is None
    assert suggest_export_entity(hass, price) == general
