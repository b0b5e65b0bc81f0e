"""Meters that count the wrong way round, or that have a sensor for each direction."""

from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component
import pytest

from custom_components.loadflex.repairs import async_create_fix_flow

from .battery_hardware import POWER, inverter_with
from .dialogs import change_device
from .home_dialog import finish, sensor, shown, submit
from .house import HOUR, MINUTE, at
from .mains import GRID, Mains
from .thermostatic_hardware import report

SUN, EXPORT = "sensor.sun", "sensor.export"


class Meters(Mains):
    """A home's wiring, with any sensors on the grid's power and one on the sun's."""

    def __init__(self, house, sensors):
        super().__init__(house)
        self.sensors, self.reports = sensors, False
        house.hass.config.latitude, house.hass.config.longitude = 52.5, 13.4

    def tick(self, now):
        if now >= self.next_change:
            watts = round(self.power_kw * 1000) + len(self.log) % 2
            report(self.house, SUN, self.sun_kw, "kW")
            for entity_id, shows in self.sensors.items():
                report(self.house, entity_id, shows(watts), "W")
        super().tick(now)


REVERSED = {GRID: lambda watts: -watts}
SPLIT = {GRID: lambda watts: max(watts, 0), EXPORT: lambda watts: max(-watts, 0)}


async def open_repair(house):
    assert await async_setup_component(house.hass, "repairs", {})
    return await repairs_flow_manager(house.hass).async_init(
        "loadflex", data={"issue_id": "wrong_sign.home"}
    )


async def choose(house, option, step=None):
    step = step or await open_repair(house)
    step = await repairs_flow_manager(house.hass).async_configure(
        step["flow_id"], {"next_step_id": option}
    )
    await house.settle()
    return step


async def waiting_pump(house, sensors, clock, *, base_kw=0.4, **settings):
    house.freezer.move_to(at(clock))
    mains = Meters(house, sensors)
    mains.base_kw = base_kw
    pump = await mains.pump()
    await mains.install(**settings)
    await house.set_prices(cheap=(house.now + 5 * HOUR, house.now + 9 * HOUR, 0.1))
    await house.device("Pump").set(
        daily_runtime=60, window_start="11:00", window_end="10:00"
    )
    return mains, pump


@pytest.mark.parametrize(
    ("clock", "settings"), [("01:00", {}), ("12:00", {"solar_power_entities": [SUN]})]
)
async def test_export_with_nothing_produced_is_no_spare_sun(house, clock, settings):
    _, pump = await waiting_pump(house, REVERSED, clock, base_kw=4, **settings)
    await house.wait(9 * MINUTE)
    assert "wrong_sign" not in house.issues
    await house.wait(3 * MINUTE)
    assert (await open_repair(house))["description_placeholders"] == {"source": GRID}
    assert pump.switched == []
    await choose(house, "flip")
    await house.wait(20 * MINUTE)
    assert house.entry.data == settings | {"grid_export_power_entities": [GRID]}
    assert house.entry.runtime_data.home.grid_kw == pytest.approx(4, abs=0.01)
    assert "wrong_sign" not in house.issues


async def test_a_turbine_that_has_no_sensor_may_export_at_night(house):
    mains, pump = await waiting_pump(house, {GRID: int}, "01:00", base_kw=-3)
    await house.wait(12 * MINUTE)
    await choose(house, "unmetered")
    await house.wait(20 * MINUTE)
    assert pump.relay
    assert mains.power_kw == -2
    assert "wrong_sign" not in house.issues


async def test_panels_that_have_no_sensor_are_believed_of_a_proven_meter(house):
    mains, pump = await waiting_pump(
        house, {GRID: int}, "12:00", solar_power_entities=[SUN]
    )
    await house.wait(12 * MINUTE)
    mains.base_kw = -3
    await house.wait(20 * MINUTE)
    assert pump.relay
    assert "wrong_sign" not in house.issues


async def switch_twice(house):
    await house.wait(MINUTE)
    await house.device("Pump").schedule(house.now + MINUTE, energy_kwh=[0.25] * 4)
    await house.wait(70 * MINUTE)


