"""The demo in its real `hass` process, in real time.

The tests share one process and follow its story, so they run in this order.
"""

import csv
from datetime import UTC, datetime, timedelta
import gzip
from itertools import pairwise
import json
import re
from statistics import fmean

import psutil
import pytest
import pytest_socket
import yaml

from custom_components.loadflex.links import LINK_TYPES
from tests.shared import shared_path

from .running_demo import RunningDemo, wait_for

pytestmark = [
    pytest.mark.xdist_group("demo"),
    pytest.mark.usefixtures("socket_enabled"),
]

MINUTE = timedelta(minutes=1)
SLICE = 15 * MINUTE
TRACE = "dishwasher/tracebase-995BAC_2012-06-11.csv.gz"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    pytest_socket.enable_socket()
    running = RunningDemo(tmp_path_factory.mktemp("demo"))
    try:
        running.sign_in()
        yield running
    finally:
        running.stop()


def rows_of(relative):
    with gzip.open(shared_path(relative), "rt") as file:
        return list(csv.DictReader(file))


def real_programme():
    """Return a measured run as the phases of a simulated machine."""
    runs = json.loads(shared_path("data/appliances/runs.json").read_text())
    ((first, last),) = runs[TRACE]
    readings = [
        (int(row["second_of_day"]), float(row["power_w"]))
        for row in rows_of(f"data/appliances/{TRACE}")
    ]
    return [
        {"seconds": end - start, "watts": watts}
        for (start, watts), (end, _) in pairwise(readings)
        if first <= start <= last
    ]


