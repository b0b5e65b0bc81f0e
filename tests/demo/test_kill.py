"""A real `hass` that is killed while it holds a plug and has shifted a setpoint."""

from datetime import UTC, datetime, timedelta
import signal

import psutil
import pytest

from .running_demo import RunningDemo, wait_for

pytestmark = pytest.mark.xdist_group("kill")

PLUG = "switch.simulated_dishwasher_plug"
HEATING = "climate.simulated_heating"
TANK = "water_heater.simulated_hot_water"


def setpoints(demo):
    return [demo.attribute(each, "temperature") for each in (HEATING, TANK)]


def schedule(demo, device, start, **values):
    device_id = demo.device_id(device)
    demo.act("loadflex.set_schedule", device_id=device_id, start=str(start), **values)


@pytest.fixture
def start_demo(tmp_path, socket_enabled):  # noqa: ARG001
    started = []

    def start():
        started.append(RunningDemo(tmp_path, "--config", "home"))
        started[-1].sign_in()
        return started[-1]

    yield start
    for each in started:
        each.stop()


def test_a_held_plug_and_shifted_setpoints_come_back_right(start_demo, tmp_path):
    demo = start_demo()
    demo.wait_for_state(PLUG, "off", 30)
    # The story's run is due in a minute, which a slow restart could outlast.
    delay = "number.dishwasher_max_start_delay"
    demo.act("number.set_value", entity_id=delay, value=600)
    due = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    due += timedelta(hours=2)
    schedule(demo, "dishwasher", due)

    # Or the planner would move it once the schedule is cancelled, by the day's weather.
    demo.act("select.select_option", entity_id="select.heating_mode", option="external")
    now = datetime.now(UTC)
    schedule(demo, "heating", now, temperature=[22] * 4)
    schedule(demo, "hot_water", now, temperature=[60] * 4)
    wait_for(lambda: setpoints(demo) == [22, 60], 30, "the setpoints to be shifted")
    # Home Assistant takes a moment to store a new entry, and the twins their values.
    storage = tmp_path / "home/.storage"
    entries = storage / "core.config_entries"
    wait_for(lambda: '"appliance"' in entries.read_text(), 30, "the entry")
    assert demo.state(PLUG) == "off"

    (hass,) = psutil.Process(demo.process.pid).children()
    hass.send_signal(signal.SIGKILL)
    assert demo.process.wait(30) != 0

    # One device loses its file too, as a crash can make a memory card do.
    (tank,) = (
        x for x in storage.glob("loadflex.device.*") if "hot_water/" in x.read_text()
    )
    tank.write_text("")

    demo = start_demo()
    wait_for(lambda: setpoints(demo)[1] < 60, 30, "the tank to be given back")
    # In a dear hour the planner goes on to lower it.
    demo.act(
        "select.select_option", entity_id="select.hot_water_mode", option="observe"
    )
    wait_for(lambda: setpoints(demo) == [22, 55], 30, "its owner's setpoint")
    assert demo.attribute("sensor.heating_status", "wish") == 21
    assert demo.state("sensor.dishwasher_status") == "scheduled"
    assert datetime.fromisoformat(demo.state("sensor.dishwasher_next_start")) == due
    assert demo.state(PLUG) == "off"

    demo.act("loadflex.cancel_schedule", device_id=demo.device_id("heating"))
    demo.act("button.press", entity_id="button.dishwasher_run_now")
    wait_for(lambda: setpoints(demo) == [21, 55], 30, "the heating to be given back")
    power = "sensor.simulated_dishwasher_power"
    wait_for(lambda: float(demo.state(power)) > 20, 30, "the machine to go on")
    assert demo.state(PLUG) == "on"