@pytest.mark.parametrize(
    ("sensors", "wrong"),
    [
        ({GRID: lambda watts: watts}, None),
        (SPLIT, EXPORT),
        ({GRID: lambda watts: watts * 0.6, EXPORT: lambda watts: watts * -0.4}, EXPORT),
    ],
)
async def test_switching_shows_which_sensor_is_turned_round(house, sensors, wrong):
    mains = Meters(house, sensors)
    mains.sun_kw = 5
    await mains.pump()
    await mains.install(metered=False, grid_power_entities=list(sensors))
    await house.device("Pump").set(mode="external", daily_runtime=60)
    await switch_twice(house)
    assert ("wrong_sign" in house.issues) == bool(wrong)
    if wrong:
        await choose(house, "flip")
        assert house.entry.data["grid_export_power_entities"] == [wrong]
    assert house.entry.runtime_data.home.grid_kw == pytest.approx(-4.6, abs=0.01)


async def test_a_verdict_can_be_overruled_twice_and_ends_with_its_cause(house):
    mains, _ = await waiting_pump(house, REVERSED, "12:00", unmetered_generation=True)
    await house.device("Pump").set(mode="external")
    await switch_twice(house)
    await choose(house, "unmetered")
    assert "wrong_sign" not in house.issues
    house.hass.config_entries.async_update_entry(
        house.entry, data={"grid_power_entities": [GRID], "solar_power_entities": [SUN]}
    )
    await house.wait(12 * MINUTE)
    steps = [await open_repair(house) for _ in range(2)]
    mains.sensors = {GRID: int}
    await house.wait(12 * MINUTE)
    assert "wrong_sign" not in house.issues
    for option, step in zip(("flip", "unmetered"), steps, strict=True):
        assert (await choose(house, option, step))["reason"] == "no_longer_wrong"
    # A dialog that is opened in the moment in which the issue clears
    flow = await async_create_fix_flow(house.hass, "wrong_sign.home", {"subject": ""})
    flow.hass = house.hass
    assert (await flow.async_step_init())["reason"] == "no_longer_wrong"


async def test_separate_sensors_for_import_and_export_find_the_sun(house):
    mains, pump = await waiting_pump(
        house, SPLIT, "12:00", grid_export_power_entities=[EXPORT]
    )
    mains.sun_kw = 3
    await house.wait(5 * MINUTE)
    assert (pump.relay, house.device("Pump").reason) == (True, "solar_surplus")


async def test_the_dialog_doubts_an_export_sensor_among_the_import_once(house):
    both = [sensor(house, GRID), sensor(house, EXPORT, value=900)]
    step = await finish(house, grid_power_entities=both)
    assert shown(step).startswith(f"{EXPORT} seems to measure export")
    step = await finish(house, await submit(house, step))
    assert step["data"]["grid_power_entities"] == both
    assert (await finish(house))["reason"] == "reconfigure_successful"


@pytest.mark.parametrize("listed", [False, True])
async def test_a_battery_that_empties_while_it_shows_charging_is_turned(house, listed):
    inverter = await inverter_with(house, "select", "powers", soc=0.9)
    inverter.load = lambda _: 2.0
    home = {"battery_power_entities": [POWER]} if listed else {}
    await house.install(
        ("battery", inverter.settings | {"power_inverted": True}), **home
    )
    await house.wait(HOUR)
    await choose(house, "flip")
    await house.wait(HOUR)
    (battery,) = house.entry.runtime_data.home.devices.values()
    assert battery.power_kw == pytest.approx(-2)
    turned = {"battery_charge_power_entities": [POWER]}
    assert house.entry.data == (turned if listed else {})
    assert "wrong_sign" not in house.issues


async def test_the_dialogs_of_the_home_and_of_a_battery_must_agree(house):
    inverter = await inverter_with(house, "select", "powers")
    await inverter.install()
    step = await finish(house, battery_power_entities=[POWER])
    assert shown(step).startswith(f"The device Battery counts {POWER} the other way")
    moved = {"battery_power_entities": None, "battery_charge_power_entities": [POWER]}
    await finish(house, await submit(house, step, **moved))
    step = await change_device(house, "Battery", power_inverted=True)
    assert step["errors"] == {"power_inverted": "opposite_signs"}
    step = await change_device(house, "Battery", power_inverted=False)
    assert step["reason"] == "reconfigure_successful"
