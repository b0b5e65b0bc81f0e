"""Preheating and coasting with a trusted model, through Home Assistant."""

from copy import deepcopy
from datetime import timedelta

import pytest

from custom_components.loadflex.engine.devices.thermostatic import (
    Hardware,
    Learned,
    Learner,
)
from custom_components.loadflex.engine.learning.thermal import (
    ThermalPrior,
    ThermostaticType,
)
from loadflex_cli.simulation.thermal import Room, Tank

from .house import HOUR, MINUTE, SLICE, ZONE, at
from .thermostatic_hardware import Boiler, Rig, Valve, wrap

DAY = timedelta(days=1)
STEP = 5 * MINUTE
PAST = 9 * DAY


def price(instant):
    hour = instant.astimezone(ZONE).hour
    return 0.15 if hour < 5 else 0.60 if 6 <= hour < 9 or 17 <= hour < 20 else 0.30


def learned_from(twin, kind):
    """Run a twin by itself until now, a room with a setback on all but the last day."""
    hardware = Hardware(prior=ThermalPrior(kind=ThermostaticType(kind)), has_meter=True)
    learner, wish, now = Learner(hardware, Learned(), ZONE), twin.setpoint, at("12:00")
    readings = learner.readings
    readings.temperature_until = now + HOUR
    for left in range(PAST // STEP, 0, -1):
        start = now - left * STEP
        setback = kind == "heating" and start.hour < 6 and now - start > DAY
        twin.setpoint = wish - 2 * setback
        readings.temperature = twin.temperature
        readings.power_kw = twin.advance(STEP) / (STEP / HOUR)
        learner.count(start, start + STEP)
    return learner.learned


async def trusted(house, twin, control, kind, **settings):
    """Return a device that has run beside a twin for nine days, and its rig."""
    learned = learned_from(twin, kind)
    rig = Rig(house, twin, control)
    device = await wrap(house, control, kind, **settings)

    def remember():
        (subentry_id,) = house.entry.subentries
        (key,) = (each for each in house.disk if subentry_id in each)
        house.disk[key]["data"]["state"]["learned"] = learned.to_dict()

    await house.restart(house.now, meanwhile=remember)
    assert device["thermal_model"] == "trusted"
    starts = [house.now + index * SLICE for index in range(4 * 96)]
    await house.call(
        "set_prices", prices=[{"start": each, "price": price(each)} for each in starts]
    )
    return device, rig


async def bills(house, rig, duration):
    """Return what a time costs, and what it would without LoadFlex."""
    alone, start = deepcopy(rig.twin), house.now
    without = sum(
        alone.advance(STEP) * price(start + index * STEP)
        for index in range(duration // STEP)
    )
    await house.wait(duration)
    return sum(kwh * price(end - STEP) for end, _, kwh in rig.log), without


async def test_a_room_is_preheated_for_less_and_stays_in_its_band(house):
    valve = await Valve.add(house)
    device, rig = await trusted(house, Room(), valve, "heating", power_kw=6)
    cost, without = await bills(house, rig, 27 * HOUR)
    assert cost < 0.95 * without
    assert min(valve.sent) == 20
    assert 21 < max(valve.sent) <= 22
    # Its thermostat swings by 0.3 °C, and its radiator lags.
    assert 19.5 <= rig.coldest < rig.warmest <= 22.5
    assert float(device["savings"]) == pytest.approx(without - cost, rel=0.35)


async def test_a_tank_is_preheated_for_less_and_no_shower_is_cold(house):
    tank = Tank(clock=(house.now - PAST).astimezone(ZONE), setpoint=55)
    boiler = await Boiler.add(house, target_temperature=55)
    device, rig = await trusted(
        house, tank, boiler, "hot_water", power_entity="sensor.heat_power"
    )
    cost, without = await bills(house, rig, 27 * HOUR)
    assert cost < 0.95 * without
    assert 50 <= min(boiler.sent) < 55 < max(boiler.sent) <= 60
    assert 50 <= rig.coldest < rig.warmest <= 63
    assert float(device["savings"]) == pytest.approx(without - cost, rel=0.35)
