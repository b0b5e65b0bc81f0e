"""What a pause takes out of a run's profile."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Final

from ...learning.programmes import LearnedRun
from ...model.daily import Period
from ...model.profile import Profile
from ...model.schedule import Schedule, Step
from ...model.slices import MINUTE, SLICE, SLICE_HOURS, slices_in

# With fewer learned runs than this, no power is promised for a pause.
FIRM_AFTER_RUNS: Final = 3
# Look this far either side, as a slice's mean hides when the heater stops.
_BLUR: Final = SLICE / 2


def expected_kw(profile: Profile, position: timedelta) -> float:
    """Return the mean power of a run that has worked for a time."""
    return _at(profile.mean_kwh, position // SLICE) / SLICE_HOURS


def firm_kw(
    profile: Profile, runs: Sequence[LearnedRun], first: timedelta, last: timedelta
) -> float:
    """Return the least power of any of some runs, between two running times."""
    if profile.runs < FIRM_AFTER_RUNS or not runs:
        return 0.0
    if any(run.minutes * MINUTE < last for run in runs):
        return 0.0
    least_kwh = min(
        min(
            _at(profile.mean_kwh, index) - _at(profile.spread_kwh, index),
            *(_at(run.slice_kwh, index) for run in runs),
        )
        for index in range(max((first - _BLUR) // SLICE, 0), slices_in(last + _BLUR))
    )
    return max(least_kwh, 0.0) / SLICE_HOURS


def with_gaps(run: Schedule, gaps: Iterable[Period]) -> Schedule:
    """Return a run that stands still in some periods, which come in order."""
    for gap in gaps:
        found = run.step_at(max(gap.start, run.start))
        if found is None or gap.end <= max(gap.start, run.start):
            continue
        start, step = found
        cut = max(gap.start, run.start)
        index = sum(each < start for each, _ in run.timed_steps())
        parts = (
            _part(step, cut - start),
            Step(gap.end - cut, 0.0),
            _part(step, start + step.duration - cut),
        )
        kept = (each for each in parts if each.duration)
        run = replace(run, steps=(*run.steps[:index], *kept, *run.steps[index + 1 :]))
    return run


def _part(step: Step, duration: timedelta) -> Step:
    return Step(duration, (step.energy_kwh or 0.0) * (duration / step.duration))


def _at(energies: Sequence[float], index: int) -> float:
    return energies[index] if index < len(energies) else 0.0
