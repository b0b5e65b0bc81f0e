"""Generation forecasts, from the energy platform and from entities."""

from datetime import datetime
from itertools import pairwise
import json
import sys
from types import SimpleNamespace
from unittest.mock import AsyncMock, MagicMock, patch

from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.components.recorder.statistics import async_import_statistics
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er
import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    MockModule,
    mock_integration,
    mock_platform,
)
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.loadflex.feeds import SolarFeed
from custom_components.loadflex.sources.solar import (
    async_forecast_entries,
    forecast_problem,
)
from tests.shared import shared_path

from .house import HOUR, MINUTE, SLICE, at

ROOF = "sensor.roof"
FORECAST = "sensor.forecast"


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Have the recorder's fixtures set up before Home Assistant's."""


@pytest.fixture
def house(house):
    house.hass.config.latitude, house.hass.config.longitude = 52.5, 13.4
    return house


def payload(name):
    return json.loads(shared_path(f"data/payloads/{name}.json").read_text())


def solar(house):
    return house.entry.runtime_data.home.solar


def energy(house, start, hours=24):
    return solar(house).mean(start, start + hours * HOUR) * hours


def daylight(value, step=HOUR):
    return {
        (at("06:00", day) + index * step).isoformat(): value
        for day in (0, 1)
        for index in range(12 * HOUR // step)
    }


def provider(house, domain, answers):
    """Add an integration with an energy platform, and an entry for each answer."""

    async def forecast(_hass, entry_id):
        if isinstance(answer := answers[entry_id], Exception):
            raise answer
        return answer and {"wh_hours": answer}

    hass = house.hass
    module = MockModule(domain, async_unload_entry=AsyncMock(return_value=True))
    mock_integration(hass, module)
    platform = SimpleNamespace(async_get_solar_forecast=forecast)
    mock_platform(hass, f"{domain}.energy", platform)
    hass.config.components.add(domain)
    for entry_id in answers:
        MockConfigEntry(
            domain=domain, entry_id=entry_id, state=ConfigEntryState.LOADED
        ).add_to_hass(hass)


def forecast_solar_periods(house, name):
    periods = payload(f"upstream_api/{name}")["result"]["watt_hours_period"]
    periods = {datetime.fromisoformat(key): value for key, value in periods.items()}
    midnight = min(periods).replace(hour=0, minute=0, second=0)
    house.freezer.move_to(midnight)
    return periods, midnight


def assert_follows(house, periods, midnight):
    for hour in (7, 9, 13, 18, 24, 33):
        until = midnight + hour * HOUR
        expected = sum(wh for end, wh in periods.items() if end <= until) / 1000
        assert energy(house, midnight, hour) == pytest.approx(expected, abs=0.002)


PLANS = ["forecast_solar_forecast", "forecast_solar_forecast_personal"]


@pytest.mark.parametrize("name", PLANS)
async def test_cores_own_forecast_solar(house, name):
    periods, midnight = forecast_solar_periods(house, name)
    client = MagicMock()
    client.ForecastSolar().estimate = AsyncMock(
        return_value=SimpleNamespace(wh_period=periods)
    )
    plane = {"declination": 30, "azimuth": 180, "modules_power": 2000}
    entry = MockConfigEntry(
        domain="forecast_solar",
        version=2,
        data={"latitude": 52.5, "longitude": 13.4},
        options=plane,
    )
    entry.add_to_hass(house.hass)
    # It starts after LoadFlex, as it may when Home Assistant does.
    await house.install(solar_forecast_entries=[entry.entry_id])
    sys.modules["forecast_solar"] = client
    try:
        with (
            patch("homeassistant.components.forecast_solar.PLATFORMS", []),
            patch(
                "homeassistant.components.forecast_solar.coordinator.ForecastSolar",
                client.ForecastSolar,
            ),
        ):
            assert await house.hass.config_entries.async_setup(entry.entry_id)
            await house.settle()
            assert await async_forecast_entries(house.hass) == [entry]
            assert_follows(house, periods, midnight)
    finally:
        del sys.modules["forecast_solar"]


@pytest.mark.parametrize("name", PLANS)
async def test_forecast_solar_keyed_by_start_gives_the_same(house, name):
    periods, midnight = forecast_solar_periods(house, name)
    by_start = {a.isoformat(): periods[b] for a, b in pairwise(periods)}
    provider(house, "forecast_solar", {"roof": by_start})
    await house.install(solar_forecast_entries=["roof"])
    assert_follows(house, periods, midnight)


async def test_arrays_of_different_steps_add_up_for_48_hours(house):
    arrays = {"east": daylight(1000), "west": daylight(1000, 30 * MINUTE)}
    provider(house, "panels", arrays)
    await house.install(solar_forecast_entries=list(arrays), fixed_price=0.3)
    for day in (0, 1):
        assert solar(house).value_at(at("17:50", day)) == 3
        assert solar(house).value_at(at("18:00", day)) == 0
    assert solar(house).value_at(at("11:00", 2)) == 3
    await house.set_prices()
    assert house.entry.runtime_data.home.outlook(house.now).solar_kw[-1] == 3


@pytest.mark.parametrize("answer", [None, RuntimeError("no"), {"noon": "much"}])
async def test_a_failing_forecast_is_held_and_reported_once(house, caplog, answer):
    arrays = {"roof": daylight(2000)}
    provider(house, "panels", arrays)
    await house.install(solar_forecast_entries=["roof"])
    arrays["roof"] = answer
    await house.wait(HOUR)
    assert house.issues == {"solar_forecast_failed"}
    assert caplog.text.count("Doing without roof") == 1
    assert solar(house).value_at(at("12:00", 1)) == 2
    arrays["roof"] = daylight(500)
    await house.wait(SLICE + MINUTE)
    assert not house.issues
    assert solar(house).value_at(at("12:00", 1)) == 0.5


@pytest.mark.parametrize("objects", [False, True])
@pytest.mark.parametrize("chosen", [(0,), (1,), (0, 1)])
@pytest.mark.parametrize("source", ["solcast", "open_meteo_solar"])
async def test_day_sensors_are_found_and_counted_once(house, source, chosen, objects):
    days = [payload(f"{source}/state_{day}") for day in ("today", "tomorrow")]
    starts = []
    for day in days:
        found = day["attributes"]
        if rows := found.get("detailedForecast"):
            starts.append(datetime.fromisoformat(rows[0]["period_start"]))
            for row in rows if objects else ():
                row["period_start"] = datetime.fromisoformat(row["period_start"])
        else:
            watts = {datetime.fromisoformat(k): v for k, v in found["watts"].items()}
            starts.append(min(watts))
            found["watts"] = watts if objects else found["watts"]
        house.hass.states.async_set(day["entity_id"], day["state"], found)
    house.freezer.move_to(starts[0])
    entities = [days[index]["entity_id"] for index in chosen]
    await house.install(generation_forecast_entities=entities)
    for start, day in zip(starts, days, strict=True):
        assert energy(house, start) == pytest.approx(float(day["state"]), rel=0.02)


async def test_day_sensors_are_found_in_any_language(house):
    entry = MockConfigEntry(domain="solcast_solar")
    entry.add_to_hass(house.hass)
    for day, name in enumerate(("heute", "morgen")):
        sensor = er.async_get(house.hass).async_get_or_create(
            "sensor", entry.domain, name, config_entry=entry, suggested_object_id=name
        )
        rows = [{"period_start": at("13:00", day), "pv_estimate": day + 1}]
        house.hass.states.async_set(sensor.entity_id, "1", {"detailedForecast": rows})
    await house.install(generation_forecast_entities=["sensor.heute"])
    assert solar(house).value_at(at("13:00", 1)) == 2


def listed(time, field, value):
    return [{time: key, field: value} for key in daylight(0, 30 * MINUTE)]


@pytest.mark.parametrize(
    "attributes",
    [
        {"forecast": listed("start", "power_kw", 2)},
        {"forecast": listed("datetime", "watts", 2000), "unit_of_measurement": "kWh"},
        {"data": listed("time", "energy_wh", 1000)},
        {"forecasts": listed("date", "p_pv", "2000.0"), "unit_of_measurement": "W"},
        {"forecast": daylight(2), "unit_of_measurement": "kW"},
        {"wh_period": daylight(2000) | {"later": 1, at("03:00"): float("nan")}},
    ],
)
async def test_any_entity_with_times_and_powers(house, attributes):
    await house.install(generation_forecast_entities=[FORECAST])
    house.hass.states.async_set(FORECAST, "0", attributes)
    await house.settle()
    assert forecast_problem(house.hass, FORECAST) is None
    assert energy(house, at("00:00", 1)) == pytest.approx(24)


@pytest.mark.parametrize(
    ("state", "attributes", "key"),
    [
        ("unavailable", {}, "forecast_unavailable"),
        ("3", {"unit_of_measurement": "kW", "list": [1, 2]}, "forecast_not_found"),
        ("3", {"forecast": daylight(2)}, "forecast_unit_unknown"),
        (
            "3",
            {
                "data": listed("start", "price_per_kwh", 1),
                "unit_of_measurement": "€/kWh",
            },
            "forecast_unit_unknown",
        ),
    ],
)
async def test_an_unreadable_entity_is_named(house, state, attributes, key):
    house.hass.states.async_set(FORECAST, state, attributes)
    assert forecast_problem(house.hass, FORECAST) == (key, {"entity": FORECAST})


def produce(house, value, unit="kW"):
    house.hass.states.async_set(ROOF, str(value), {"unit_of_measurement": unit})


async def measured(house, *others, **settings):
    house.hass.states.async_set(FORECAST, "0", {"watts": daylight(4000)})
    await house.install(
        generation_forecast_entities=[FORECAST, *others],
        solar_power_entities=[ROOF],
        **settings,
    )


async def test_a_change_from_watts_to_kilowatts_is_the_same_power(house):
    produce(house, 2400, "W")
    await measured(house)
    await house.wait(20 * MINUTE)
    produce(house, 2.4, "kW")
    await house.until("13:01")
    assert 2.4 < solar(house).value_at(house.now) < 3
    samples = house.entry.runtime_data.feed(SolarFeed).diagnostics()["measured_slices"]
    assert samples == 4
    tomorrow = solar(house).value_at(at("12:30", 1))
    assert 3.5 < tomorrow < 4
    await house.restart()
    assert solar(house).value_at(at("12:30", 1)) == tomorrow


async def test_an_unavailable_inverter_teaches_nothing(house):
    produce(house, "unavailable")
    await measured(house)
    await house.wait(HOUR)
    assert solar(house).value_at(house.now) == 4
    assert house.issues == {"solar_sensor_failed"}
    produce(house, 4)
    await house.wait(SLICE + MINUTE)
    assert not house.issues


async def test_a_frozen_reading_stops_teaching(house):
    produce(house, 1)
    await measured(house)
    await house.until("15:31")
    assert solar(house).value_at(house.now) == 4


async def test_an_inverter_may_sleep_at_night(house):
    house.freezer.move_to(at("23:00"))
    produce(house, "unavailable")
    await measured(house)
    await house.wait(HOUR)
    assert not house.issues


async def test_an_inverter_at_the_export_limit_teaches_nothing(house):
    produce(house, 1.5)
    house.hass.states.async_set("sensor.grid", "-1", {"unit_of_measurement": "kW"})
    await measured(house, export_limit_kw=1, grid_power_entities=["sensor.grid"])
    await house.until("12:31")
    assert solar(house).value_at(house.now) == 4


async def test_wind_is_added_and_not_corrected_by_the_panels(house):
    rows = [{"start": house.now + 3 * n * HOUR, "power_kw": 1} for n in range(8)]
    house.hass.states.async_set("sensor.turbine", "1", {"forecast": rows})
    produce(house, 4)
    await measured(house, "sensor.turbine")
    await house.wait(HOUR)
    assert solar(house).value_at(house.now) == 5
    assert solar(house).value_at(at("02:00", 2)) == 1


async def test_measurements_alone_give_a_forecast_in_either_unit(house):
    produce(house, 2400, "W")
    await house.install(solar_power_entities=[ROOF])
    await house.until("12:20")
    produce(house, 2.4, "kW")
    await house.until("12:46")
    for clock in ("12:00", "12:15", "12:30"):
        assert solar(house).value_at(at(clock, 1)) == pytest.approx(2.4)
    assert not house.issues


@pytest.mark.usefixtures("recorder_mock")
async def test_the_recorder_gives_a_forecast_on_the_first_day(house):
    about = {
        "source": "recorder",
        "statistic_id": ROOF,
        "name": None,
        "has_sum": False,
        "mean_type": StatisticMeanType.ARITHMETIC,
        "unit_class": "power",
        "unit_of_measurement": "W",
    }
    rows = [{"start": at("14:00", -day), "mean": 1000.0 * day} for day in (3, 2, 1)]
    async_import_statistics(house.hass, about, rows)
    await async_wait_recording_done(house.hass)
    produce(house, 0)
    await house.install(solar_power_entities=[ROOF])
    assert solar(house).value_at(at("14:30", 1)) == 2


async def test_a_home_without_panels_has_no_forecast_and_no_issue(house):
    await house.install()
    await house.wait(HOUR)
    assert not solar(house)
    assert not house.issues
