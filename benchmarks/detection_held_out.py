"""Leave-one-machine-out cross-validation of the thresholds that prove a start."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from statistics import mean
from unittest.mock import patch

from benchmarks.scoring import Score, score
from benchmarks.traces import Day, every, on_change
from custom_components.loadflex.engine.learning import proof
from custom_components.loadflex.engine.model.appliance_type import ApplianceType

type Machine = tuple[ApplianceType, list[Day]]
type Scores = dict[int, Score]
"""One machine's, by the seconds between readings."""

PHASES = {5: (0, 3), 30: (0, 10, 20), 60: (0, 10, 20, 30, 40, 50)}
# None is shorter than a lone drain, which these days are too clean to punish.
SETTINGS: dict[str, dict[str, object]] = {
    "as shipped": {},
    "pump 130 s": {"PUMP_PROOF": timedelta(seconds=130)},
    "motor 95 s": {"MOTOR_PROOF": timedelta(seconds=95)},
    "filling 90 s": {"FILLING": timedelta(seconds=90)},
    "awake 1.5 W": {"AWAKE_KW": 0.0015},
    "awake 7 W": {"AWAKE_KW": 0.007},
}


def sampled(machine: Machine, seconds: int) -> list[Machine]:
    """Return a machine at each phase, without repeats, which most stacks drop."""

    def day_at(day: Day, phase: int) -> Day:
        readings = every(seconds, phase)(day.readings)
        return replace(day, readings=[*on_change(0, 0)(readings), readings[-1]])

    kind, days = machine
    return [(kind, [day_at(day, phase) for day in days]) for phase in PHASES[seconds]]


def under_each_setting(machine: Machine) -> dict[str, Scores]:
    """Return a machine's scores with each of the settings."""
    copies = {seconds: sampled(machine, seconds) for seconds in PHASES}
    results = {}
    for name, values in SETTINGS.items():
        with patch.dict(vars(proof), values):
            results[name] = {seconds: score(each) for seconds, each in copies.items()}
    return results


def merit(machines: Iterable[Scores]) -> tuple[int, float]:
    """Return what settings are ranked by: few wrong cuts, then many starts in time."""
    scores = [each for machine in machines for each in machine.values()]
    return (
        -sum(len(each.cuts.wrong) for each in scores),
        mean(each.starts.in_time / each.runs for each in scores),
    )


def held_out(machines: list[Machine]) -> list[tuple[str, Scores]]:
    """Return for each machine the setting that the others choose, and its scores."""
    results = [under_each_setting(machine) for machine in machines]
    chosen = []
    for own in results:
        others = [each for each in results if each is not own]
        merits = {name: merit(each[name] for each in others) for name in SETTINGS}
        best = max(merits, key=merits.__getitem__)
        chosen.append((best, own[best]))
    return chosen
