"""The whole home planned together, its reasons, its calendar and its savings."""

import asyncio
from datetime import datetime
import json
import sys
import threading

from homeassistant.helpers.json import json_dumps
import pytest

from custom_components.loadflex.diagnostics import async_get_config_entry_diagnostics
from custom_components.loadflex.engine.planning import round as planning_round
from loadflex_cli.main import main

from .hardware import Plug, add_machine, install_machine
from .house import HOUR, MINUTE, SLICE, at
from .load_hardware import install

CHEAP = ("14:00", "19:00", 0.10)
GRID = "sensor.grid"


async def two_machines(house, **settings):
    washer, first = await add_machine(house, "Washer", skip_trial=True)
    dryer, second = await add_machine(house, "Dryer", skip_trial=True)
    await house.install(first, second, **settings)
    house.freezer.move_to(at("12:01"))
    for machine in (washer, dryer):
        machine.start(((3600, 2000),))
    await house.until("18:00")
    return washer, dryer


async def events(house):
    found = await house.hass.services.async_call(
        "calendar",
        "get_events",
        {"entity_id": "calendar.loadflex_plan", "duration": {"hours": 12}},
        blocking=True,
        return_response=True,
    )
    return [
        (each["summary"], each["start"][11:16], each["end"][11:16], each["description"])
        for each in found["calendar.loadflex_plan"]["events"]
    ]


def forecast_sun(house, first, last, power_kw):
    times = [at("00:00") + index * SLICE for index in range(192)]
    forecast = {t.isoformat(): power_kw * (at(first) <= t < at(last)) for t in times}
    house.hass.states.async_set(
        "sensor.sun", "0", {"forecast": forecast, "unit_of_measurement": "kW"}
    )


@pytest.mark.parametrize("limit", ["import_limit_kw", "set_power_limit"])
async def test_two_machines_do_not_trip_the_fuse_together(house, limit):
    fuse = {limit: 3} if limit == "import_limit_kw" else {}
    machines = await two_machines(house, **fuse)
    if not fuse:
        await house.call(limit, limit_kw=3)
    await house.set_prices(best=("20:00", "21:00", 0.05), next=("21:00", "22:00", 0.1))
    for machine in machines:
        machine.start(((3600, 2000),))
    await house.wait(MINUTE)
    plan = await house.ask("get_plan")
    assert max(each["grid_kw"] for each in plan["slices"]) == pytest.approx(2)
    assert await events(house) in (
        [
            (f"{first} runs", "20:00", "21:00", "Cheapest time"),
            (f"{second} runs", "21:00", "22:00", "Fits best with the other devices"),
        ]
        for first, second in (("Washer", "Dryer"), ("Dryer", "Washer"))
    )
    await house.until("23:00")
    assert {each.plug.times[-1] for each in machines} == {at("20:00"), at("21:00")}


async def test_a_run_on_solar_power_says_so_and_saves_the_difference(house):
    machine, subentry = await add_machine(house, skip_trial=True)
    forecast_sun(house, "14:00", "17:00", 4)
    await house.install(
        subentry,
        fixed_price=0.30,
        export_price=0.08,
        generation_forecast_entities=["sensor.sun"],
        grid_power_entities=[GRID],
    )
    device = house.device("Washer")
    await house.wait(MINUTE)
    machine.start(((3600, 2000),))
    for clock, watts in (("12:01", 200), ("14:00", -1800), ("15:00", -3800)):
        await house.until(clock)
        house.hass.states.async_set(GRID, str(watts), {"unit_of_measurement": "W"})
        if clock == "12:01":
            await house.wait(MINUTE)
            assert (device.next_start, device.reason) == (at("14:00"), "solar_power")
    await house.until("17:00")
    assert float(device["savings"]) == pytest.approx(2 * (0.30 - 0.08), abs=0.01)
    assert device.attributes("savings")["state_class"] == "total"


async def test_what_is_running_is_not_planned_again(house):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("13:00", "15:00", 0.10))
    machine.start(((7200, 1000),))
    await house.until("13:30")
    before = await events(house)
    await house.set_prices(free=("16:00", "20:00", 0.0))
    assert await events(house) == before
    assert (device.status, house.state("calendar.loadflex_plan")) == ("running", "on")
    await house.until("20:00")
    assert machine.plug.times == [at("12:01"), at("13:00")]


