"""The blueprints arrive by themselves, and run as automations."""

from pathlib import Path
import shutil

from homeassistant.components import lawn_mower, vacuum
from homeassistant.components.automation.helpers import async_get_blueprints
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.loadflex import blueprints

from .charger_hardware import install_car
from .hardware import install_machine
from .house import MINUTE, at
from .load_hardware import add_helpers, install

NAMES = {"grid_power_limit.yaml", "outside_schedule.yaml", "robot_window.yaml"}


@pytest.fixture
def hass_config_dir(tmp_path):
    return str(tmp_path)


@pytest.fixture
async def folder(house):
    assert await async_setup_component(house.hass, "automation", {})
    return Path(house.hass.config.path("blueprints/automation/loadflex"))


async def automate(house, name, **inputs):
    """Save an automation, as the editor does."""
    use = {"path": f"loadflex/{name}.yaml", "input": inputs}
    text = f"automation: [{{use_blueprint: {use}}}]"
    path = Path(house.hass.config.path("configuration.yaml"))
    await house.hass.async_add_executor_job(path.write_text, text)
    await house.call("automation.reload")
    assert [x.state for x in house.hass.states.async_all("automation")] == ["on"]


async def test_they_are_offered_once_home_assistant_has_started(house, folder):
    hass = house.hass
    hass.set_state(CoreState.starting)
    await house.install()
    assert not folder.exists()
    hass.set_state(CoreState.running)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await house.settle()
    offered = await async_get_blueprints(hass).async_get_blueprints()
    assert all(offered[f"loadflex/{x}"].name.startswith("LoadFlex") for x in NAMES)


async def test_an_update_spares_what_was_edited_or_deleted(
    house, folder, tmp_path, monkeypatch
):
    await house.install()
    known = async_get_blueprints(house.hass)
    await known.async_get_blueprints()
    edited, deleted, untouched = (folder / each for each in sorted(NAMES))
    edited.write_text(mine := edited.read_text().replace("4.2", "6"))
    deleted.unlink()
    newer = shutil.copytree(blueprints._SHIPPED, tmp_path / "newer")  # noqa: SLF001
    for each in newer.iterdir():
        each.write_text(each.read_text().replace("LoadFlex: ", "Newer: "))
    monkeypatch.setattr(blueprints, "_SHIPPED", newer)
    (tmp_path / "configuration.yaml").touch()
    for _ in range(2):
        await blueprints.async_install_blueprints(house.hass)
        await house.settle()
    assert (edited.read_text(), deleted.exists()) == (mine, False)
    in_use = await known.async_get_blueprint(f"loadflex/{untouched.name}")
    assert in_use.name.startswith("Newer")


async def test_a_folder_that_cannot_be_written_harms_nothing(house, folder, caplog):
    folder.parent.mkdir(parents=True, exist_ok=True)
    folder.touch()
    await house.install()
    assert "Cannot install the blueprint" in caplog.text


@pytest.mark.usefixtures("folder")
async def test_a_start_time_from_outside(house):
    machine, device = await install_machine(house)
    await device.set(mode="external")
    show = house.hass.states.async_set
    show("sensor.best", at("13:30").isoformat())
    await automate(
        house,
        "outside_schedule",
        status=device.entity("status"),
        start_time="sensor.best",
    )
    machine.start()
    await house.wait(MINUTE)
    assert (device.next_start, device.reason) == (at("13:30"), "outside_schedule")
    for given, start in (
        ("14:10:00", "14:10"),
        ("unavailable", "14:10"),
        ("2026-06-14 15:00:00", "14:10"),
        ("soon", "14:10"),
        ("09:00:00", "16:15"),
        ("12:05:00", "12:15"),
        ("2026-06-15 13:00:00", "13:00"),
    ):
        show("sensor.best", given)
        await house.settle()
        assert device.next_start == at(start), given
    await device.set(quiet_start="15:30", quiet_end="16:00", use_quiet_hours=True)
    show("sensor.best", "15:00:00")
    await house.settle()
    assert device.next_start == at("16:00")


