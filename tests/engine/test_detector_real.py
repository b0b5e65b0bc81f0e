"""Starts and ends in measured traces."""

import pytest

from benchmarks.scoring import energy_kwh, fixed_rule, score
from benchmarks.traces import altered, every, labelled_machines, on_change
from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from tests.shared import shared_path


@pytest.fixture(scope="module")
def machines():
    return labelled_machines(shared_path("data/appliances"))


@pytest.mark.parametrize("days_apart", [False, True], ids=["in order", "each alone"])
def test_the_labelled_days(machines, days_apart):
    if days_apart:
        machines = [(kind, [day]) for kind, days in machines for day in days]
    result = score(machines)

    for tally in (result.starts, result.cuts):
        assert tally.in_time / result.runs >= 0.97
        assert tally.wrong == []
    assert result.extra == 0
    assert len(result.matches) == result.runs
    for day, span, (_, _, kwh) in result.matches:
        # A dryer's label includes the tumbling that is left out of its run.
        tail = 0.05 if "dryer" in day.name else 0.005
        assert kwh == pytest.approx(energy_kwh(day.readings, *span), abs=tail)


def test_the_scoring_finds_the_faults_of_the_fixed_rule(machines):
    result = score(machines, fixed_rule)
    assert (result.runs, result.starts.in_time) == (126, 93)
    assert len(result.starts.wrong) == 42


def test_one_reading_a_minute_gets_no_wrong_cut_and_splits_no_run(machines):
    result = score(machines, plug=every(60))
    assert result.cuts.wrong == []
    assert result.extra == 0
    assert result.starts.in_time / result.runs >= 0.85
    assert len(result.cuts.delays) / result.runs >= 0.9


@pytest.mark.parametrize(
    "plug",
    [on_change(5, 0.1), altered(scale=0.5), altered(standby=18, noise=2)],
    ids=["dead band", "half the power", "standby"],
)
def test_other_plugs_and_machines_get_no_wrong_cut(machines, plug):
    result = score(machines, plug=plug)
    assert result.cuts.wrong == []
    assert len(result.cuts.delays) / result.runs >= 0.95


def test_a_machine_of_unknown_type_gets_no_wrong_cut(machines):
    result = score([(ApplianceType.OTHER, days) for _, days in machines])
    assert result.cuts.wrong == []
    assert len(result.cuts.delays) / result.runs >= 0.9
