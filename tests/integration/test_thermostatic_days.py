"""Two days with a simulated room, through Home Assistant."""

import pytest

from loadflex_cli.simulation.thermal import Room

from .hardware import Plug
from .house import at
from .thermostatic_hardware import Rig, Valve, wrap


@pytest.mark.parametrize("steered", [False, True])
async def test_a_room_follows_a_schedule_and_the_planner_and_stays_warm(house, steered):
    control = await (Valve.add(house) if steered else Plug.add(house, "Plug"))
    rig = Rig(house, Room(rated_kw=4, outdoor=-2), control)
    sensors = {"power_entity": "sensor.heat_power", "temperature_entity": "sensor.room"}
    device = await wrap(house, control, **({"power_kw": 4} if steered else sensors))
    peak = at("18:00", 1), at("18:30", 1)
    await house.set_prices(peak=(*peak, 0.90))
    await device.schedule("16:00", energy_kwh=[0, 0])
    await house.until("12:00", 2)

    usual = rig.energy(at("12:00"), house.now) / 96
    assert usual > 1
    assert rig.energy(at("16:00"), at("16:30")) < usual / 2
    assert rig.energy(*peak) < usual / 2
    assert min(temperature for _, temperature, _ in rig.log) > 19
    assert device.activities.count("interrupted") == 2
    assert float(device["savings"]) > 0
