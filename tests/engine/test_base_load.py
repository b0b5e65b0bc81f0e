"""The base load: from faulty statistics to a forecast."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from benchmarks.base_load import HOUSEHOLDS, read, score
from custom_components.loadflex.engine.learning.balance import (
    Balance,
    Term,
    without_outages,
)
from custom_components.loadflex.engine.learning.base_load import forecast
from custom_components.loadflex.engine.learning.statistic import Rows, Statistic
from custom_components.loadflex.engine.model.slices import SLICE
from tests.shared import shared_path

ZONE = ZoneInfo("Europe/Berlin")
START = datetime(2026, 3, 1, tzinfo=UTC)
NAN = np.nan


def rows(values, step):
    first = START.timestamp() - step
    return Rows((first + n * step, x) for n, x in enumerate(values) if x is not None)


def local_times(first, count):
    return [(START + (first + n) * SLICE).astimezone(ZONE) for n in range(count)]


@pytest.mark.parametrize("name", HOUSEHOLDS)
def test_it_beats_the_same_time_yesterday(name):
    record = read(shared_path("data/home"), HOUSEHOLDS[name])
    ours, yesterday = score(record, every_hours=25)
    assert ours.mae < yesterday.mae
    assert ours.rmse < 0.9 * yesterday.rmse
    assert abs(ours.bias) < 0.03 * np.nanmean(record.load) * 1000


@pytest.mark.parametrize("zone", [ZONE, ZoneInfo("America/New_York")])
def test_habits_keep_to_the_local_clock_when_it_changes(zone):
    times = [each.astimezone(zone) for each in local_times(0, 30 * 96)]
    load = np.array([3.0 if at.hour == 18 else 0.3 for at in times])
    ahead = forecast(START, load[: 28 * 96], zone)[:96]
    assert times[28 * 96 + np.argmax(ahead)].hour == 18


def test_weekends_have_their_own_shape():
    load = [2.0 if at.weekday() > 4 else 0.5 for at in local_times(0, 54 * 96)]
    friday, saturday = forecast(START, np.array(load), ZONE)[[48, 144]]
    assert friday < 0.8
    assert saturday > 1.4


def test_the_present_level_is_followed_and_fades():
    past = np.full(14 * 96, 0.5)
    past[-4:] = 3.0
    ahead = forecast(START, past, ZONE)
    assert ahead[0] > 1.8
    assert ahead[0] > ahead[4] > ahead[16] > ahead[48]
    assert ahead[48] == pytest.approx(0.5, abs=0.06)


def test_one_slice_is_enough_and_none_is_not():
    assert forecast(START, np.array([NAN, 0.4, NAN]), ZONE) == pytest.approx(0.4)
    assert forecast(START, np.full(96, NAN), ZONE) is None
    assert not forecast(START, np.full(96, -1.0), ZONE).any()


@pytest.mark.parametrize(
    ("totals", "expected"),
    [
        ([5, 6, None, None, 9, 10], [1, NAN, NAN, NAN, 1]),
        ([5, 6, None, None, 6, 7], [1, 0, 0, 0, 1]),
        ([5, 6, 0, 7, 8, 9], [1, NAN, NAN, 1, 1]),
        ([5, 6, 7, 9007, 9008, 9009], [1, 1, NAN, 1, 1]),
        ([0, 80, 160, 240, 320, 400], [80] * 5),
    ],
    ids=["gap", "asleep", "reset", "new meter", "large site"],
)
def test_a_counter_tells_only_what_it_knows(totals, expected):
    powers = Statistic(counter=True, hourly=rows(totals, 3600)).by_slice(START, 20)
    assert powers[::4] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("sure", [False, True])
def test_a_counter_that_reports_hourly_makes_no_spikes(sure):
    fine = rows([n // 12 for n in range(37)], 300)
    counter = Statistic(counter=True, hourly=rows(range(4), 3600), fine=fine)
    assert counter.by_slice(START, 12, sure=sure).max() == pytest.approx(1.0)


def test_rows_that_are_read_again_replace_their_own_and_no_others():
    kept = Statistic(counter=False, hourly=rows([0, 1, 2, 3], 3600))
    later = Statistic(counter=False, hourly=rows([None, None, 7, None, 4], 3600))
    both = kept.overlaid(later)
    assert both.by_slice(START, 16)[::4].tolist() == [1, 7, 3, 4]
    assert len(both.hourly) == 5


def test_an_outage_and_its_catching_up_are_left_out():
    load = np.full(7 * 96, 0.5)
    load[200:400], load[400] = 0, 20
    assert forecast(START, without_outages(load), ZONE) == pytest.approx(0.5)


@pytest.mark.parametrize("hours", [4, 24])
def test_the_zeros_of_a_coarse_meter_are_no_outage(hours):
    hourly = np.tile([0.0] * (hours - 1) + [0.25 * hours], 7 * 24 // hours)
    assert without_outages(hourly.repeat(4)) == pytest.approx(0.25)


def test_an_inverter_may_sleep_at_night_but_not_by_day():
    solar = np.tile([NAN] * 32 + [2.0] * 32 + [NAN] * 32, 3)
    grid = 0.5 - np.nan_to_num(solar)
    solar[40:44] = NAN
    balance = Balance(grid=[[Term("grid")]], solar=[[Term("solar")]])
    load = balance.base_load({"grid": grid, "solar": solar}, 288)
    assert np.flatnonzero(np.isnan(load)).tolist() == [40, 41, 42, 43]
    assert load[np.isfinite(load)] == pytest.approx(0.5)
