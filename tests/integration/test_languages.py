"""A home that speaks German or Dutch."""

from homeassistant.helpers import device_registry as dr
import pytest

from .hardware import add_machine
from .home_dialog import finish, reach
from .house import MINUTE
from .phones import phone_shop


@pytest.fixture
async def phone(house, serve):
    add_phone = await phone_shop(house, serve)
    return await add_phone()


@pytest.mark.parametrize(
    ("language", "button", "title"),
    [
        ("de", "button.washer_jetzt_starten", "Washer ist bis 13:00 zurückgestellt"),
        ("nl", "button.washer_nu_starten", "Washer is uitgesteld tot 13:00"),
    ],
)
async def test_a_held_wash_is_told_and_started(house, phone, language, button, title):
    house.hass.config.language = language
    machine, washer = await add_machine(house, skip_trial=True)
    await house.install(washer, phones=[phone.id])
    await house.set_prices(cheap=("13:00", "14:30", 0.1))
    await house.wait(MINUTE)
    machine.start()
    await house.wait(2 * MINUTE)
    assert (machine.plug.relay, phone.titles) == (False, [title])
    # Home Assistant makes entity IDs from the names in these languages.
    await house.call("button.press", entity_id=button)
    assert machine.plug.relay


@pytest.mark.parametrize(
    ("language", "day", "month"),
    [("de", "Sonntag", "Januar"), ("nl", "Zondag", "Januari")],
)
async def test_a_gap_in_the_tariff_is_named(house, language, day, month):
    house.hass.config.language = language
    days = ["mon", "tue", "wed", "thu", "fri", "sat"]
    step = await finish(house, tariff=[{"price": 0.3, "days": days}])
    named = step["description_placeholders"]
    assert (named["day"], named["month"], named["time"]) == (day, month, "00:00")


@pytest.mark.parametrize(("language", "price"), [("de", "1,234"), ("en", "1.234")])
async def test_the_price_has_the_languages_decimal_mark(house, language, price):
    house.hass.config.language = language
    step = await reach(house, "price", fixed_price=1.234)
    assert step["description_placeholders"]["price"] == f"{price} EUR/kWh"


async def test_a_device_has_its_kind_for_a_model(house):
    house.hass.config.language = "de"
    _, washer = await add_machine(house)
    await house.install(washer)
    found = dr.async_entries_for_config_entry(
        dr.async_get(house.hass), house.entry.entry_id
    )
    assert {each.name: each.model for each in found}["Washer"] == "Haushaltsgerät"