async def test_a_pumps_run_keeps_its_start_in_the_calendar(house):
    pump = await Plug.add(house, "Pump", on=False)
    device = await install(house, "runtime", pump)
    await device.set(daily_runtime=120)
    await house.set_prices(cheap=("14:00", "16:00", 0.10))
    planned = [("Load runs", "14:00", "16:00", "Cheapest time")]
    assert (await events(house))[:1] == planned
    await house.until("15:07")
    await device.set(min_run_time=45)
    assert (await events(house))[:1] == planned
    assert float(house.state("sensor.loadflex_planned_power")) == pytest.approx(1, 0.01)


async def test_a_thermostats_interruptions_are_in_the_plan(house):
    boiler = await Plug.add(house, "Boiler")
    device = await install(house, "thermostatic", boiler, thermostatic_type="hot_water")
    await device.schedule("14:00", energy_kwh=[0])
    assert await events(house) == [
        ("Load holds back", "14:00", "14:15", "Scheduled from outside")
    ]
    ((decision,),) = [x["decisions"] for x in (await house.ask("get_plan"))["devices"]]
    assert (decision["action"], decision["reason"]) == ("pauses", "outside_schedule")
    assert datetime.fromisoformat(decision["start"]) == at("14:00")


async def test_without_the_solver_a_simple_plan_keeps_the_deadlines(
    house, monkeypatch, caplog
):
    machines = await two_machines(house, import_limit_kw=3)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "highspy", None)
        await house.set_prices(cheap=("20:00", "23:00", 0.05))
        for machine in machines:
            machine.start(((3600, 2000),))
        await house.wait(HOUR)
        assert (await house.ask("get_plan"))["method"] == "simple"
        assert house.issues == {"planner_failed"}
        assert {each.plug.relay for each in machines} == {False}
    await house.until("23:30")
    assert caplog.text.count("The optimiser failed") == 1
    assert not house.issues
    assert [len(each.ended) for each in machines] == [2, 2]


async def test_a_planner_that_crashes_holds_nothing(house, monkeypatch):
    house.expects_errors = True
    machine, device = await install_machine(house, skip_trial=True)
    monkeypatch.setattr(planning_round, "solve", lambda _: 1 / 0)
    await house.set_prices(cheap=CHEAP)
    machine.start()
    await house.wait(5 * MINUTE)
    assert (device.status, machine.plug.commands) == ("running", 0)
    assert house.issues == {"planner_failed"}


async def test_a_limit_changed_while_it_plans_is_not_overruled(house, monkeypatch):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=CHEAP)
    machine.start()
    await house.wait(MINUTE)
    solve, loop = planning_round.solve, house.hass.loop
    solving, may_finish, threads = asyncio.Event(), threading.Event(), set()

    def slow(problem):
        threads.add(threading.current_thread())
        loop.call_soon_threadsafe(solving.set)
        may_finish.wait(10)
        return solve(problem)

    async def set_delay(minutes):
        data = {"entity_id": device.entity("max_start_delay"), "value": minutes}
        await house.hass.services.async_call("number", "set_value", data, blocking=True)

    monkeypatch.setattr(planning_round, "solve", slow)
    await set_delay(400)
    await solving.wait()
    await set_delay(90)
    may_finish.set()
    await house.settle()
    assert device.next_start == at("13:45")
    assert threading.current_thread() not in threads


async def test_a_diagnostics_download_can_be_planned_again(house, tmp_path, capsys):
    machine, _ = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=CHEAP)
    machine.start()
    await house.wait(MINUTE)
    data = await async_get_config_entry_diagnostics(house.hass, house.entry)
    path = tmp_path / "download.json"
    path.write_text(json_dumps({"home_assistant": {}, "data": data}))
    capsys.readouterr()
    assert main(["plan", "--json", str(path)]) == 0
    (power,) = json.loads(capsys.readouterr().out)["power_kw"].values()
    assert power == pytest.approx(data["plan"]["devices"][0]["power_kw"], abs=1e-3)
    assert any(power)


async def test_diagnostics_do_not_name_the_meter(house):
    meter = (
        "event.octopus_energy_electricity_21l4381884_1900026354329_current_day_rates"
    )
    await house.install(price_entity=meter)
    text = json.dumps(await async_get_config_entry_diagnostics(house.hass, house.entry))
    assert "octopus_energy_electricity_redacted_current_day_rates" in text
    assert "1900026354329" not in text
