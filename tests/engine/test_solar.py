"""The solar forecast's correction."""

from datetime import UTC, datetime
import json

import pytest

from benchmarks.solar import read, replay
from custom_components.loadflex.engine.learning.solar import (
    ProductionMeter,
    SolarLearner,
    SolarMemory,
    may_be_curtailed,
)
from custom_components.loadflex.engine.model.forecasts import slices_ahead
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE
from tests.shared import shared_path

START = datetime(2026, 6, 1, tzinfo=UTC)


def forecast(at):
    return 4.0 if 6 <= at.hour < 18 else 0.0


def taught(share, until, *, curtailed=lambda _: False):
    learner = SolarLearner(SolarMemory())
    for at in (START + index * SLICE for index in range((until - START) // SLICE)):
        learner.record(
            at, forecast(at) * share(at), forecast(at), curtailed=curtailed(at)
        )
    return learner


def corrected(learner, now):
    return learner.corrected(now, [forecast(at) for at in slices_ahead(now)])


def test_morning_shade_is_learned_and_the_afternoon_left_alone():
    now = START + 21 * DAY
    power = corrected(taught(lambda at: 0.5 if at.hour < 10 else 1, now), now)
    assert power[8 * 4] == pytest.approx(2, abs=0.3)
    assert (power[2 * 4], power[14 * 4]) == (0, 4)


def test_todays_error_fades():
    now = START + 10 * DAY + 10 * HOUR
    power = corrected(taught(lambda at: 0.25 if at > now - 9 * HOUR else 1, now), now)
    assert power[0] < 1.6 < power[4] < power[12] < power[28] < 4
    assert power[96] == pytest.approx(4, abs=0.01)


@pytest.mark.parametrize(
    ("share", "curtailed"),
    [
        pytest.param(lambda _: 0.3, True, id="at a known limit"),
        pytest.param(lambda _: 0.0, False, id="switched off"),
        pytest.param(lambda at: 1 if at.day % 3 else 0.3, False, id="unannounced"),
    ],
)
def test_curtailment_teaches_no_bias(share, curtailed):
    now = START + 14 * DAY
    assert corrected(taught(share, now, curtailed=lambda _: curtailed), now)[48] == 4


def test_a_bright_hour_promises_no_more_than_the_panels_gave():
    now = START + 10 * HOUR
    learner = taught(lambda _: 1.2, now)
    assert max(learner.corrected(now, [4.5] * 8)) == 4.8


def test_recent_days_stand_in_for_a_forecast_and_run_out():
    now = START + 7 * DAY
    learner = taught(lambda at: 0.1 if at.day == 7 else 1, now)
    assert learner.from_recent_days(now) == [forecast(at) for at in slices_ahead(now)]
    assert learner.from_recent_days(now + 30 * DAY) is None


def test_memory_is_bounded_and_survives_json():
    learner = taught(lambda _: 0.8, START + 40 * DAY)
    assert len(learner.memory) == 21 * 96
    stored = json.loads(json.dumps(learner.memory.to_dict()))
    assert SolarMemory.from_dict(stored) == learner.memory


def test_the_meter_weighs_by_time_and_skips_what_it_did_not_see():
    meter = ProductionMeter(START)
    readings = [(0, 3.0), (5, 0.0), (15, 2.0), (18, None), (45, 1.0), (600, 1.0)]
    ended = [each for m, kw in readings for each in meter.read(START + m * MINUTE, kw)]
    assert ended == [(START, pytest.approx(1.0), False)]


@pytest.mark.parametrize(
    ("grid", "limit", "costs", "expected"),
    [
        (-2.95, 3, False, True),
        (-1, 3, False, False),
        (0.02, 0, False, True),
        (1, 0, False, False),
        (0, None, False, False),
        (0, None, True, True),
        (-2, None, True, False),
        (None, None, True, True),
        (None, 3, False, False),
    ],
)
def test_when_an_inverter_may_be_holding_back(grid, limit, costs, expected):
    assert may_be_curtailed(grid, limit, export_costs=costs) is expected


def test_the_correction_helps_a_real_home():
    year = read(shared_path("data/home/load_pv/emhass-fr_30min_2024-2025.csv.gz"))
    errors, _ = replay(*({k: v for k, v in x.items() if k.month == 9} for x in year))
    for lead in (0, 1):
        raw, better = (errors[lead, each] for each in ("Uncorrected", "Corrected"))
        assert sum(map(abs, better)) < sum(map(abs, raw))
