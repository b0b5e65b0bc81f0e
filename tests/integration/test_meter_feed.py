"""The grid's power, from real states."""

import pytest

from custom_components.loadflex.feeds import MeterFeed

from .battery_hardware import inverter_with
from .house import HOUR, MINUTE, at

PHASES = ["sensor.l1", "sensor.l2"]


def show(house, entity_id, value, unit="W"):
    house.hass.states.async_set(entity_id, value, {"unit_of_measurement": unit})


async def metered(house, *devices):
    show(house, "sensor.l1", 1500)
    show(house, "sensor.l2", 0.5, "kW")
    await house.install(*devices, grid_power_entities=PHASES)
    return house.entry.runtime_data


async def test_phases_are_summed_and_one_unknown_is_never_zero(house):
    inverter = await inverter_with(house, "select", "powers")
    inverter.metered = False
    coordinator = await metered(house, ("battery", inverter.settings))
    (battery,) = coordinator.home.devices.values()
    assert coordinator.home.grid_kw == battery.grid_kw == 2.0
    heard = []
    coordinator.feed(MeterFeed).listeners.append(lambda *reading: heard.append(reading))
    for value, unit, total in [
        (-3, "kW", -2.5),
        ("unavailable", "W", None),
        (1, "kW", 1.5),
        (5, "A", None),
    ]:
        show(house, "sensor.l1", value, unit)
        await house.wait(2 * MINUTE)
        assert coordinator.home.grid_kw == battery.grid_kw == heard[-1][1] == total


async def test_a_silent_sensor_is_reported_until_its_next_reading(house):
    await metered(house)
    show(house, "sensor.l1", "unavailable")
    await house.wait(10 * MINUTE)
    assert not house.issues
    await house.wait(HOUR)
    assert house.issues == {"grid_power_unknown"}
    show(house, "sensor.l1", 100)
    await house.settle()
    assert not house.issues


@pytest.mark.parametrize("crash", [False, True])
async def test_the_peak_outlives_a_restart_but_not_the_month(house, crash):
    await metered(house)
    await house.until("12:20")
    show(house, "sensor.l1", 0)
    await house.restart(crash=crash)
    assert house.entry.runtime_data.home.peak_kw == pytest.approx(2.0)
    await house.restart(meanwhile=lambda: house.freezer.move_to(at("00:02", 16)))
    assert house.entry.runtime_data.home.peak_kw == 0


async def test_other_sensors_do_not_inherit_the_peak(house):
    await metered(house)
    await house.until("12:20")
    house.hass.config_entries.async_update_entry(
        house.entry, data={"grid_power_entities": ["sensor.l2"]}
    )
    await house.until("12:31")
    assert house.entry.runtime_data.home.peak_kw == pytest.approx(1 / 3)
