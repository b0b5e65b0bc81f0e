"""The dialog for a charger."""

from homeassistant.helpers import device_registry as dr, entity_registry as er
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from .charger_hardware import add_wallbox
from .dialogs import add_device

SETTING = "number.wallbox_charging_limit"


async def test_picking_the_switch_fills_in_the_rest(house):
    hass = house.hass
    maker = MockConfigEntry(domain="mqtt")
    maker.add_to_hass(hass)
    box = dr.async_get(hass).async_get_or_create(
        config_entry_id=maker.entry_id, identifiers={("mqtt", "box")}, name="Garage"
    )
    found = {}
    for key, domain, name, attributes in (
        ("control_entity", "switch", "charge", {}),
        ("power_entity", "sensor", "power", {"unit_of_measurement": "kW"}),
        ("soc_entity", "sensor", "level", {"device_class": "battery"}),
        ("plugged_in_entity", "binary_sensor", "cable", {"device_class": "plug"}),
        ("power_control_entity", "number", "charge_amps", {"unit_of_measurement": "A"}),
        (None, "number", "overload", {"unit_of_measurement": "A"}),
    ):
        entry = er.async_get(hass).async_get_or_create(
            domain, "mqtt", name, device_id=box.id, suggested_object_id=name
        )
        state = "16" if domain in ("sensor", "number") else "off"
        hass.states.async_set(entry.entity_id, state, attributes)
        found[key] = entry.entity_id
    del found[None]
    await house.install()
    step = await add_device(house, "charger", control_entity=found["control_entity"])
    assert step["data"] == found | {"phases": 3, "voltage": 230}
    device = house.device("Garage")
    assert (device["use_ready_by"], device["target_soc"]) == ("on", "80")


async def test_a_plug_and_its_power_are_enough(house):
    await add_wallbox(house)
    await house.install()
    await add_device(house, "charger", control_entity="switch.wallbox")
    device = house.device("Wallbox")
    assert (device["use_ready_by"], device["start_charging_in"]) == ("off", "240")
    with pytest.raises(StopIteration):
        device.entity("target_soc")


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"power_entity": "sensor.car_soc"}, "not_power"),
        ({"soc_entity": "sensor.wallbox_power"}, "not_percent"),
        ({"soc_entity": "sensor.gone"}, "entity_not_found"),
        ({"control_entity": SETTING}, "cannot_pause"),
        ({"power_control_entity": "number.plain"}, "not_current_or_power"),
        ({"power_control_entity": SETTING, "max_power_kw": 3.7}, "below_least_power"),
        ({"min_power_kw": 4, "max_power_kw": 3.7}, "below_least_power"),
        ({"max_discharge_kw": 5}, "discharge_needs_sign"),
        (
            {"control_entity": "number.signed", "max_discharge_kw": 5},
            "discharge_needs_battery",
        ),
        (
            {"control_entity": "select.mode", "on_option": "a", "off_option": "a"},
            "same_option",
        ),
    ],
)
async def test_a_wrong_answer_is_named(house, answers, error):
    await add_wallbox(house, "A")
    show = house.hass.states.async_set
    show("number.plain", "3")
    show("number.signed", "3", {"unit_of_measurement": "kW", "min": -11, "max": 11})
    show("select.mode", "a", {"options": ["a", "b"]})
    await house.install()
    usual = {"control_entity": "switch.wallbox", "power_entity": "sensor.wallbox_power"}
    step = await add_device(house, "charger", **usual | answers)
    assert set(step["errors"].values()) == {error}
