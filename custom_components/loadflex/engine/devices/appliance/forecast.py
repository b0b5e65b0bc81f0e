"""When an appliance's run will be done, and what its holds move."""

from collections.abc import Sequence
from datetime import datetime

from ...model.daily import Period
from ...model.offer import OfferState
from ...model.schedule import Step
from ...model.slices import MINUTE, SLICE
from ...money.savings import Shift, shifts_of_run
from ..forecast import DeviceForecast, ForecastInputs
from .device import Appliance
from .job_state import WAITING, Job
from .sequence_run import REARM, SETTLE


def of_appliance(device: Appliance, home: ForecastInputs) -> DeviceForecast:
    """Return the forecast of the run that waits or is under way."""
    now = home.outlook.now
    if (job := device.state.job) is None:
        return DeviceForecast()
    deadline = device.finish_by(now)
    if (run := device.expected) is None:
        late = deadline is not None and now + device.profile.duration > deadline
        return DeviceForecast(deadline=deadline, at_risk=late)
    end = run.end
    if job.parts:
        shifts = _shifts_of_parts(job)
    else:
        profile, shifts = device.profile, []
        if job.awaits_power and not job.ran_from:
            end = now + run.duration
        # An offer is in whole slices, so take off the unused part of the last.
        end -= max(len(profile.mean_kwh) * SLICE - profile.duration, 0 * SLICE)
        if not job.disturbed and (holds := _holds(device, job, now)):
            steps = [Step(SLICE, each) for each in profile.mean_kwh]
            start = job.started_at or holds[0].start
            shifts = shifts_of_run(start, _by_minute(steps), holds)
    return DeviceForecast(
        done_by=end if end > now else None,
        deadline=deadline,
        at_risk=deadline is not None and max(end, now) > deadline,
        shifts=shifts,
    )


def _holds(device: Appliance, job: Job, now: datetime) -> list[Period]:
    """Return the periods in which it was held or paused, and will be."""
    coming = [Period(each.start, each.end) for each in job.pauses]
    if job.phase in WAITING:
        if (start := device.next_start) and start > now:
            coming.insert(0, Period(job.held_at or now, start))
    elif job.held_at:
        paused = coming and coming[0].start <= now
        coming.insert(0, Period(job.held_at, coming.pop(0).end if paused else now))
    return job.holds + coming


def _shifts_of_parts(job: Job) -> list[Shift]:
    """Return the energy moved by holding the parts that have not ended."""
    shifts: list[Shift] = []
    unheld = job.unheld_at
    for part in job.parts if job.holds or job.held_at else ():
        if unheld and part.start and part.state is not OfferState.DONE:
            held = Period(unheld, part.start - job.latency)
            if held.start < held.end:
                minutes = _by_minute(part.steps)
                shifts += shifts_of_run(unheld + job.latency, minutes, [held])
            unheld += part.duration + SETTLE + REARM + job.latency
    return shifts


def _by_minute(steps: Sequence[Step]) -> list[float]:
    energies: list[float] = []
    for step in steps:
        count = max(round(step.duration / MINUTE), 1)
        energies += [(step.energy_kwh or 0.0) / count] * count
    return energies
