"""Setting the home up, and changing its settings."""

from homeassistant.config_entries import ConfigEntryState
from homeassistant.data_entry_flow import InvalidData, section
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import config_validation as cv, entity_registry as er
import probatio
import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    MockModule,
    mock_integration,
    mock_platform,
)

from custom_components.loadflex import settings

from .dialogs import filled_in
from .hardware import add_machine
from .home_dialog import (
    TEXT,
    dashboard,
    finish,
    grid,
    reach,
    sensor,
    shown,
    start,
    submit,
)
from .house import HOUR, at

NIGHT = {"price": 0.1, "start": "22:00:00", "end": "06:00:00", "months": ["6"]}


def prices(house, entity_id="sensor.prices", price=0.25, unit="EUR/kWh", **more):
    today = [{"start": at("00:00") + n * HOUR, "value": price} for n in range(24)]
    attributes = {"raw_today": today, "unit_of_measurement": unit, **more}
    house.hass.states.async_set(entity_id, price, attributes)
    return entity_id


def solar_forecast(house, domain="roof"):
    class Platform:
        @staticmethod
        async def async_get_solar_forecast(_hass, _entry_id):
            return {"wh_hours": {at("13:00").isoformat(): 2000}}

    mock_integration(house.hass, MockModule(domain))
    mock_platform(house.hass, f"{domain}.energy", Platform)
    house.hass.config.components.add(domain)
    entry = MockConfigEntry(domain=domain, title="South")
    entry.add_to_hass(house.hass)
    return entry


def weather(house, entity_id="weather.home", features=3):
    attributes = {"temperature": 9, "temperature_unit": "°C"}
    attributes["supported_features"] = features
    house.hass.states.async_set(entity_id, "sunny", attributes)
    return entity_id


@pytest.fixture
def everything(house):
    """Return as many settings as go together."""
    watts = {at("13:00").isoformat(): 900, at("14:00").isoformat(): 800}
    house.hass.states.async_set("sensor.wind", "1", {"watts": watts})
    return {
        "tariff": [NIGHT, {"price": 0.3}],
        "vat_percent": 19,
        "fee": 0.02,
        "fee_periods": [{"price": 0.05, "days": ["sat", "sun"]}],
        "hourly_billing": True,
        "export_share_percent": 50,
        "contracted_power_kw": 5,
        "excess_price": 0.4,
        "peak_price": 3.5,
        "import_limit_kw": 17,
        "export_limit_kw": 0,
        "reward_monthly_fee": 2,
        "reward_time_flexibility": 0.001,
        "reward_energy_flexibility": 0.01,
        "reward_activation": 0.1,
        "reward_start_deviation": 0.02,
        "reward_energy_deviation": 0.2,
        "enrolment_group": 7,
        "grid_power_entities": [sensor(house, "sensor.l1"), sensor(house, "sensor.l2")],
        "grid_export_power_entities": [sensor(house, "sensor.out")],
        "battery_charge_power_entities": [sensor(house, "sensor.charging")],
        "unmetered_generation": True,
        "solar_power_entities": [sensor(house, "sensor.pv", "kW")],
        "battery_power_entities": [sensor(house, "sensor.battery")],
        "solar_forecast_entries": [solar_forecast(house).entry_id],
        "generation_forecast_entities": ["sensor.wind"],
        "weather_entity": sensor(house, "sensor.outdoors", "°F", 50),
    }


async def test_the_price_sensor_is_suggested(house):
    prices(house)
    step = await finish(house)
    assert step["data"] == {"price_entity": "sensor.prices"}
    assert house.state("sensor.loadflex_price") == "0.25"
    flows = house.hass.config_entries.flow
    again = await flows.async_init("loadflex", context={"source": "user"})
    assert again["reason"] == "single_instance_allowed"


async def test_the_home_needs_no_answer(house):
    assert (await finish(house))["data"] == {}
    assert house.state("sensor.loadflex_price") == "unknown"


