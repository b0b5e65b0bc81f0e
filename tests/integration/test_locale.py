"""Home Assistant's time zone, currency and units change while LoadFlex runs."""

from .hardware import Plug
from .house import at
from .load_hardware import install
from .thermostatic_hardware import on_plug


async def test_a_window_follows_the_time_zone(house):
    plug = await Plug.add(house, "Pump", on=False)
    device = await install(house, "runtime", plug)
    await device.set(window_start="14:00", window_end="15:00", daily_runtime=60)
    await house.hass.config.async_update(time_zone="Europe/London")
    await house.until("17:00")
    assert plug.times == [at("15:00"), at("16:00")]


async def test_entities_follow_the_currency_and_the_units(house):
    _, device = await on_plug(house, temperature=20)
    await house.hass.config.async_update(currency="USD")
    await house.settle()
    assert device.attributes("savings")["unit_of_measurement"] == "USD"
    await house.hass.config.async_update(unit_system="us_customary")
    await house.settle()
    assert device.attributes("min_temperature")["unit_of_measurement"] == "°F"


async def test_other_settings_of_home_assistant_cause_no_reload(house):
    await house.install()
    before = house.entry.runtime_data
    await house.hass.config.async_update(location_name="Cottage")
    await house.settle()
    assert house.entry.runtime_data is before
