"""Adding a home battery."""

import pytest

from custom_components.loadflex.engine.devices.battery import Action
from custom_components.loadflex.flows.battery import suggest_modes

from .battery_hardware import SOC, inverter_with
from .dialogs import add_device, change_device


@pytest.mark.parametrize(
    ("options", "modes"),
    [
        (
            "frequency_reserve idle inverter_charge inverter_discharge solar_charge",
            ["inverter_charge", "inverter_discharge", "idle", None],
        ),
        (
            "backup eco eco_charge eco_discharge general off_grid peak_shaving",
            ["eco_charge", "eco_discharge", None, "general"],
        ),
        (
            (
                "charge_from_solar charge_from_solar_and_grid"
                " discharge_to_minimize_import"
                " discharge_to_maximize_export maximize_self_consumption solar_only"
            ),
            [
                "charge_from_solar_and_grid",
                "discharge_to_maximize_export",
                "solar_only",
                "maximize_self_consumption",
            ],
        ),
        (
            "charge_discharge_schedule real_time_control self_consumed_prioritized",
            [None, None, None, "self_consumed_prioritized"],
        ),
        ("Entladen Laden Pause Automatik", ["Laden", "Entladen", "Pause", "Automatik"]),
    ],
)
def test_modes_are_told_from_their_names(options, modes):
    found = suggest_modes(options.split())
    assert [found.get(action) for action in Action] == modes


@pytest.mark.parametrize(
    "parts", [("select", "powers"), ("buttons", "powers"), ("signed_number",)]
)
async def test_all_is_filled_in_from_the_inverter(house, parts):
    inverter = await inverter_with(house, *parts)
    inverter.add_sensors_to_device(
        inverter_state_of_charge=(50, "%"),
        inverter_pv_power=(900, "W"),
        inverter_battery_power=(0, "W"),
        inverter_battery_capacity=(7700, "Wh"),
    )
    await house.install()
    control = inverter.settings["control_entity"]
    step = await add_device(house, "battery", control_entity=control)
    expected = inverter.settings | {
        "soc_entity": "sensor.inverter_state_of_charge",
        "power_entity": "sensor.inverter_battery_power",
        "capacity_kwh": 7.7,
    }
    del expected["name"]
    assert expected.items() <= step["data"].items()
    await house.device("Inverter").run_now()
    assert inverter.twin.power_kw == 5
    await change_device(house, "Inverter", max_charge_kw=2)
    assert inverter.twin.power_kw == 2


async def test_a_switch_needs_only_a_state_of_charge(house):
    await inverter_with(house, "switch")
    await house.install()
    await add_device(
        house, "battery", control_entity="switch.force_charge", soc_entity=SOC
    )
    assert house.device("Inverter").reason == "no_prices"


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"soc_entity": "sensor.battery_power"}, "not_percent"),
        ({"power_entity": SOC}, "not_power"),
        ({"charge_power_control_entity": "number.current"}, "not_power_setting"),
        ({"control_entity": "number.current"}, "not_power_setting"),
        ({"control_entity": "number.charge_power"}, "not_signed"),
        ({"power_control_entity": "number.share"}, "powers_twice"),
        ({"discharge_power_control_entity": "number.charge_power"}, "already_wrapped"),
        ({"hold_option": "force_charge"}, "same_option"),
        ({"charge_option": "self_consumption"}, "same_option"),
        (
            dict.fromkeys(("charge_option", "discharge_option", "hold_option")),
            "no_forced_mode",
        ),
    ],
)
async def test_a_wrong_answer_is_named(house, answers, error):
    inverter = await inverter_with(house, "select", "powers")
    await inverter.add_number("current", "spare", 0, (0, 50, 1), unit="A")
    await inverter.add_number("share", "spare", 0, (0, 100, 1), unit="%")
    await house.install()
    answers = {"control_entity": "select.mode", "soc_entity": SOC} | answers
    step = await add_device(house, "battery", **answers)
    assert set(step["errors"].values()) == {error}
