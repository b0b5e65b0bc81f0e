"""Whatever is done to a declared run, each part runs once, in order and in time."""

from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from itertools import pairwise
from random import Random

import pytest

from custom_components.loadflex.engine.devices.appliance.device import ApplianceState
from custom_components.loadflex.engine.devices.appliance.sequence import (
    SequenceAppliance,
)
from custom_components.loadflex.engine.devices.appliance.sequence_run import (
    REARM,
    SETTLE,
)
from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from custom_components.loadflex.engine.model.commands import RemoteStart
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.offer import OfferPart, OfferSlice
from custom_components.loadflex.engine.model.schedule import Schedule
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE, slices_in
from custom_components.loadflex.engine.model.status import Mode
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.problem import Problem
from custom_components.loadflex.engine.planning.simple import Market, plan_need

KIND = ApplianceType.WASHER_DRYER
BEGIN = datetime(2026, 6, 15, 10, 11, 7, tzinfo=UTC)
MODES = Mode.OPTIMIZE, Mode.EXTERNAL


def random_part(random, index):
    duration = random.choice([20, 45, 60, 100]) * MINUTE
    gap = random.choice([0, 10, 40, 180]) * MINUTE * bool(index)
    slices = (OfferSlice(0.2, 0.2),) * slices_in(duration)
    return OfferPart(slices=slices, duration=duration, max_gap=gap)


def plan(device, now, random):
    buy, none = [random.random() for _ in range(96)], [0.0] * 96
    outlook = Outlook(
        now=now, buy=buy, sell=buy, estimated=none, base_load_kw=none, solar_kw=none
    )
    if need := device.need(outlook):
        market = Market.of_home(Problem(outlook=outlook, needs={"a": need}))
        device.follow(now, outlook, plan_need(market, need))


def meddle(device, now, random, count):
    start = now + random.randrange(300) * MINUTE
    one = Schedule.of_parts({random.randrange(count): start})
    actions = [
        lambda: device.accept(now, one),
        lambda: device.accept(now, Schedule(start)),
        lambda: device.cancel_schedule(now),
        lambda: device.set_limits(now, mode=random.choice(MODES)),
        lambda: device.set_limits(now, max_start_delay=random.randrange(9) * HOUR),
        lambda: device.set_limits(now, use_quiet_hours=random.random() < 0.5),
        lambda: plan(device, now, random),
    ]
    with suppress(RefusedError):
        random.choice(actions * 6 + [lambda: device.reject(now)])()


@pytest.mark.parametrize("seed", range(20))
def test_the_gaps_and_the_deadline_hold(seed):
    random, now = Random(seed), BEGIN
    parts = tuple(random_part(random, i) for i in range(random.randint(1, 3)))
    latency = timedelta(seconds=random.choice([0, 45]))
    finish_by = now + random.randint(6, 10) * HOUR
    device = SequenceAppliance("a", UTC, ApplianceState.new(KIND), KIND)
    device.set_limits(
        now, mode=random.choice(MODES), quiet_start=time(15), quiet_end=time(16)
    )
    device.read_power(now, 0.0)
    device.declare(now, parts, latency, finish_by)
    plan(device, now, random)
    runs = []
    while device.state.job:
        assert now < finish_by + 3 * HOUR
        if device.command == RemoteStart(now=True):
            start = now + latency
            runs.append((start, start + parts[len(runs)].duration))
            device.read_control(now, on=True, by_person=False)
        moments = [device.wake_at, now + 20 * MINUTE, *(runs[-1] if runs else ())]
        now = min(each for each in moments if each and each > now)
        if random.random() < 0.1:
            state = ApplianceState.from_dict(device.state.to_dict())
            device = SequenceAppliance("a", UTC, state, KIND)
            device.restart(now)
        device.read_power(now, 0.8 * any(a <= now < b for a, b in runs))
        meddle(device, now, random, len(parts))
    assert len(runs) == len(parts)
    assert runs[-1][1] <= finish_by
    for part, (before, after) in zip(parts[1:], pairwise(runs), strict=True):
        longest = max(part.max_gap, SETTLE + REARM + latency)
        assert timedelta() <= after[0] - before[1] <= longest
