"""The simulated room, tank and fridge."""

from datetime import UTC, datetime, timedelta
import json
from statistics import fmean
from zoneinfo import ZoneInfo

import pytest

from custom_components.loadflex.engine.model.slices import HOUR, SLICE
from loadflex_cli.simulation.thermal import Fridge, Room, Tank
from loadflex_cli.simulation.twin import Twin

TWINS = {
    "heating": Room,
    "cooling": lambda: Room(cooling=True, outdoor=32),
    "tank": Tank,
    "fridge": Fridge,
    "freezer": lambda: Fridge(setpoint=-18),
}


def run(twin, hours, step=SLICE):
    return sum(twin.advance(step) for _ in range(hours * HOUR // step))


@pytest.mark.parametrize("name", TWINS)
def test_its_thermostat_holds_the_setpoint_while_it_has_power(name):
    twin = TWINS[name]()
    assert run(twin, 28) > 0.1
    assert abs(twin.temperature - twin.setpoint) <= twin.hysteresis
    twin.plug_on = False
    assert run(twin, 24) == 0
    assert abs(twin.temperature - twin.setpoint) > twin.hysteresis
    assert (twin.working, twin.power_kw) == (False, 0)
    twin.plug_on = True
    assert (twin.working, twin.power_kw) == (True, twin.rated_kw)


@pytest.mark.parametrize("name", TWINS)
def test_the_length_of_a_step_hardly_matters(name):
    fine = run(TWINS[name](), 24, timedelta(seconds=10))
    assert run(TWINS[name](), 24) == pytest.approx(fine, rel=0.05)


@pytest.mark.parametrize("name", TWINS)
def test_it_goes_on_from_stored_json(name):
    twin = TWINS[name]()
    run(twin, 7)
    copy = Twin.from_dict(json.loads(json.dumps(twin.to_dict())))
    assert run(copy, 24) == run(twin, 24)


def test_a_tank_is_layered_and_keeps_its_energy():
    tank = Tank(plug_on=False)
    run(tank, 10)
    assert tank.outlet > tank.layers[0] + 20
    tank.persons, tank.plug_on, tank.setpoint = 0, True, 90
    before = fmean(tank.layers)
    drawn = run(tank, 1)
    assert (fmean(tank.layers) - before) * 200 * 0.001163 == pytest.approx(drawn, 0.05)


def test_draws_differ_by_day_and_by_seed():
    tank = Tank()
    days = [run(tank, 24) for _ in range(5)]
    assert max(days) > 1.1 * min(days)
    assert run(Tank(), 24) == days[0] != run(Tank(seed=1), 24)


def test_a_tanks_clock_keeps_real_time_across_a_clock_change():
    start = datetime(2026, 10, 25, tzinfo=ZoneInfo("Europe/Berlin"))
    tank = Tank(clock=start)
    run(tank, 6)
    assert tank.clock.astimezone(UTC) - start.astimezone(UTC) == 6 * HOUR
    assert tank.clock.hour == 5