async def test_the_energy_dashboard_fills_everything_in(house):
    prices(house, "sensor.a_market")
    weather(house, "weather.airport", features=1)
    roof = solar_forecast(house)
    await dashboard(
        house,
        grid(
            entity_energy_price=prices(house, "sensor.mine", 0.31),
            number_energy_price_export=0.08,
            stat_rate=sensor(house, "sensor.grid"),
        ),
        {
            "type": "solar",
            "stat_energy_from": "sensor.yield",
            "stat_rate": sensor(house, "sensor.pv", "kW"),
            "config_entry_solar_forecast": [roof.entry_id, "removed"],
        },
        {"type": "solar", "stat_energy_from": "sensor.old", "stat_rate": "sensor.gone"},
        {
            "type": "battery",
            "stat_energy_from": "sensor.out",
            "stat_energy_to": "sensor.in",
            "stat_rate": sensor(house, "sensor.battery"),
        },
    )
    hourly = weather(house, "weather.met")
    assert (await finish(house))["data"] == {
        "price_entity": "sensor.mine",
        "export_price": 0.08,
        "grid_power_entities": ["sensor.grid"],
        "solar_power_entities": ["sensor.pv"],
        "battery_power_entities": ["sensor.battery"],
        "solar_forecast_entries": [roof.entry_id],
        "weather_entity": hourly,
    }
    assert house.state("sensor.loadflex_price") == "0.31"


async def test_the_dashboards_fixed_price_outranks_a_market_that_is_watched(house):
    prices(house)
    export = prices(house, "sensor.export_prices", 0.05)
    await dashboard(
        house, grid(number_energy_price=0.32, entity_energy_price_export=export)
    )
    step = await finish(house)
    assert step["data"] == {"fixed_price": 0.32, "export_price_entity": export}
    assert house.state("sensor.loadflex_price") == "0.32"


@pytest.mark.parametrize(("services", "ticked"), [("a", 1), ("ab", 0)])
async def test_a_roof_is_not_forecast_twice(house, services, ticked):
    for name in services:
        solar_forecast(house, name)
    step = await finish(house)
    assert len(step["data"].get("solar_forecast_entries", [])) == ticked


async def test_prices_that_come_through_an_action_are_asked_for(house):
    hass, failures = house.hass, [HomeAssistantError("No connection")]
    account = MockConfigEntry(domain="tibber", state=ConfigEntryState.LOADED)
    mock_integration(hass, MockModule("tibber"))
    account.add_to_hass(hass)
    entry = er.async_get(hass).async_get_or_create(
        "sensor",
        "tibber",
        "1",
        config_entry=account,
        translation_key="electricity_price",
    )
    sensor(house, entry.entity_id, "EUR/kWh", 0.27)

    async def get_prices(_call):
        if failures:
            raise failures[0]
        hours = [(at("00:00") + n * HOUR).isoformat() for n in range(24)]
        return {"prices": {"Home": [{"start_time": x, "price": 0.27} for x in hours]}}

    hass.services.async_register(
        "tibber", "get_prices", get_prices, supports_response="only"
    )
    step = await finish(house)
    assert step["errors"] == {"price_entity": "price_action_failed"}
    assert f"{entry.entity_id}, and got none: No connection" in shown(step)
    failures.clear()
    assert "**0.27 EUR/kWh**" in shown(await submit(house, step))


async def test_a_dashboard_price_without_a_forecast_is_explained(house):
    flat = sensor(house, "sensor.flat_rate", "EUR/kWh", 0.3)
    await dashboard(house, grid(entity_energy_price=flat))
    step = await start(house)
    assert "sensor.flat_rate, is not filled in" in shown(step)
    assert (await finish(house, step))["data"] == {}


async def test_the_price_is_shown_and_can_be_corrected(house):
    prices(house, price=123.4, unit="EUR/MWh")
    step = await reach(house, "price", vat_percent=25)
    assert step["description_placeholders"]["price"] == "0.1234 EUR/kWh"
    assert step["description_placeholders"]["bill"].startswith("0.154")
    step = await submit(house, step, go_back=True)
    assert filled_in(step["data_schema"], {})["bill"] == {"vat_percent": 25}
    step = await submit(house, step, vat_percent=None, fee=0.1766)
    assert "you pay **0.30 EUR/kWh**" in shown(step)
    step = await finish(house, step)
    assert step["data"] == {"price_entity": "sensor.prices", "fee": 0.1766}


async def test_a_source_without_a_price_for_now_says_so(house):
    prices(house)
    house.freezer.move_to(at("12:00", days=2))
    step = await reach(house, "price", price_entity="sensor.prices")
    assert "no price for this moment" in shown(step)


@pytest.mark.parametrize(
    ("own", "unit", "more", "other"),
    [
        ("EUR", "SEK/kWh", {}, "SEK"),
        ("EUR", "öre/kWh", {}, "öre"),
        ("USD", "€/MWh", {}, "€"),
        ("EUR", "p/kWh", {}, "p"),
        ("NOK", "c/kWh", {"currency": "EUR"}, "EUR"),
        ("EUR", "ct/kWh", {}, None),
        ("GBP", "GBp/kWh", {}, None),
        ("AUD", "$/kWh", {}, None),
        ("DKK", "kr/kWh", {}, None),
    ],
)
async def test_another_currency_is_pointed_out(house, own, unit, more, other):
    house.hass.config.currency = own
    prices(house, unit=unit, **more)
    step = await reach(house, "price")
    if other:
        assert f"in {other}, but Home Assistant's currency is {own}" in shown(step)
    else:
        assert step["description_placeholders"]["notes"] == ""


