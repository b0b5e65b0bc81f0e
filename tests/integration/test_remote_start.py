"""A machine that is started through its own button or switch, and never cut."""

from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
import pytest

from .hardware import Machine, install_machine
from .house import HOUR, MINUTE, at

READY = "binary_sensor.ready"
CONTROLS = {
    "input_button": {"start": {}},
    "input_boolean": {"start": {}},
    "script": {"start": {"sequence": []}},
}


@pytest.fixture(params=CONTROLS)
async def washer(house, request):
    """Return the times of the remote starts, and the device."""
    hass, domain = house.hass, request.param
    assert await async_setup_component(hass, domain, {domain: CONTROLS[domain]})
    machine, starts = Machine(house, None, "Washer"), []

    async def started(event):
        data = event.data
        if data["domain"] == domain and data["service"] in ("press", "turn_on"):
            starts.append(house.now)
            machine.start()

    hass.bus.async_listen("call_service", started)
    hass.states.async_set(READY, "off")
    settings = {
        "name": "Washer",
        "control_entity": f"{domain}.start",
        "power_entity": machine.sensor,
        "appliance_type": "washing_machine",
        "remote_start": domain == "input_boolean",
        "ready_entity": READY,
    }
    await house.install(("appliance", settings))
    await house.set_prices(cheap=("15:00", "18:00", 0.10))
    await house.until("12:11")
    return starts, house.device("Washer"), machine


async def test_a_ready_machine_is_started_once_at_the_cheapest_time(house, washer):
    starts, device, _ = washer
    house.hass.states.async_set(READY, "on")
    await house.wait(HOUR)
    await house.restart()
    await house.until("18:00")
    await house.restart()
    await house.until("23:00")
    assert starts == [at("15:00")]
    assert device.activities == ["held", "scheduled", "started", "finished"]
    assert float(device["savings"]) == pytest.approx(0.22, abs=0.01)


async def test_a_machine_that_is_opened_again_is_not_started(house, washer):
    starts, device, _ = washer
    for state in ("on", "off"):
        house.hass.states.async_set(READY, state)
        await house.wait(HOUR)
    await house.until("20:00")
    assert (starts, device.status) == ([], "idle")


async def test_a_run_can_be_requested_with_its_own_deadline(house, washer):
    starts, device, machine = washer
    await device.set(mode="external", latest_notification=600, max_start_delay=600)
    offer = await house.ask("request_run", device_id=device.id, finish_by=at("18:00"))
    assert offer["earliest_start"] == "2026-06-15T12:15:00+02:00"
    with pytest.raises(ServiceValidationError, match="already has a run"):
        await house.call("request_run", device_id=device.id)
    await house.until("20:00")
    assert len(starts) == 1
    assert machine.ended[0] <= at("18:00")


async def test_started_at_the_machine_it_is_not_started_again(house, washer):
    starts, device, machine = washer
    await house.call("request_run", device_id=device.id)
    await house.wait(HOUR)
    machine.start()
    await house.wait(5 * MINUTE)
    assert device.status == "overridden"
    await house.until("20:00")
    assert starts == []


async def test_run_now_starts_it(house, washer):
    starts, device, _ = washer
    await device.run_now()
    await house.until("20:00")
    assert starts == [at("12:11")]


async def test_removing_loadflex_starts_a_waiting_run(house, washer):
    starts, device, _ = washer
    await house.call("request_run", device_id=device.id)
    await house.hass.config_entries.async_remove(house.entry.entry_id)
    await house.until("20:00")
    assert starts == [at("12:11")]


async def test_a_machine_on_a_plug_takes_no_request(house):
    _, device = await install_machine(house)
    with pytest.raises(ServiceValidationError, match="no remote start"):
        await house.call("request_run", device_id=device.id)
