"""What chargers and thermostats earn."""

import pytest

from .charger_hardware import add_wallbox
from .hardware import Machine, Plug
from .test_flexibility import car
from .test_rewards import RATES, totals


@pytest.mark.parametrize("moved", [False, True])
async def test_a_charge_counts_where_it_left_and_where_it_went(house, moved):
    box = await add_wallbox(house, "A")
    await house.install(car(box), **RATES)
    device = house.device("Car")
    await device.set(mode="external", ready_by="14:00")
    await box.arrive(0.75)
    offer = await device.offer()
    energies = [step["energy_kwh"] for step in offer["baseline"]["steps"]]
    offered = sum(each["max_kwh"] for each in offer["slices"])
    changed = 2 * sum(energies) * moved
    if moved:
        energies = energies[-3:] + energies[:-3]
    await device.schedule("12:15", energy_kwh=energies)
    await house.until("14:05")
    reward = 1000 + 2 * offered + 100 * moved + 20 * changed
    assert totals(house) == pytest.approx([offered, changed, reward], rel=0.05)


@pytest.mark.parametrize(("overruled", "kwh"), [(False, 1), (True, 0.1)])
async def test_an_interruption_counts_until_a_person_ends_it(house, overruled, kwh):
    plug = await Plug.add(house, "Heat plug")
    meter = Machine(house, plug, "Heat")
    meter.start(((10**7, 2000),))
    settings = {"control_entity": plug.entity_id, "power_entity": meter.sensor}
    await house.install(
        ("thermostatic", {"name": "Heat", "thermostatic_type": "heating", **settings}),
        **RATES,
    )
    device = house.device("Heat")
    await device.set(
        mode="external", max_interruption_duration=30, min_interruption_distance=60
    )
    await house.until("13:05")
    await device.schedule("13:15", energy_kwh=[0, 0])
    if overruled:
        await house.until("13:18")
        await device.run_now()
    await house.until("13:50")
    assert totals(house) == pytest.approx([1, kwh, 1000 + 2 + 100 + 20 * kwh])