WRONG = [
    ({"price_entity": "sensor.flat"}, "no_price_forecast", "sensor.flat raw_today"),
    ({"price_entity": "sensor.odd"}, "unknown_price_unit", "sensor.odd EUR/m³"),
    ({"price_entity": "sensor.down"}, "price_entity_unavailable", "sensor.down"),
    ({"price_entity": "sensor.gone"}, "entity_not_found", "sensor.gone"),
    ({"price_entity": "sensor.loadflex_own"}, "own_entity", "sensor.loadflex_own"),
    ({"export_price_entity": "sensor.odd"}, "unknown_price_unit", "sensor.odd"),
    ({"fixed_price": 0}, "two_prices", "sensor.prices"),
    ({"tariff": [{"price": 0.2}]}, "two_prices", "sensor.prices"),
    ({"export_price": 0, "export_share_percent": 9}, "two_export_prices", "Export"),
    ({"contracted_power_kw": 5}, "needs_excess_price", "surcharge"),
    ({"excess_price": 0.5}, "needs_contracted_power", "contracted"),
    ({"vat_percent": "nan"}, "not_a_number", "nan"),
    ({"import_limit_kw": float("inf")}, "not_a_number", "inf"),
    ({"grid_power_entities": ["sensor.energy"]}, "not_power", "sensor.energy (kWh)"),
    ({"solar_power_entities": ["sensor.gone"]}, "entity_not_found", "sensor.gone"),
    (
        {"grid_power_entities": ["sensor.w"], "solar_power_entities": ["sensor.w"]},
        "sensor_twice",
        "sensor.w",
    ),
    ({"weather_entity": "sensor.w"}, "not_temperature", "sensor.w (W)"),
    ({"generation_forecast_entities": ["sensor.w"]}, "forecast_not_found", "sensor.w"),
    ({"generation_forecast_entities": ["sensor.down"]}, "forecast_unavailable", "down"),
    (
        {"generation_forecast_entities": ["sensor.bare"]},
        "forecast_unit_unknown",
        "bare",
    ),
    ({"fee_periods": [{"price": 0.1}, {"price": "nan"}]}, "invalid_period", "2 nan"),
]


@pytest.mark.parametrize(("answers", "error", "words"), WRONG)
async def test_a_wrong_answer_is_named_and_can_be_put_right(
    house, answers, error, words
):
    prices(house)
    prices(house, "sensor.odd", unit="EUR/m³")
    sensor(house, "sensor.flat", "EUR/kWh", 0.3)
    sensor(house, "sensor.down", "EUR/kWh", "unavailable")
    sensor(house, "sensor.energy", "kWh")
    sensor(house, "sensor.w")
    bare = {at(clock).isoformat(): 5 for clock in ("13:00", "14:00")}
    house.hass.states.async_set("sensor.bare", "5", {"forecast": bare})
    er.async_get(house.hass).async_get_or_create("sensor", "loadflex", "own")
    step = await finish(house, peak_price=2, **answers)
    assert list(step["errors"].values()) == [error]
    assert [word for word in words.split() if word not in shown(step)] == []
    right = dict.fromkeys(answers) | {"price_entity": "sensor.prices"}
    step = await finish(house, await submit(house, step, **right))
    assert step["data"] == {"price_entity": "sensor.prices", "peak_price": 2}


async def test_a_tariff_must_give_a_price_for_every_hour(house):
    day = {"price": 0.3, "days": ["mon", "tue", "wed", "thu", "fri"]}
    weekend = {"price": 0.2, "start": "22:00", "end": "09:30", "days": ["sat", "sun"]}
    step = await finish(house, tariff=[day, weekend])
    assert "Saturdays in January from 09:30" in shown(step)
    await finish(house, await submit(house, step, fixed_price=0.25))
    assert house.state("sensor.loadflex_price") == "0.3"


async def test_the_section_with_the_fault_unfolds(house):
    step = await finish(house, contracted_power_kw=5)
    assert step["errors"].keys() == {"connection"}
    assert [
        name
        for name, field in step["data_schema"].schema.items()
        if isinstance(field, section) and not field.options["collapsed"]
    ] == ["connection"]


