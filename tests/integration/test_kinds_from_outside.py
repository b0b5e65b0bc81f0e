"""Each kind's plan, matrix, measured power and load control classes."""

import pytest

from .battery_hardware import inverter_with
from .charger_hardware import install_car
from .hardware import Plug, install_machine
from .load_hardware import install
from .test_flexibility import activate, last_report
from .test_load_control import event
from .thermostatic_hardware import on_plug, report

CLASSES = (
    "hvac",
    "strip_heater",
    "water_heater",
    "pool_pump",
    "smart_appliance",
    "irrigation_pump",
    "commercial",
    "simple_load",
    "outdoor_lighting",
    "indoor_lighting",
    "electric_vehicle",
    "generation",
)


async def prices(house):
    await house.set_prices(cheap=("12:15", "14:00", 0.05), dear=("15:00", "17:00", 0.9))


async def appliance(house):
    machine, _ = await install_machine(house, skip_trial=True)
    await prices(house)
    machine.start()


async def whole_charge(house):
    box, device = await install_car(house)
    await device.set(use_ready_by=False)
    await prices(house)
    await box.arrive(0.5)


async def ready_by(house):
    box, device = await install_car(house, "A")
    await device.set(ready_by="18:00", use_ready_by=True)
    await prices(house)
    await box.arrive(0.5)


async def heating(house, kind="heating"):
    _, device = await on_plug(house, kind)
    await device.set(mode="external")
    await prices(house)


async def hot_water(house):
    await heating(house, "hot_water")


async def freezer(house):
    await heating(house, "freezer")


async def runtime(house):
    plug = await Plug.add(house, "Pump", on=False)
    device = await install(house, "runtime", plug, rated_power_kw=0.8)
    await device.set(daily_runtime=105)
    await prices(house)


async def curtailable(house):
    await install(
        house, "curtailable", await Plug.add(house, "Heater"), rated_power_kw=1.5
    )
    await prices(house)


async def generator(house):
    device = await install(house, "generator", await Plug.add(house, "Set", on=False))
    await device.set(fuel_cost=0.5)
    await prices(house)


async def battery(house):
    inverter = await inverter_with(house, "select", "powers")
    await inverter.install(allow_grid_export=True)
    await prices(house)


# The plan is for 12:15 and 12:30, and the matrix for a quarter hour from 12:15.
@pytest.mark.parametrize(
    ("kind", "planned_kw", "up_kw", "firm_kw", "classes"),
    [
        (appliance, [0.8, 1.2], 0.8, 0, "smart_appliance"),
        (whole_charge, [11, 11], 11, 11, "electric_vehicle"),
        (ready_by, [11.04, 11.04], 11.04, 11.04, "electric_vehicle"),
        (heating, [2, 2], 2, 2, "hvac strip_heater"),
        (hot_water, [2, 2], 2, 2, "water_heater"),
        (freezer, [2, 2], 2, 0.1, "smart_appliance"),
        (runtime, [0.8, 0.8], 0.8, 0.8, "pool_pump irrigation_pump simple_load"),
        (curtailable, [1.5, 1.5], 1.5, 1.5, "simple_load"),
        (generator, [0, 0], 3, 3, "generation"),
        (battery, [5, 5], 10, 10, "generation"),
    ],
)
async def test_a_kind(house, kind, planned_kw, up_kw, firm_kw, classes):
    await kind(house)
    await house.until("12:05")
    (plan,) = (await house.ask("get_plan"))["devices"]
    matrix = await house.ask("get_flexibility")
    entries = [matrix[each][0][0] for each in ("up", "firm_up", "down")]
    assert (plan["power_kw"][1:3], entries) == (planned_kw, [up_kw, firm_kw, 0])
    await activate(house, "12:15", 15)
    await house.until("12:15")
    report(house, "sensor.heat_power", 0, "W")  # on_plug's sensor does not follow it
    await house.until("12:18")
    assert (await last_report(house))["measured_kw"] == up_kw
    replies = {x: await event(house, device_class=[x], criticality=1) for x in CLASSES}
    known = [name for name, each in replies.items() if each["status"] != "rejected"]
    assert known == classes.split()
