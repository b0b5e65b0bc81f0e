"""The bill, from the home's settings to its plan."""

from math import inf

import pytest

from custom_components.loadflex.engine.model.connection import Connection
from custom_components.loadflex.sources.prices import async_prices_now

from .house import HOUR, MINUTE, SLICE, at
from .prices import publish, rows

NIGHT = {"price": 0.1, "start": "22:00:00", "end": "06:00"}


def outlook(house):
    return house.entry.runtime_data.home.outlook(house.now)


async def reconfigure(house, **settings):
    house.hass.config_entries.async_update_entry(house.entry, data=settings)
    await house.settle()
    await house.restart()


async def test_a_fixed_price_is_never_an_estimate(house):
    await house.install(fixed_price=0.2, fee=0.05, vat_percent=20)
    slices = (await house.ask("get_plan"))["slices"]
    assert {(each["price"], each["price_estimated"]) for each in slices} == {
        (0.3, False)
    }


async def test_a_tariff_follows_home_assistants_time_zone(house):
    await house.install(fixed_price=0.3, tariff=[NIGHT])
    assert outlook(house).buy.index(0.1) == 40
    await house.hass.config.async_set_time_zone("Europe/London")
    await house.wait(SLICE + MINUTE)
    assert outlook(house).buy.index(0.1) == 43
    assert not any(outlook(house).estimated)


async def test_a_changed_fee_applies_to_stored_prices(house):
    publish(house, rows(at("00:00"), [0.2] * 96))
    await house.install(price_entity="sensor.prices")
    house.hass.states.async_remove("sensor.prices")
    await reconfigure(house, price_entity="sensor.prices", fee=0.07)
    assert house.state("sensor.loadflex_price") == "0.27"


async def test_another_source_drops_the_stored_prices(house):
    publish(house, rows(at("00:00"), [0.2] * 96))
    await house.install(
        price_entity="sensor.prices", export_price_entity="sensor.prices"
    )
    await reconfigure(house, fixed_price=0.4)
    assert (set(outlook(house).buy), set(outlook(house).sell)) == ({0.4}, {0})


async def test_prices_that_are_sent_get_the_bill(house):
    await house.install(fee=0.1, vat_percent=25, export_price=0.08)
    await house.call(
        "set_prices",
        prices=[{"start": at("12:00"), "price": 0.2}],
        export_prices=[{"start": at("12:00"), "price": -0.02}],
    )
    assert house.state("sensor.loadflex_price") == "0.375"
    assert outlook(house).sell[3:5] == (-0.02, 0.08)


@pytest.mark.parametrize(
    ("terms", "earned"),
    [
        ({}, 0),
        ({"export_price": 0.08}, 0.08),
        ({"export_share_percent": 50}, 0.15),
        ({"export_price_entity": "sensor.prices"}, 0.2),
        ({"export_price_entity": "sensor.both"}, 0.05),
    ],
)
async def test_what_export_earns(house, terms, earned):
    day = rows(at("00:00"), [0.2] * 96)
    publish(house, day)
    lists = {"prices": day, "export_prices": rows(at("00:00"), [0.05] * 96)}
    house.hass.states.async_set(
        "sensor.both", "0.2", lists | {"unit_of_measurement": "EUR/kWh"}
    )
    await house.install(price_entity="sensor.prices", fee=0.1, **terms)
    assert set(outlook(house).sell) == {earned}
    book = house.entry.runtime_data.home.state.prices
    assert book.known_export.value_at(house.now) == earned


async def test_a_failing_export_source_leaves_import_alone(house):
    await house.install(fixed_price=0.3, export_price_entity="sensor.gone")
    await house.wait(HOUR)
    assert house.issues == {"entity_missing"}
    assert (outlook(house).buy[0], outlook(house).sell[0]) == (0.3, 0)


async def test_the_connection_comes_from_the_settings(house):
    await house.install(
        fixed_price=0.3,
        contracted_power_kw=6,
        excess_price=0.2,
        peak_price=4.5,
        export_limit_kw=0,
    )
    assert outlook(house).connection == Connection(
        import_limit_kw=inf,
        export_limit_kw=0,
        contracted_kw=6,
        excess_price=0.2,
        peak_price=4.5,
    )


async def test_a_faulty_stored_period_stops_nothing(house):
    await house.install(fixed_price=0.3, tariff=[NIGHT | {"end": "late"}])
    await house.wait(SLICE + MINUTE)
    assert house.issues == {"invalid_period"}


async def test_the_price_now_before_and_after_the_bill(house):
    publish(house, rows(at("00:00"), [0.1, 0.2, 0.3, 0.4] * 24))
    bill = {"fee_periods": [{"price": 0.05, "days": ["mon"]}], "vat_percent": 10}
    for source, expected in (
        ({"price_entity": "sensor.prices"}, (0.1, 0.165)),
        ({"price_entity": "sensor.prices", "hourly_billing": True}, (0.1, 0.33)),
        ({"tariff": [NIGHT], "fixed_price": 0.25}, (0.25, 0.33)),
        ({"tariff": [NIGHT]}, (None, None)),
        ({"price_entity": "sensor.gone"}, (None, None)),
        ({}, (None, None)),
    ):
        assert await async_prices_now(house.hass, source | bill) == expected
