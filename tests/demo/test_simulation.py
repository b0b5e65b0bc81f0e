"""The simulated devices and prices."""

from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
import json
from zoneinfo import ZoneInfo

from hypothesis import given, strategies as st
import pytest

from loadflex_cli.simulation import programmes
from loadflex_cli.simulation.appliance import Appliance, Phase
from loadflex_cli.simulation.home import Home
from loadflex_cli.simulation.tariff import Tariff

MINUTE = timedelta(minutes=1)
TARIFF = Tariff(windiest=datetime(2026, 3, 29, 12, tzinfo=UTC))


def kettle():
    programme = (Phase(600, 2.0), Phase(1200, 0.1))
    return Appliance(name="Kettle", programme=programme, standby_kw=0.001)


def test_a_machine_pauses_and_resumes_with_its_plug():
    machine = kettle()
    assert machine.power_kw == 0.001
    machine.press_start()
    assert machine.advance(6 * MINUTE) == pytest.approx(0.2)

    machine.plug_on = False
    assert (machine.power_kw, machine.advance(300 * MINUTE)) == (0, 0)

    machine.plug_on = True
    machine.advance(3 * MINUTE)
    assert machine.power_kw == 2.0
    machine.advance(MINUTE)
    assert machine.power_kw == 0.1
    machine.advance(20 * MINUTE)
    assert (machine.power_kw, machine.position) == (0.001, None)


def test_start_does_nothing_without_power_or_during_a_run():
    machine = kettle()
    machine.plug_on = False
    machine.press_start()
    assert machine.position is None

    machine.plug_on = True
    machine.press_start()
    machine.advance(MINUTE)
    machine.press_start()
    assert machine.position == 60


@given(st.lists(st.integers(0, 3600), max_size=20))
def test_energy_does_not_depend_on_the_steps_in_which_time_passes(cuts):
    machine = kettle()
    machine.press_start()
    steps = [end - start for start, end in pairwise([0, *sorted(cuts), 3600])]
    energy = sum(machine.advance(timedelta(seconds=step)) for step in steps)
    assert energy == pytest.approx(2.0 / 6 + 0.1 / 3 + 0.001 / 2)


def test_a_home_goes_on_where_it_was_stored():
    machine = Appliance(name="Dishwasher", programme=programmes.DISHWASHER)
    home = Home(TARIFF, {"dishwasher": machine})
    machine.press_start()
    home.advance(10 * MINUTE)

    restored = Home.from_dict(json.loads(json.dumps(home.to_dict())))
    assert restored == home
    assert restored.advance(6 * MINUTE) == pytest.approx(0.205)


@pytest.mark.parametrize(
    ("day", "count"),
    [(date(2026, 3, 29), 92), (date(2026, 6, 1), 96), (date(2026, 10, 25), 100)],
)
def test_prices_cover_the_local_day(day, count):
    zone = ZoneInfo("Europe/Berlin")
    prices = TARIFF.day(day, zone)
    assert len(prices) == count
    assert prices[0].start == datetime(day.year, day.month, day.day, tzinfo=zone)
    assert all(one.end == other.start for one, other in pairwise(prices))
    assert all(0.15 < each.value < 0.40 for each in prices)