@pytest.mark.usefixtures("folder")
async def test_a_start_time_for_a_car_with_ready_by(house):
    box, device = await install_car(house)
    await device.set(mode="external")
    house.hass.states.async_set("sensor.best", "02:00:00")
    await automate(
        house,
        "outside_schedule",
        status=device.entity("status"),
        start_time="sensor.best",
    )
    await box.arrive(0.4)
    await house.wait(MINUTE)
    assert (device.next_start, device.reason) == (at("02:00", 1), "outside_schedule")
    for given in ("01:00:00", "06:45:00"):
        house.hass.states.async_set("sensor.best", given)
        await house.settle()
        assert device.next_start == at("01:00", 1)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(("active", "idle"), [("on", "off"), ("off", "on")])
async def test_a_grid_operators_signal(house, active, idle):
    async def limit_after(state):
        house.hass.states.async_set("binary_sensor.box", state)
        await house.settle()
        limit = (await house.ask("get_plan"))["power_limit"]
        return limit and limit["limit_kw"]

    await house.install()
    await limit_after(active)
    await automate(
        house,
        "grid_power_limit",
        signal="binary_sensor.box",
        active_when_off=active == "off",
    )
    states = active, "unavailable", idle, "unavailable", active, idle
    expected = [4.2, 4.2, None, None, 4.2, None]
    assert [await limit_after(each) for each in states] == expected
    await house.call("set_power_limit", limit_kw=3)
    assert [await limit_after(each) for each in ("unknown", idle)] == [3, 3]


@pytest.mark.usefixtures("folder")
async def test_a_signal_during_a_reload_is_not_lost(house):
    hass = house.hass
    await house.install()
    await automate(house, "grid_power_limit", signal="binary_sensor.box")
    await hass.config_entries.async_unload(house.entry.entry_id)
    hass.states.async_set("binary_sensor.box", "on")
    await hass.config_entries.async_setup(house.entry.entry_id)
    house.freezer.tick(11)
    async_fire_time_changed(hass)
    await house.settle()
    assert (await house.ask("get_plan"))["power_limit"]["limit_kw"] == 4.2


class Vacuum(vacuum.StateVacuumEntity):
    entity_id = "vacuum.robot"
    _attr_activity = vacuum.VacuumActivity.DOCKED
    _attr_supported_features = (
        vacuum.VacuumEntityFeature.START
        | vacuum.VacuumEntityFeature.RETURN_HOME
        | vacuum.VacuumEntityFeature.STATE
    )

    async def async_start(self):
        self._attr_activity = vacuum.VacuumActivity.CLEANING

    async def async_return_to_base(self, **_):
        self._attr_activity = vacuum.VacuumActivity.DOCKED


class Mower(lawn_mower.LawnMowerEntity):
    entity_id = "lawn_mower.robot"
    _attr_activity = lawn_mower.LawnMowerActivity.DOCKED
    _attr_supported_features = (
        lawn_mower.LawnMowerEntityFeature.START_MOWING
        | lawn_mower.LawnMowerEntityFeature.DOCK
    )

    async def async_start_mowing(self):
        self._attr_activity = lawn_mower.LawnMowerActivity.MOWING

    async def async_dock(self):
        self._attr_activity = lawn_mower.LawnMowerActivity.DOCKED


RAIN = {"condition": "state", "entity_id": "binary_sensor.rain", "state": "off"}


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    ("kind", "inputs", "expected"),
    [
        (Vacuum, {}, ["docked", "cleaning", "docked"]),
        (Vacuum, {"send_home": False}, ["docked", "cleaning", "cleaning"]),
        (Mower, {}, ["docked", "mowing", "docked"]),
        (Mower, {"only_if": [RAIN]}, ["docked", "docked", "docked"]),
    ],
)
async def test_a_robot_works_in_its_window(house, kind, inputs, expected):
    hass, robot = house.hass, kind()
    domain = robot.entity_id.partition(".")[0]
    assert await async_setup_component(hass, domain, {})
    await hass.data[domain].async_add_entities([robot])
    hass.states.async_set("binary_sensor.rain", "on")
    await add_helpers(house, "input_boolean", window={})
    device = await install(house, "runtime", "input_boolean.window")
    await automate(
        house,
        "robot_window",
        toggle="input_boolean.window",
        robot=robot.entity_id,
        **inputs,
    )
    await device.set(daily_runtime=15, min_run_time=15)
    await house.set_prices(cheap=("12:15", "12:30", 0.1))
    seen = []
    for clock in ("12:14", "12:16", "12:31"):
        house.freezer.move_to(at(clock) - MINUTE)
        await house.until(clock)
        seen.append(house.state(robot.entity_id))
    assert seen == expected
