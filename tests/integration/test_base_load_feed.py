"""The base load and the month's peak, from the recorder's statistics."""

from homeassistant.components.energy.data import async_get_manager
from homeassistant.components.recorder import get_instance, statistics
from homeassistant.components.recorder.db_schema import Statistics, StatisticsShortTerm
from homeassistant.components.recorder.models import StatisticMeanType
import pytest
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.loadflex.engine.model.slices import next_boundary
from custom_components.loadflex.feeds import MeterFeed
from custom_components.loadflex.sources.energy import (
    EnergyDashboard,
    async_energy_dashboard,
)
from custom_components.loadflex.sources.statistics import async_statistics

from .battery_hardware import POWER, SOC, inverter_with
from .hardware import Plug
from .house import HOUR, MINUTE, SECOND, ZONE, at

pytestmark = pytest.mark.usefixtures("recorder_mock")

PER_KW = {"W": 1000, "kW": 1, "Wh": 1000, "kWh": 1, "MWh": 0.001}
GRID = {
    "type": "grid",
    "stat_energy_from": "sensor.bought",
    "stat_energy_to": "sensor.sold",
    "number_energy_price": 0.3,
    "number_energy_price_export": 0.0,
}
SOLAR = {"type": "solar", "stat_energy_from": "sensor.made"}
BATTERY = {
    "type": "battery",
    "stat_energy_from": "sensor.discharged",
    "stat_energy_to": "sensor.charged",
}


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Have the recorder's fixtures set up before Home Assistant's."""


async def record(house, entity_id, unit, power, *, hours=30, fine=False):
    """Import statistics up to now, of a power that goes by the local hour."""
    counter, step = unit.endswith("h"), 5 * MINUTE if fine else HOUR
    rows, total = [], 0.0
    for back in range(hours * HOUR // step, 0, -1):
        start = house.now - back * step
        value = power(start.astimezone(ZONE).hour) * PER_KW[unit]
        total += value * (step / HOUR)
        rows.append({"start": start} | ({"sum": total} if counter else {"mean": value}))
    about = {
        "statistic_id": entity_id,
        "source": "recorder",
        "name": None,
        "has_sum": counter,
        "mean_type": StatisticMeanType.NONE
        if counter
        else StatisticMeanType.ARITHMETIC,
        "unit_class": "energy" if counter else "power",
        "unit_of_measurement": unit,
    }
    table = StatisticsShortTerm if fine else Statistics
    get_instance(house.hass).async_import_statistics(about, rows, table)
    await async_wait_recording_done(house.hass)


async def dashboard(house, *sources):
    manager = await async_get_manager(house.hass)
    await manager.async_update({"energy_sources": list(sources)})


async def next_slice(house):
    await house.until(next_boundary(house.now) + SECOND)


def base_load(house):
    series = house.entry.runtime_data.home.base_load
    return [series.value_at(house.now + hours * HOUR) for hours in range(49)]


def sun(hour):
    return 3.0 * (9 <= hour < 16)


def charging(hour):
    return 1.0 * (10 <= hour < 13) - 0.25 * (hour >= 18)


def pump(hour):
    return 2.0 * (hour in (2, 3))


def grid(hour):
    return 0.4 + pump(hour) + charging(hour) - sun(hour)


@pytest.mark.parametrize("source", ["dashboard", "sensors", "device alone"])
async def test_solar_a_battery_and_devices_are_taken_out_once(house, source):
    inverter = await inverter_with(house, "select", "powers")
    plug = await Plug.add(house, "Pump")
    await record(house, "sensor.pump", "W", pump)
    await record(house, POWER, "W", charging)
    settings = {}
    if source == "dashboard":
        await dashboard(house, GRID, SOLAR, BATTERY)
        await record(house, "sensor.bought", "Wh", lambda h: max(grid(h), 0))
        await record(house, "sensor.sold", "kWh", lambda h: max(-grid(h), 0))
        await record(house, "sensor.made", "MWh", sun)
        await record(house, "sensor.charged", "kWh", lambda h: max(charging(h), 0))
        await record(house, "sensor.discharged", "kWh", lambda h: max(-charging(h), 0))
    else:
        await record(house, "sensor.grid", "W", grid)
        await record(house, "sensor.sun", "kW", sun)
        settings["grid_power_entities"] = ["sensor.grid"]
        settings["solar_power_entities"] = ["sensor.sun"]
    if source == "sensors":
        await record(house, "sensor.giving", "W", lambda h: -charging(h))
        settings["battery_power_entities"] = ["sensor.giving"]
    pump_settings = {"control_entity": plug.entity_id, "power_entity": "sensor.pump"}
    await house.install(
        ("battery", inverter.settings | {"power_entity": POWER}),
        ("runtime", {"name": "Pump", **pump_settings}),
        **settings,
    )
    assert base_load(house) == pytest.approx([0.4] * 49)
    meter = house.entry.runtime_data.feed(MeterFeed).meter
    assert house.entry.runtime_data.home.peak_kw == pytest.approx(2.4)
    assert meter.grid_by_slice.value_at(at("09:30")) == pytest.approx(-2.6)


async def test_new_statistics_move_the_next_hours_and_the_peak(house):
    await dashboard(house, GRID | {"stat_energy_to": None})
    await record(house, "sensor.bought", "kWh", lambda _: 0.4)
    await house.install()
    await house.until("13:00")
    await record(house, "sensor.bought", "kWh", lambda _: 3.0, hours=1, fine=True)
    await next_slice(house)
    now, _, later, *_ = base_load(house)
    assert now > 1.3 > later
    assert house.entry.runtime_data.home.peak_kw == pytest.approx(3.0)


async def test_long_statistics_are_read_a_few_at_a_time(house, monkeypatch):
    ids, counts = [f"sensor.load_{number}" for number in range(3)], []
    for number, each in enumerate(ids):
        await record(house, each, "kW", lambda _, kw=number: kw, hours=1200)
    read = statistics.statistics_during_period

    def counted(*args):
        found = read(*args)
        counts.append(sum(map(len, found.values())))
        return found

    monkeypatch.setattr(statistics, "statistics_during_period", counted)
    start = house.now - 1200 * HOUR
    found = await async_statistics(house.hass, ids, start, house.now)

    assert max(counts) == 2400
    assert [set(found[each].by_slice(start, 4800)) for each in ids] == [{0}, {1}, {2}]


async def test_a_device_without_a_sensor_counts_at_its_rated_power(house):
    plug = await Plug.add(house, "Pump", on=True)
    await record(house, "sensor.grid", "W", lambda _: 0.4)
    await house.install(
        ("curtailable", {"name": "Pump", "control_entity": plug.entity_id}),
        grid_power_entities=["sensor.grid"],
    )
    await house.until("13:00")
    await record(house, "sensor.grid", "W", lambda _: 1.4, hours=1)
    await house.restart()
    assert base_load(house) == pytest.approx([0.4] * 49)


async def test_missing_statistics_are_reported_until_they_appear(house):
    await dashboard(house, GRID | {"stat_energy_to": None}, SOLAR)
    await record(house, "sensor.bought", "kWh", lambda _: 0.4)
    await house.install()
    await next_slice(house)
    assert house.issues == {"no_statistics"}
    assert base_load(house) == pytest.approx([0.4] * 49)
    await house.until("13:00")
    await record(house, "sensor.made", "kWh", lambda _: 0.0)
    await next_slice(house)
    assert not house.issues


async def test_old_statistics_still_serve_and_are_reported(house):
    await dashboard(house, GRID | {"stat_energy_to": None})
    await record(house, "sensor.bought", "kWh", lambda _: 0.4)
    house.freezer.move_to(at("12:00", 5))
    await house.install()
    await next_slice(house)
    assert house.issues == {"base_load_stale"}
    assert base_load(house) == pytest.approx([0.4] * 49)


async def test_a_home_without_a_meter_gets_no_issue(house):
    assert await async_energy_dashboard(house.hass) == EnergyDashboard()
    await house.install()
    await next_slice(house)
    assert not house.issues
    assert not house.entry.runtime_data.home.base_load


async def test_the_dashboard_offers_only_entities_as_power_sensors(house):
    await dashboard(
        house,
        GRID | {"power_config": {"stat_rate": "sensor.grid"}},
        SOLAR | {"stat_rate": "cloud:sun", "config_entry_solar_forecast": ["roof"]},
        BATTERY | {"stat_soc": SOC, "capacity": 9.6},
    )
    found = await async_energy_dashboard(house.hass)
    assert (found.fixed_price, found.export_price) == (0.3, 0.0)
    assert (found.grid_power, found.solar_power) == (["sensor.grid"], [])
    assert found.solar_forecast_entries == ["roof"]
    assert [(b.soc_entity, b.capacity_kwh) for b in found.batteries] == [(SOC, 9.6)]


@pytest.mark.parametrize(
    ("state", "unit", "kwh"),
    [
        ("9600", "Wh", 9.6),
        ("0", "kWh", None),
        ("unknown", "Wh", None),
        ("9", "%", None),
    ],
)
async def test_a_battery_may_be_counted_by_direction(house, state, unit, kwh):
    ways = ("from_grid", "from_solar", "to_home", "to_grid")
    battery = {"type": "battery", "entity_capacity": "sensor.capacity"}
    await dashboard(house, battery | {f"stat_energy_{x}": f"sensor.{x}" for x in ways})
    house.hass.states.async_set("sensor.capacity", state, {"unit_of_measurement": unit})
    found = await async_energy_dashboard(house.hass)
    assert found.battery_in == ["sensor.from_grid", "sensor.from_solar"]
    assert found.battery_out == ["sensor.to_home", "sensor.to_grid"]
    assert found.batteries[0].energy_out == "sensor.to_home"
    assert found.batteries[0].capacity_kwh == pytest.approx(kwh)


async def test_a_generator_and_an_unlisted_battery_are_added_back(house):
    inverter = await inverter_with(house, "select", "powers")
    plug = await Plug.add(house, "Generator")
    await record(house, "sensor.grid", "W", lambda h: 0.4 + charging(h) - pump(h))
    await record(house, "sensor.made", "W", pump)
    await record(house, POWER, "W", lambda h: -charging(h))
    generator = {"control_entity": plug.entity_id, "power_entity": "sensor.made"}
    await house.install(
        (
            "battery",
            inverter.settings | {"power_entity": POWER, "power_inverted": True},
        ),
        ("generator", {"name": "Generator", **generator}),
        grid_power_entities=["sensor.grid"],
    )
    assert base_load(house) == pytest.approx([0.4] * 49)
