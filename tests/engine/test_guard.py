"""The guard on random homes, whose devices follow late behind a slow meter."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
import random

import pytest

from custom_components.loadflex.engine.devices.base import Role
from custom_components.loadflex.engine.devices.loads.runtime import (
    RuntimeLimits,
    RuntimeState,
)
from custom_components.loadflex.engine.guard.guard import FROZEN_AFTER, Guard
from custom_components.loadflex.engine.guard.shedding import DWELL
from custom_components.loadflex.engine.home import Home, HomeState
from custom_components.loadflex.engine.model.connection import Connection, PowerLimit
from custom_components.loadflex.engine.model.leeway import Harm, Leeway
from custom_components.loadflex.engine.model.meter import Meter
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Mode, Reason

NOON = datetime(2026, 6, 15, 12, tzinfo=UTC)
TICK = timedelta(seconds=10)


class Load:
    """Draws what it is planned or nudged to, one tick late."""

    role = Role.LOAD
    follows_home = has_outside_schedule = False
    command = next_start = nudged = None
    state = RuntimeState(limits=RuntimeLimits(mode=Mode.OPTIMIZE))

    def __init__(self, harm, most_kw, *, planned=True, stepless=False):
        self.harm, self.most_kw = harm, most_kw
        self.planned_kw = self.power_kw = most_kw * planned
        self.stepless_from_kw = most_kw / 3 if stepless else None
        self.nudges = []
        self.looks = 0

    @property
    def reason(self):
        return self.nudged.reason if self.nudged else Reason.NORMAL_OPERATION

    @property
    def wanted_kw(self):
        if self.reason is Reason.POWER_LIMIT:
            return min(self.nudged.power_kw, self.planned_kw)
        return self.nudged.power_kw if self.nudged else self.planned_kw

    def leeway(self, _now):
        self.looks += 1
        return Leeway(
            power_kw=self.power_kw,
            planned_kw=self.planned_kw,
            least_kw=0.0,
            most_kw=self.most_kw,
            harm=self.harm,
            stepless_from_kw=self.stepless_from_kw,
        )

    def nudge(self, now, nudge):
        self.nudged = nudge
        self.nudges.append((now, nudge))
        least_kw = self.stepless_from_kw or self.most_kw
        assert not self.wanted_kw or least_kw <= self.wanted_kw <= self.most_kw


class Site:
    def __init__(self, loads, every=1, **connection):
        self.loads, self.every = loads, every
        self.home = Home(HomeState(), {str(n): x for n, x in enumerate(loads)})
        self.home.connection, self.home.meter = Connection(**connection), Meter(UTC)
        self.guard = Guard(self.home)
        self.now, self.ticks, self.reported_at = NOON, 0, NOON

    def run(self, duration, other_kw, *, reports=True):
        """Return the grid's power at the end."""
        end, home, guard = self.now + duration, self.home, self.guard
        while self.now < end:
            grid_kw = other_kw + sum(each.power_kw for each in self.loads)
            for each in self.loads:
                each.power_kw = each.wanted_kw
            if reports and self.ticks % self.every == 0:
                home.grid_kw, self.reported_at = grid_kw, self.now
                home.meter.read(self.now, grid_kw)
                guard.step(self.now)
            elif guard.wake_at and guard.wake_at <= self.now:
                guard.step(self.now, self.reported_at)
            assert guard.wake_at is None or guard.wake_at > self.now
            self.now, self.ticks = self.now + TICK, self.ticks + 1
        return grid_kw


def random_loads(chance, **options):
    return [
        Load(harm, chance.uniform(0.5, 7), stepless=harm is Harm.CHARGING, **options)
        for harm in chance.choices(list(Harm)[1:-1], k=chance.randint(1, 6))
    ]


def assert_no_chatter(loads, shortest):
    for load in loads:
        for (given, nudge), (ended, after) in pairwise(load.nudges):
            if nudge and not after and load.stepless_from_kw is None:
                assert ended - given >= shortest


