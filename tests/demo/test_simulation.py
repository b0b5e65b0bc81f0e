"""The simulated devices and prices."""

from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
import json
from statistics import fmean
from zoneinfo import ZoneInfo

from hypothesis import given, strategies as st
import pytest

from loadflex_cli.demo import story
from loadflex_cli.simulation.appliance import Appliance, Phase
from loadflex_cli.simulation.battery import Battery
from loadflex_cli.simulation.home import Home
from loadflex_cli.simulation.loads import Lamp
from loadflex_cli.simulation.tariff import Tariff
from loadflex_cli.simulation.thermal import Room
from loadflex_cli.simulation.unmanaged import Panels
from loadflex_cli.simulation.weather import Weather

MINUTE = timedelta(minutes=1)
DAY = timedelta(days=1)
BERLIN = ZoneInfo("Europe/Berlin")
SUMMER_DAY = datetime(2026, 7, 1, 14, tzinfo=BERLIN)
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


def home_at(clock, **twins):
    return Home(clock=clock, zone=clock.tzinfo, tariff=TARIFF, twins=twins)


def test_a_home_goes_on_where_it_was_stored():
    home = story.new_home(SUMMER_DAY, BERLIN)
    story.machine(home, "dishwasher").press_start()
    home.advance(10 * MINUTE)

    restored = Home.from_dict(json.loads(json.dumps(home.to_dict())))
    assert restored == home
    assert restored.advance(600 * MINUTE) == home.advance(600 * MINUTE)
    assert restored == home


def test_the_meter_sums_the_twins_the_base_load_and_the_sun():
    bare, lit = home_at(SUMMER_DAY), home_at(SUMMER_DAY, lamp=Lamp(name="Lamp"))
    assert bare.grid_kw == bare.base_kw - bare.solar_kw < 0 < bare.base_kw
    assert lit.grid_kw - bare.grid_kw == pytest.approx(0.2)

    energy = bare.advance(DAY)
    assert lit.advance(DAY) - energy == pytest.approx(4.8)
    assert min(bare.imported_kwh, bare.exported_kwh) > 1
    assert bare.imported_kwh - bare.exported_kwh == pytest.approx(energy)


def test_a_battery_follows_the_rest_of_the_home():
    night = SUMMER_DAY.replace(hour=1)
    for clock, sign in (SUMMER_DAY, 1), (night, -1):
        battery = Battery(name="Battery")
        home = home_at(clock, battery=battery, lamp=Lamp(name="Lamp"))
        assert home.grid_kw == pytest.approx(0)
        assert home.advance(30 * MINUTE) == pytest.approx(0)
        assert sign * (battery.soc - 0.5) > 0.01


def test_the_heating_feels_the_season():
    def heat(clock):
        heated = home_at(clock, room=Room())
        return heated.advance(DAY) - home_at(clock).advance(DAY)

    assert heat(SUMMER_DAY.replace(month=1)) > heat(SUMMER_DAY) + 20


def test_a_year_of_weather_is_plausible_and_roughly_forecast():
    weather, panels = Weather(), Panels(peak_kw=1)
    hours = [SUMMER_DAY + hour * 60 * MINUTE for hour in range(365 * 24)]
    actual = [weather.actual(hour) for hour in hours]
    assert 8 < fmean(each.outdoor for each in actual) < 12
    assert 850 < sum(map(panels.output_kw, actual)) < 1300
    errors = [
        abs(each.outdoor - weather.forecast(hour).outdoor)
        for hour, each in zip(hours, actual, strict=True)
    ]
    assert 0.2 < fmean(errors) < 1


@pytest.mark.parametrize(
    ("day", "count"),
    [(date(2026, 3, 29), 92), (date(2026, 6, 1), 96), (date(2026, 10, 25), 100)],
)
def test_prices_cover_the_local_day(day, count):
    prices = TARIFF.day(day, BERLIN)
    assert len(prices) == count
    assert prices[0].start == datetime(day.year, day.month, day.day, tzinfo=BERLIN)
    assert all(one.end == other.start for one, other in pairwise(prices))
    assert all(0.15 < each.value < 0.40 for each in prices)