def real_prices(now):
    """Return 24 hours of German prices by slice, moved to begin now.

    They are the first in which waiting for some hours pays, and so always the same.
    """
    prices = [
        float(row["eur_per_mwh"]) / 1000
        for row in rows_of("data/prices/de-lu_15min_2025-10_2026-08.csv.gz")
    ]
    origin = now.replace(minute=now.minute // 15 * 15, second=0, microsecond=0)
    for first in range(len(prices) - 96):
        day = prices[first : first + 96]
        costs = [fmean(day[index : index + 8]) for index in range(36)]
        if 12 <= costs.index(min(costs)) <= 28 and min(costs[:2]) - min(costs) > 0.03:
            return {origin + index * SLICE: price for index, price in enumerate(day)}
    raise AssertionError("no day on which waiting pays")


def cheapest_by_brute_force(offer, prices):
    """Price a start at every minute, a minute at a time."""
    minutes = [
        (each["min_kwh"] + each["max_kwh"]) / 2 / 15
        for each in offer["slices"]
        for _ in range(15)
    ]
    price_at = {
        start + minute * MINUTE: price
        for start, price in prices.items()
        for minute in range(15)
    }
    earliest = datetime.fromisoformat(offer["earliest_start"]).astimezone(UTC)
    latest = datetime.fromisoformat(offer["latest_start"])
    return min(
        (earliest + n * MINUTE for n in range((latest - earliest) // MINUTE + 1)),
        key=lambda start: round(
            sum(kwh * price_at[start + n * MINUTE] for n, kwh in enumerate(minutes)), 9
        ),
    )


def watts(demo, machine):
    return float(demo.state(f"sensor.simulated_{machine}_power"))


def next_start(demo, machine):
    return datetime.fromisoformat(demo.state(f"sensor.{machine}_next_start"))


def wait_until_held(demo, machine):
    demo.wait_for_state(f"sensor.{machine}_status", "scheduled", 200)
    demo.wait_for_state(f"switch.simulated_{machine}_plug", "off", 30)
    wait_for(lambda: watts(demo, machine) == 0, 30, "the machine to pause")


def wait_for_watts(demo, device, least, most):
    wait_for(
        lambda: least <= watts(demo, device) <= most,
        30,
        f"{device} to draw from {least} to {most} W",
    )


def schedule_now(demo, device, **values):
    start = datetime.now(UTC) + timedelta(seconds=2)
    demo.act(
        "loadflex.set_schedule",
        device_id=demo.device_id(device),
        start=start.isoformat(),
        **values,
    )


def test_a_run_is_already_waiting(demo):
    wait_until_held(demo, "dishwasher")
    assert timedelta() < next_start(demo, "dishwasher") - demo.up_at <= 2 * MINUTE


def test_the_frontend_is_served_with_no_onboarding(demo):
    status, page = demo.fetch("/")
    assert status == 200
    assert "<home-assistant>" in page
    script = re.search(r"/frontend_latest/app\.\w+\.js", page)[0]
    assert demo.fetch(script)[0] == 200


def test_the_dashboard_shows_what_exists(demo):
    text = (demo.log.parent / "dashboard.yaml").read_text()
    first, hardware = yaml.safe_load(text)["views"]
    assert first["strategy"] == {"type": "custom:loadflex"}

    cards = [card for section in hardware["sections"] for card in section["cards"]]
    shown = {card["entity"] for card in cards if "entity" in card}
    classes = {
        state["entity_id"]: state["attributes"].get("device_class")
        for state in demo.get("/api/states")
        if ".simulated_" in state["entity_id"]
    }
    assert "button.simulated_dryer_start" in shown
    # The counters and their costs are on the Energy dashboard instead.
    assert "energy" in classes.values()
    counted = {key for key, each in classes.items() if each in ("energy", "monetary")}
    assert shown == classes.keys() - counted


def test_an_automation_saved_in_the_editor_is_loaded(demo):
    trigger = {"trigger": "state", "entity_id": "event.dryer_activity"}
    automation = {"alias": "Mine", "triggers": [trigger], "actions": []}
    demo.post("/api/config/automation/config/mine", automation)
    demo.wait_for_state("automation.mine", "on", 30)


def test_every_kind_is_loaded(demo):
    (entry,) = demo.get("/api/config/config_entries/entry?domain=loadflex")
    stored = demo.log.parent / ".storage/core.config_entries"

    def kinds():
        entries = json.loads(stored.read_text())["data"]["entries"]
        return {
            sub["subentry_type"] for x in entries for sub in x.get("subentries", ())
        }

    devices = set(entry["supported_subentry_types"]) - set(LINK_TYPES)
    assert wait_for(kinds, 30, "the entry") == devices
    assert len(demo.ask("loadflex.get_plan")["devices"]) == entry["num_subentries"]
    states = demo.get("/api/states")
    assert [x["entity_id"] for x in states if x["state"] == "unavailable"] == []


@pytest.mark.parametrize(
    ("entity_id", "wish", "boost"),
    [
        ("climate.simulated_heating", 21, 22),
        ("water_heater.simulated_hot_water", 55, 60),
    ],
)
def test_a_setpoint_follows_a_schedule_and_comes_back(demo, entity_id, wish, boost):
    device = entity_id.partition("simulated_")[2]
    # Or the planner would move it again, by the day's weather.
    demo.act(
        "select.select_option", entity_id=f"select.{device}_mode", option="external"
    )
    schedule_now(demo, device, temperature=[boost, boost])
    wait_for(lambda: demo.attribute(entity_id, "temperature") == boost, 30, "the boost")
    wait_for_watts(demo, device, 2000, 2000)

    demo.act("loadflex.cancel_schedule", device_id=demo.device_id(device))
    wait_for(lambda: demo.attribute(entity_id, "temperature") == wish, 30, "the wish")


def test_the_freezer_is_only_observed(demo):
    assert demo.attribute("sensor.freezer_status", "reason") == "observing"
    assert demo.state("switch.simulated_freezer_plug") == "on"
    assert float(demo.state("sensor.simulated_freezer_temperature")) < -18


def test_the_car_waits_for_the_wind_and_follows_a_schedule(demo):
    demo.wait_for_state("sensor.car_status", "scheduled", 30)
    wait_for_watts(demo, "car", 0, 0)
    assert next_start(demo, "car") > demo.up_at + 30 * MINUTE

    schedule_now(demo, "car", energy_kwh=[1.725, 1.725])
    wait_for_watts(demo, "car", 6900, 6900)
    assert float(demo.state("number.simulated_car_charging_current")) == 10

    demo.act("button.press", entity_id="button.simulated_car_drive")
    demo.wait_for_state("sensor.car_status", "idle", 15)


def test_the_battery_is_charged_from_the_grid_and_given_back(demo):
    mode = "select.simulated_battery_inverter_mode"
    assert demo.attribute("sensor.battery_status", "savings_counted"), "no meter"
    schedule_now(demo, "battery", energy_kwh=[0.5])
    demo.wait_for_state(mode, "Force charge", 30)
    wait_for_watts(demo, "battery", -2050, -1950)

    demo.act("select.select_option", entity_id="select.battery_mode", option="observe")
    demo.wait_for_state(mode, "Self consumption", 30)
    demo.wait_for_state("number.simulated_battery_charge_limit", "5000", 30)


def test_the_pump_is_planned_and_runs_when_asked(demo):
    # Late in the day, its minutes leave no time to wait.
    assert demo.state("sensor.pool_pump_status") in {"scheduled", "running"}
    demo.act("button.press", entity_id="button.pool_pump_run_now")
    wait_for_watts(demo, "pool_pump", 750, 1100)


def test_the_lights_are_dimmed_above_their_price_limit(demo):
    demo.wait_for_state("sensor.garden_lights_status", "interrupted", 30)
    wait_for_watts(demo, "garden_lights", 40, 60)
    demo.act("number.set_value", entity_id="number.garden_lights_price_limit", value=1)
    wait_for_watts(demo, "garden_lights", 200, 200)


def test_the_generator_starts_once_its_fuel_is_cheap(demo):
    assert demo.state("switch.simulated_generator") == "off"
    demo.act("number.set_value", entity_id="number.generator_fuel_cost", value=0.05)
    wait_for_watts(demo, "generator", -3000, -50)


def test_the_meter_sums_the_home_and_the_weather_is_forecast(demo):
    powers = {
        state["entity_id"].removeprefix("sensor.simulated_"): float(state["state"])
        for state in demo.get("/api/states")
        if re.fullmatch(r"sensor\.simulated_.+_power", state["entity_id"])
    }
    supplied = sum(powers.pop(f"{x}_power") for x in ("grid", "solar", "battery"))
    base_load = supplied - sum(powers.values())
    assert 145 < base_load < 4500

    weather = "weather.simulated_weather"
    answer = demo.ask("weather.get_forecasts", entity_id=weather, type="hourly")
    assert len(answer[weather]["forecast"]) > 48


def test_the_household_starts_a_machine_which_is_held(demo):
    wait_until_held(demo, "washing_machine")
    assert next_start(demo, "washing_machine") > demo.up_at + 30 * MINUTE


def test_a_real_trace_is_scheduled_at_the_cheapest_start_of_a_real_day(demo):
    programme, prices = real_programme(), real_prices(datetime.now(UTC))
    demo.act("simulated_home.add_appliance", name="Real", programme=programme)
    demo.wait_for_state("switch.simulated_real_plug", "on", 30)
    demo.add_appliance(
        name="Real",
        control_entity="switch.simulated_real_plug",
        power_entity="sensor.simulated_real_power",
        appliance_type="dishwasher",
        skip_trial=True,
    )
    demo.wait_for_state("sensor.real_status", "idle", 60)
    # Brute force knows only the prices, so the sun and the battery must not count.
    demo.act("select.select_option", entity_id="select.battery_mode", option="observe")
    rows = [{"start": at.isoformat(), "price": price} for at, price in prices.items()]
    demo.act("loadflex.set_prices", prices=rows, export_prices=rows)

    demo.act("button.press", entity_id="button.simulated_real_start")
    wait_until_held(demo, "real")

    device_id = demo.device_id("real")
    (offer,) = demo.ask("loadflex.get_offers", device_id=device_id)["offers"]
    assert offer["state"] == "assigned"
    assert next_start(demo, "real") == cheapest_by_brute_force(offer, prices)


def test_the_waiting_run_is_released_at_its_time(demo):
    demo.wait_for_state("switch.simulated_dishwasher_plug", "on", 150)
    wait_for(lambda: watts(demo, "dishwasher") > 20, 30, "the machine to go on")
    demo.wait_for_state("sensor.dishwasher_status", "running", 30)

    def recorded():
        changes = demo.changes("switch.simulated_dishwasher_plug")
        return [state for _, state in changes[-2:]] == ["off", "on"] and changes[-1][0]

    released = wait_for(recorded, 30, "the recorder")
    announced = {
        datetime.fromisoformat(state)
        for _, state in demo.changes("sensor.dishwasher_next_start")
        if state[0].isdigit()
    }
    assert len(announced) == 1
    assert timedelta() <= released - announced.pop() < timedelta(seconds=10)


def test_it_stays_on_loopback(demo):
    # A setting on trial would end in listening on every address, five minutes later.
    stored = json.loads((demo.log.parent / ".storage/http").read_text())["data"]
    assert (stored["stable"]["server_host"], stored["pending"]) == (["127.0.0.1"], None)

    # A page asks for icons like this one, which Home Assistant would fetch.
    assert demo.fetch("/api/brands/integration/sun/icon.png")[0] in {200, 404}
    assert not list(demo.log.parent.glob(".cache/brands/**/*.png"))

    assert demo.sockets
    assert all(
        local.is_loopback and (not remote or remote.is_loopback)
        for local, remote in demo.sockets
    ), demo.sockets
    components = set(demo.get("/api/config")["components"])
    assert not components & {
        "cloud",
        "dhcp",
        "homeassistant_alerts",
        "ssdp",
        "zeroconf",
    }
    entries = demo.get("/api/config/config_entries/entry")
    loaded = {entry["domain"] for entry in entries if entry["state"] == "loaded"}
    assert loaded <= {"backup", "loadflex", "simulated_home"}


def test_it_stops_cleanly_with_nothing_wrong_in_its_log(demo):
    children = demo.children
    with demo.log.open() as log:
        assert demo.stop() == 0
        lines = log.read().splitlines()
    assert children
    assert not psutil.wait_procs(children, timeout=0)[1]
    assert not demo.log.parent.exists()

    expected = re.compile(r"We found a custom integration|Skipping pip installation")
    assert any(map(expected.search, lines))
    wrong = re.compile(r"blocking call|(WARNING|ERROR|CRITICAL).*(loadflex|simulated)")
    # This one measures how busy the machine is.
    lines = [x for x in lines if not re.search(r"Updating state for .* took", x)]
    found = [x for x in lines if wrong.search(x) and not expected.search(x)]
    assert not found, "\n".join(lines)
