"""The outdoor temperature and the sunshine, from weather entities and sensors."""

from datetime import UTC, datetime
from itertools import pairwise

from homeassistant.components.weather import WeatherEntity, WeatherEntityFeature as Has
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from .house import HOUR, SLICE, at

SKY = "weather.sky"
SENSOR = "sensor.outside"


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Have the recorder's fixtures set up before Home Assistant's."""


class Sky(WeatherEntity):
    _attr_name = "Sky"
    _attr_condition = "sunny"
    _attr_native_temperature = 20
    _attr_native_temperature_unit = "°C"

    def __init__(self, **forecasts):
        self.forecasts, self.asked = forecasts, 0
        self._attr_supported_features = Has(
            sum(Has[f"FORECAST_{kind.upper()}"] for kind in forecasts)
        )

    def answer(self, kind):
        self.asked += 1
        if self.forecasts[kind] is None:
            raise HomeAssistantError
        return self.forecasts[kind]

    async def async_forecast_hourly(self):
        return self.answer("hourly")

    async def async_forecast_twice_daily(self):
        return self.answer("twice_daily")

    async def async_forecast_daily(self):
        return self.answer("daily")


async def with_sky(house, **forecasts):
    hass, sky = house.hass, Sky(**forecasts)
    hass.config.latitude, hass.config.longitude = 52.5, 13.4
    await house.install(weather_entity=SKY)
    assert await async_setup_component(hass, "weather", {})
    await hass.data["weather"].async_add_entities([sky])
    await house.settle()
    return sky


def outdoor(house, clock, days=0):
    return house.entry.runtime_data.home.outdoor.value_at(at(clock, days))


def near(value):
    return pytest.approx(value, abs=0.3)


def hourly(hours, written=datetime.isoformat):
    """Return 20 °C at noon and 8 °C at midnight, clear today and overcast after."""
    return [
        {
            "datetime": written(at("12:00") + hour * HOUR),
            "native_temperature": 8 + abs(hour % 24 - 12),
            "cloud_coverage": 0 if hour < 12 else 100,
        }
        for hour in range(hours)
    ]


def daily(start=lambda day: at("12:00", day)):
    return [
        {
            "datetime": start(day).isoformat(),
            "native_temperature": 22 + day,
            "native_templow": 10 + day,
            "condition": "rainy",
        }
        for day in range(4)
    ]


@pytest.mark.parametrize("written", [datetime.isoformat, lambda time: time])
@pytest.mark.parametrize("fahrenheit", [False, True])
async def test_an_hourly_forecast(house, fahrenheit, written):
    if fahrenheit:
        house.hass.config.units = US_CUSTOMARY_SYSTEM
    await with_sky(house, hourly=hourly(60, written))
    assert house.hass.states.get(SKY).attributes["temperature"] == (20, 68)[fahrenheit]
    assert outdoor(house, "18:30") == near(13.4)
    sun = house.entry.runtime_data.home.sun
    assert sun.value_at(at("13:00")) == pytest.approx(0.76, abs=0.02)
    assert sun.value_at(at("13:00", 1)) == pytest.approx(0.19, abs=0.02)
    assert sun.value_at(at("01:00", 1)) == 0


async def test_a_short_forecast_goes_on_like_its_last_day(house):
    await with_sky(house, hourly=hourly(25))
    assert outdoor(house, "00:00", 2) == near(8)
    assert outdoor(house, "11:45", 2) == near(20)
    slices = house.entry.runtime_data.home.outdoor.intervals
    assert max(abs(a.value - b.value) for a, b in pairwise(slices)) < 0.5


@pytest.mark.parametrize(
    "forecasts",
    [
        {"daily": daily()},
        {"daily": daily(lambda day: at("00:00", day))},
        {"daily": daily(lambda day: datetime(2026, 6, 15 + day, tzinfo=UTC))},
        {"hourly": [], "daily": daily()},
        {"hourly": hourly(6), "daily": daily()},
        {
            "twice_daily": [
                {
                    "datetime": at(clock, day).isoformat(),
                    "native_temperature": degrees + day,
                    "is_daytime": clock == "06:00",
                    "condition": "rainy",
                }
                for day in range(3)
                for clock, degrees in (("06:00", 22), ("18:00", 11))
            ]
        },
    ],
)
async def test_highs_and_lows_become_a_days_curve(house, forecasts):
    await with_sky(house, **forecasts)
    assert outdoor(house, "12:00") == near(20)
    assert outdoor(house, "06:00", 1) == near(11)
    assert outdoor(house, "15:00", 1) == near(23)
    assert house.entry.runtime_data.home.sun.value_at(at("13:00", 1)) < 0.35


async def test_it_asks_sparingly_and_backs_off(house):
    sky = await with_sky(house, hourly=hourly(60))
    await house.until("14:50")
    assert sky.asked == 3
    sky.forecasts["hourly"] = None
    await house.until("18:30")
    assert sky.asked == 3 + 4
    assert house.issues == {"weather_failed"}
    assert outdoor(house, "18:00", 1) == near(14)
    sky.forecasts["hourly"] = hourly(60)
    await house.until("18:46")
    assert not house.issues


async def test_a_forecast_that_has_run_out_is_reported(house):
    await with_sky(house, hourly=hourly(1))
    await house.until("12:31")
    assert house.issues == {"weather_failed"}
    assert outdoor(house, "12:00", 1) == 20


def show(house, value, unit="°C"):
    house.hass.states.async_set(SENSOR, str(value), {"unit_of_measurement": unit})


async def test_a_sensor_holds_until_it_is_lost_for_a_day(house):
    show(house, 50, "°F")
    await house.install(weather_entity=SENSOR)
    assert outdoor(house, "11:00", 2) == 10
    await house.wait(SLICE)
    show(house, "unavailable")
    await house.wait(HOUR)
    assert house.issues == {"weather_failed"}
    assert outdoor(house, "11:00", 2) == 10
    house.freezer.move_to(at("14:00", 1))
    await house.until("14:16", 1)
    assert not house.entry.runtime_data.home.outdoor
    show(house, 5)
    await house.settle()
    assert outdoor(house, "15:00", 1) == 5
    assert not house.issues


@pytest.mark.usefixtures("recorder_mock")
async def test_a_sensor_repeats_its_recorded_day(house):
    for hour in range(25):
        house.freezer.move_to(at("12:00", hour // 24) + hour % 24 * HOUR)
        show(house, 8 + abs(hour - 12))
    await async_wait_recording_done(house.hass)
    await house.install(weather_entity=SENSOR)
    assert outdoor(house, "00:00", 2) == near(8)
    assert outdoor(house, "00:00", 3) == near(8)


async def test_a_home_without_weather_has_no_issue(house):
    await house.install()
    await house.wait(HOUR)
    assert not house.entry.runtime_data.home.outdoor
    assert not house.issues