@pytest.mark.parametrize(
    ("answers", "where", "message"),
    [
        ({"import_limit_kw": 0}, "connection", "Import limit: enter at least 0.1 kW"),
        ({"export_limit_kw": -1}, "connection", "Export limit: enter at least 0 kW"),
        ({"contracted_power_kw": -5}, "connection", "at least 0.1 kW"),
        ({"peak_price": -1}, "connection", "at least 0 EUR/kW"),
        ({"vat_percent": 119}, "bill", "VAT: enter a number from 0 to 100 %"),
        ({"enrolment_group": 1.5}, "flexibility", "a whole number from 0 to 255"),
        ({"tariff": [{"price": 0.1, "end": "25:00"}]}, "time_of_use", "Period 1"),
    ],
)
async def test_a_number_out_of_range_is_named_at_its_section(
    house, answers, where, message
):
    step = await finish(house, **answers)
    assert list(step["errors"]) == [where]
    assert message in shown(step)


@pytest.mark.parametrize(
    "answers", [{"fixed_price": "cheap"}, {"tariff": [{"start": "07:00"}]}]
)
async def test_what_no_form_would_send_is_refused(house, answers):
    with pytest.raises(InvalidData):
        await finish(house, **answers)


async def test_every_setting_can_be_set_changed_and_cleared(house, everything):
    assert (await finish(house, **everything))["data"] == everything
    fixed = {"fixed_price": 0.2, "export_price": -0.01, "vat_percent": 7}
    read = {"price_entity": prices(house), "export_price_entity": "sensor.prices"}
    every = {value for name, value in vars(settings).items() if name.isupper()}
    # The phones need the Mobile App, and are set and cleared in its tests.
    assert every == {*everything, *fixed, *read, "phones"}
    for wanted in (fixed, read, {}):
        step = await finish(house, **dict.fromkeys(every) | wanted)
        assert step["reason"] == "reconfigure_successful"
        assert house.entry.data == wanted


async def test_reconfiguring_loses_no_setting_and_no_device(house, everything):
    _, washer = await add_machine(house)
    await house.install(washer, **everything, from_a_later_release=1)
    await dashboard(house, grid(number_energy_price=0.5))
    before, devices = dict(house.entry.data), dict(house.entry.subentries)
    await finish(house, fee=0.03)
    assert house.entry.data == before | {"fee": 0.03}
    assert house.entry.subentries == devices
    assert house.device("Washer").status == "idle"


async def test_a_section_that_is_not_sent_is_kept(house):
    await house.install(fixed_price=0.2, vat_percent=19)
    step = await start(house)
    flows = house.hass.config_entries.flow
    await finish(house, await flows.async_configure(step["flow_id"], {}))
    assert house.entry.data == {"vat_percent": 19}


async def test_another_price_sensor_replaces_the_prices(house):
    await house.install(price_entity=prices(house))
    assert (await finish(house, price_entity="sensor.gone"))["errors"]
    assert house.entry.data == {"price_entity": "sensor.prices"}
    await finish(house, price_entity=prices(house, "sensor.other", 9, "c/kWh"))
    assert house.state("sensor.loadflex_price") == "0.09"


async def test_a_saved_source_that_is_down_does_not_block_a_change(house):
    await house.install(price_entity=prices(house))
    house.hass.states.async_set("sensor.prices", "unavailable")
    step = await reach(house, "price", peak_price=3)
    assert "no price for this moment" in shown(step)
    await finish(house, step)
    assert house.entry.data == {"price_entity": "sensor.prices", "peak_price": 3}


@pytest.mark.parametrize("step_id", ["user", "reconfigure", "price", "sensors"])
async def test_the_frontend_gets_every_field_with_its_text(house, everything, step_id):
    if step_id == "reconfigure":
        await house.install()
    step = await reach(house, step_id, **everything)
    assert shown(step)
    sent = probatio.to_field_list(
        step["data_schema"], custom_serializer=cv.custom_serializer
    )
    text = TEXT["step"][step_id]
    parts = [(text, [each for each in sent if "schema" not in each])]
    for each in sent:
        if "schema" in each:
            # The frontend would take a default in place of what is filled in.
            assert "default" not in each
            parts.append((text["sections"][each["name"]], each["schema"]))
    for words, fields in parts:
        names = {each["name"] for each in fields}
        assert names == words["data"].keys() == words["data_description"].keys()


async def test_a_fee_that_would_overflow_the_bill_is_refused(house):
    flows = house.hass.config_entries.flow
    step = await flows.async_init("loadflex", context={"source": "user"})
    step = await flows.async_configure(
        step["flow_id"], {"fixed_price": 0.3, "bill": {"fee": 1e308}}
    )
    assert step["errors"] == {"bill": "number_too_large"}