@pytest.mark.parametrize("seed", range(15))
def test_it_keeps_the_limit_without_chatter_and_hands_all_back(seed):
    chance = random.Random(seed)
    loads = random_loads(chance)
    limit_kw = sum(each.most_kw for each in loads) + 1
    site = Site(loads, chance.choice([1, 3, 6]), import_limit_kw=limit_kw)
    for _ in range(20):
        other_kw = chance.choice([0.5, chance.uniform(0, limit_kw * 1.1)])
        grid_kw = site.run(chance.randint(4, 12) * MINUTE, other_kw)
        assert grid_kw <= max(limit_kw, other_kw) + 0.06
    site.run(HOUR, 0.5)
    assert not site.guard.nudges
    assert_no_chatter(loads, DWELL)
    handed_back = [at for each in loads for at, nudge in each.nudges if not nudge]
    assert len(set(handed_back)) == len(handed_back)


@pytest.mark.parametrize("seed", range(15))
def test_nothing_is_shed_that_less_harm_could_have_spared(seed):
    chance = random.Random(seed)
    loads = random_loads(chance)
    total_kw = sum(each.most_kw for each in loads)
    over_kw = chance.uniform(0.1, total_kw)
    site = Site(loads, chance.choice([1, 6, 30]), import_limit_kw=total_kw)
    assert site.run(20 * MINUTE, over_kw) <= total_kw
    for load in loads:
        if load.nudges:
            assert sum(x.most_kw for x in loads if x.harm < load.harm) < over_kw + 0.1
    assert site.run(HOUR, over_kw) <= total_kw
    assert all(at < NOON + 45 * MINUTE for x in loads for at, _ in x.nudges)


@pytest.mark.parametrize("seed", range(10))
def test_the_months_peak_is_kept_where_the_rest_of_the_home_keeps_it(seed):
    chance = random.Random(seed)
    loads = random_loads(chance)
    peak_kw = sum(each.most_kw for each in loads) + 1
    site = Site(loads, peak_price=4)
    site.home.meter.advance(NOON)
    site.home.meter.state.peak_kw = peak_kw
    for _ in range(30):
        other_kw = chance.choice([0.5, chance.uniform(0, peak_kw * 0.6)])
        site.run(chance.randint(1, 12) * MINUTE, other_kw)
    assert any(each.nudges for each in loads)
    assert site.home.meter.peak_kw <= peak_kw * 1.03


@pytest.mark.parametrize("seed", range(10))
def test_the_sun_is_used_without_chatter_and_not_after_dark(seed):
    chance = random.Random(seed)
    loads = random_loads(chance, planned=False)
    site = Site(loads, chance.choice([1, 6]))
    for _ in range(40):
        site.run(chance.randint(1, 10) * MINUTE, chance.uniform(-12, 1))
    site.run(HOUR, -50)
    assert all(each.power_kw > each.most_kw - 0.5 for each in loads)
    site.run(HOUR / 2, 0.3)
    assert (site.guard.nudges, site.guard.wake_at) == ({}, None)
    assert_no_chatter(loads, 10 * MINUTE)


def test_a_frozen_meter_releases_all_but_what_an_operator_asked_for():
    car, boiler = Load(Harm.CHARGING, 11), Load(Harm.TEMPERATURE, 2)
    site = Site([car, boiler], import_limit_kw=10)
    site.home.state.power_limit = PowerLimit(limit_kw=4, start=NOON)
    site.run(MINUTE, 9)
    assert (car.power_kw, boiler.power_kw) == (0, 0)
    site.run(FROZEN_AFTER + MINUTE, 9, reports=False)
    assert (car.power_kw, boiler.power_kw) == (0, 2)


def test_a_clock_that_is_set_back_holds_nothing_for_longer():
    boiler = Load(Harm.TEMPERATURE, 2)
    site = Site([boiler], import_limit_kw=10)
    site.run(MINUTE, 9)
    site.now -= 5 * HOUR
    assert site.run(MINUTE, 9) == 9
    assert site.run(10 * MINUTE, 1) == 3


def test_readings_under_the_limit_ask_no_device_anything():
    boiler = Load(Harm.TEMPERATURE, 2)
    Site([boiler], import_limit_kw=10, peak_price=4).run(HOUR, 0.3)
    assert boiler.looks == 0
