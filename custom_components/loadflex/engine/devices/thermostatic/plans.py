"""A thermostatic device's need for the planner, and the plan made from the answer."""

from collections.abc import Sequence
from datetime import tzinfo
from itertools import groupby, pairwise
from statistics import fmean
from typing import Final

from ...model.agenda import Appointment, Doing, joined
from ...model.daily import Period
from ...model.schedule import Schedule, Source, Step
from ...model.slices import MINUTE, SLICE, slices_in
from ...planning.needs import Allocation, InterruptionNeed, ThermalNeed
from ...planning.outlook import Outlook
from .band import Band
from .interruptions import LATE_TIMER, InterruptionLog, is_off
from .learner import Learner
from .limits import ThermostaticLimits
from .rebound import shares_of

_MIN_GAIN: Final = 0.002
_DEAR_ABOVE_MEAN: Final = 0.02
_RECOVERY_SLICES: Final = 8
_NEGLIGIBLE_DUTY: Final = 0.05
_ON_KWH: Final = 1.0


def overlaps(outlook: Outlook, periods: Sequence[Period]) -> list[bool]:
    """Return for each slice whether it touches any of some periods."""
    return [
        any(each.start < end and start < each.end for each in periods)
        for start, end in pairwise(outlook.edges)
    ]


def interruption_need(  # noqa: PLR0913
    outlook: Outlook,
    limits: ThermostaticLimits,
    zone: tzinfo,
    *,
    log: InterruptionLog,
    fixed: Sequence[Period],
    free: Sequence[bool],
    expected_kw: Sequence[float],
    full_kw: float,
) -> InterruptionNeed:
    """Return a need for the interruptions still allowed beside the fixed ones."""
    distance, edges = limits.min_interruption_distance, outlook.edges
    near = [Period(each.start - distance, each.end + distance) for each in fixed]
    if free_from := log.free_from(limits):
        near.append(Period(outlook.now - SLICE, free_from - LATE_TIMER))
    allowed = [
        is_free and not is_near
        for is_free, is_near in zip(free, overlaps(outlook, near), strict=True)
    ]
    # Don't spend one of the day's interruptions on part of a slice.
    allowed[0] &= edges[1] - edges[0] >= SLICE - MINUTE
    days = [edge.astimezone(zone).date() for edge in edges[:-1]]
    coming = [
        each.start.astimezone(zone).date() for each in fixed if each.start > outlook.now
    ]
    longest = limits.max_interruption_duration // SLICE
    return InterruptionNeed(
        expected_kw=expected_kw,
        allowed=allowed,
        max_length=longest,
        distance=slices_in(distance),
        day=[(day - days[0]).days for day in days],
        per_day=[
            max(
                limits.max_interruptions_per_day
                - log.count_on(day)
                - coming.count(day),
                0,
            )
            for day in sorted(set(days))
        ],
        rebound=shares_of(expected_kw, full_kw, longest),
        min_gain=_MIN_GAIN,
    )


def interruption_plan(outlook: Outlook, off: Sequence[bool]) -> Schedule:
    """Return a plan that is off in some slices."""
    return _merged(outlook, [(0.0 if each else _ON_KWH, None) for each in off])


def dear_slices(outlook: Outlook) -> list[bool]:
    """Return where coasting is allowed: in dear slices, and while it recovers.

    Anywhere else the planner would save by simply keeping the home colder.
    """
    mean = fmean(outlook.buy)
    dear = [price - mean > _DEAR_ABOVE_MEAN * abs(mean) + 1e-9 for price in outlook.buy]
    return [
        any(dear[max(index - _RECOVERY_SLICES, 0) : index + 1])
        for index in range(len(dear))
    ]


def thermal_need(
    outlook: Outlook, learner: Learner, band: Band, free: Sequence[bool], swing: float
) -> ThermalNeed:
    """Return a need to store heat. Outside free slices it holds its usual level."""
    readings, dynamics = learner.readings, learner.dynamics(outlook)
    ends = [
        sorted(
            (
                band.empty if is_free and dear else band.usual,
                band.full if is_free else band.usual,
            )
        )
        for is_free, dear in zip(free, dear_slices(outlook), strict=True)
    ]
    # No plan could stay inside a band of zero width.
    slack = swing / 4
    return ThermalNeed(
        power_kw=learner.working_kw,
        temperature=band.usual
        if readings.temperature is None
        else readings.temperature,
        keep=dynamics.keep,
        gain=dynamics.gain,
        drift=dynamics.drift,
        low=[min(low, high - slack) if band.cools else low for low, high in ends],
        high=[high if band.cools else max(high, low + slack) for low, high in ends],
        modulates=True,
        final=band.usual,
    )


def thermal_plan(
    outlook: Outlook,
    allocation: Allocation,
    band: Band,
    working_kw: float,
    swing: float,
) -> Schedule:
    """Return the temperatures to hold. A long coast or boost is a single setting."""
    duties = (power / working_kw for power in allocation.power_kw)
    efforts = [
        (duty > 1 - _NEGLIGIBLE_DUTY) - (duty < _NEGLIGIBLE_DUTY) for duty in duties
    ]
    values: list[tuple[float | None, float | None]] = []
    for effort, run in groupby(
        zip(efforts, allocation.level or (), strict=False), key=lambda each: each[0]
    ):
        levels = [level for _, level in run]
        for level in [levels[-1]] * len(levels) if effort else levels:
            apart = band.beyond(band.clip(level), band.usual)
            # Coasting down to the usual temperature, or up to it, needs no steering.
            if abs(apart) <= swing / 2 or apart * effort < 0:
                values.append((_ON_KWH, None))
            else:
                values.append((None, band.clip(round(level / swing) * swing)))
    return _merged(outlook, values)


def appointments(schedule: Schedule | None, band: Band | None) -> list[Appointment]:
    """Return the spells in which a schedule departs from normal operation."""
    found = []
    for start, step in schedule.timed_steps() if schedule else ():
        apart = -1.0 if is_off(step) else 0.0
        if band and step.temperature is not None:
            apart = band.beyond(step.temperature, band.usual)
        if apart:
            doing = Doing.BOOSTS if apart > 0 else Doing.PAUSES
            found.append(Appointment(start, start + step.duration, doing))
    return joined(found)


def _merged(
    outlook: Outlook, values: Sequence[tuple[float | None, float | None]]
) -> Schedule:
    steps, first = [], 0
    for value, run in groupby(values):
        end = first + len(list(run))
        steps.append(Step(outlook.edges[end] - outlook.edges[first], *value))
        first = end
    return Schedule(outlook.now, tuple(steps), Source.PLANNER)
