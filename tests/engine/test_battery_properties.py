"""Whatever a battery is told and shown, its commands keep its limits."""

from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
import json

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.loadflex.engine.devices.battery import (
    Battery,
    BatteryLimits,
    BatteryState,
    Force,
    Hardware,
    PowerRange,
)
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.leeway import Nudge
from custom_components.loadflex.engine.model.schedule import (
    Schedule,
    Step,
    energy_steps,
)
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Mode, Reason
from custom_components.loadflex.engine.model.validation import validated
from custom_components.loadflex.engine.planning.needs import Allocation
from custom_components.loadflex.engine.planning.outlook import Outlook

START = datetime(2026, 6, 15, 10, 3, tzinfo=UTC)
STEPLESS = PowerRange(0.01, 4.0)
RATED = {"capacity_kwh": 5.0, "charge_kw": 4.0, "discharge_kw": 4.0, "efficiency": 0.95}

ranges = st.sampled_from(
    [STEPLESS, STEPLESS, PowerRange(0.5, 3), PowerRange(4, 4), None]
)
hardwares = st.builds(
    lambda **parts: Hardware(**RATED, **parts),
    forced_charge=ranges,
    forced_discharge=ranges,
    can_hold=st.booleans(),
    follows_home=st.booleans(),
)
powers = st.integers(-50, 50).map(lambda each: each / 10)
shares = st.integers(0, 100).map(lambda each: each / 100)
limits = st.fixed_dictionaries(
    {},
    optional={
        "reserve": shares,
        "max_soc": shares,
        "allow_grid_charging": st.booleans(),
        "allow_grid_export": st.booleans(),
        "mode": st.sampled_from([Mode.OPTIMIZE, Mode.OPTIMIZE, *Mode]),
        "window_end": st.sampled_from([time(0), time(11, 7)]),
    },
)
inputs = st.one_of(
    st.tuples(st.just("read_soc"), st.one_of(shares, shares, st.none())),
    st.tuples(st.just("read_load"), st.one_of(powers, powers, st.none())),
    st.tuples(st.just("set_limits"), limits),
    st.tuples(st.just("plan"), st.lists(powers, min_size=6, max_size=6), powers),
    st.tuples(
        st.just("schedule"),
        st.integers(0, 20),
        st.lists(st.tuples(st.integers(1, 40), powers), max_size=3),
    ),
    st.tuples(
        st.just("nudge"),
        st.none()
        | st.builds(
            Nudge, powers, st.sampled_from([Reason.POWER_LIMIT, Reason.SOLAR_SURPLUS])
        ),
    ),
    st.tuples(st.sampled_from(["run_now", "restart", "touch"])),
)


class Bench:
    """Keeps its own account of the charge, from the commands alone."""

    def __init__(self, hardware, soc, **limits):
        self.hardware, self.now = hardware, START
        self.soc, self.kwh, self.load = soc, soc * 5, None
        self.load_since = self.touched = START - 3 * HOUR
        self._start(BatteryState(limits=BatteryLimits(**limits)))

    def _start(self, state):
        self.device = Battery("battery", UTC, state, self.hardware)
        self.device.restart(self.now)
        self.device.read_controls(self.now, self.hardware)
        self.device.read_soc(self.now, self.soc)

    @property
    def forced(self):
        return self.device.command.power_kw if self.device.command else 0.0

    def read_soc(self, soc):
        if soc not in (None, self.soc):
            self.kwh = soc * 5
        self.soc = soc
        self.device.read_soc(self.now, soc)

    def read_load(self, load):
        self.load, self.load_since = load, self.now
        self.meter()

    def meter(self):
        # Both sensors at once, as the settling time is there to make up for.
        self.device.advance(self.now)
        for _ in range(2):
            power = self.device.power_kw = self.forced
            self.device.read_grid(
                self.now, None if self.load is None else self.load + power
            )

    def set_limits(self, changes):
        self.device.set_limits(self.now, **changes)

    def plan(self, power_kw, load):
        outlook = Outlook(
            now=self.now,
            buy=[0.3] * 6,
            sell=[0.0] * 6,
            estimated=[False] * 6,
            base_load_kw=[load] * 6,
            solar_kw=[0.0] * 6,
        )
        if self.device.need(outlook):
            self.device.follow(self.now, outlook, Allocation(power_kw=power_kw))

    def schedule(self, delay, steps):
        steps = tuple(Step(length * MINUTE, kw * length / 60) for length, kw in steps)
        self.device.accept(self.now, Schedule(self.now + delay * MINUTE, steps))

    def nudge(self, nudge):
        self.device.nudge(self.now, nudge)

    def run_now(self):
        self.device.run_now(self.now)
        self.touched = START - 3 * HOUR

    def touch(self):
        self.device.read_controls(self.now, self.hardware, by_person=True)
        self.touched = self.now

    def restart(self):
        self.device.stop(self.now)
        assert self.device.command is None
        stored = json.loads(json.dumps(self.device.state.to_dict()))
        self._start(BatteryState.from_dict(stored))
        if self.soc is not None:
            self.kwh = self.soc * 5

    def wait(self, duration):
        end = self.now + duration
        while self.now < end:
            self.meter()
            assert self.device.wake_at > self.now
            until = min(end, self.device.wake_at)
            if self.device.command:
                self._check(self.forced, until)
            self.now = until
            self.device.advance(until)

    def _check(self, power, until):
        device, limits = self.device, self.device.state.limits
        assert self.soc is not None
        assert limits.mode is not Mode.OBSERVE
        assert device.window.is_open(self.now)
        assert device.window.is_open(until - timedelta.resolution)
        assert self.now >= self.touched + 2 * HOUR
        if power == 0:
            assert self.hardware.can_hold
            return
        least, most = self.hardware.forcible(power)
        assert least <= abs(power) <= most
        energy = power * ((until - self.now) / HOUR)
        self.kwh += energy * 0.95 if power > 0 else energy / 0.95
        if power > 0:
            assert self.kwh <= limits.max_soc * 5 + 0.005
        else:
            assert self.kwh >= limits.reserve * 5 - 0.005
        if not (limits.allow_grid_charging if power > 0 else limits.allow_grid_export):
            assert self.load is not None
            if until > self.load_since + MINUTE:
                assert (self.load + power) * power <= 1e-6


@settings(max_examples=250)
@given(
    hardwares,
    shares,
    st.booleans(),
    st.booleans(),
    st.lists(st.tuples(inputs, st.integers(0, 2400)), min_size=8, max_size=25),
)
def test_no_limit_is_ever_broken(hardware, soc, charging, export, story):
    bench = Bench(hardware, soc, allow_grid_charging=charging, allow_grid_export=export)
    for (name, *values), seconds in story:
        with suppress(RefusedError):
            getattr(bench, name)(*values)
        bench.wait(timedelta(seconds=seconds))
        bench.device.expected  # noqa: B018
        if leeway := bench.device.leeway(bench.now):
            assert -4 <= leeway.least_kw <= leeway.most_kw <= 4


@given(hardwares, shares, st.lists(shares, min_size=4, max_size=4))
def test_whatever_lies_inside_an_offer_is_taken_and_fits(hardware, soc, mix):
    bench = Bench(hardware, soc, allow_grid_export=True)
    if (offer := bench.device.open_offer) is None:
        return
    validated(offer, offer.baseline, START)
    energies = [
        each.min_kwh + share * (each.max_kwh - each.min_kwh)
        for each, share in zip(offer.slices, mix, strict=True)
    ]
    schedule = Schedule(offer.earliest_start, energy_steps(energies))
    bench.device.accept(START, schedule, answering=True)
    kwh = soc * 5
    for energy in energies:
        kwh += hardware.stored(energy)
        assert min(0.5, soc * 5) - 0.005 <= kwh <= 5.005


@pytest.fixture
def bench():
    forced = {"forced_charge": STEPLESS, "forced_discharge": STEPLESS, "can_hold": True}
    return Bench(Hardware(**RATED, **forced), 0.5, wear_cost=0.1)


def test_a_power_limit_outranks_a_schedule_and_yields_to_a_person(bench):
    bench.schedule(0, [(30, 3.0)])
    bench.nudge(Nudge(4.0, Reason.SOLAR_SURPLUS))
    assert bench.device.command == Force(3.0)
    bench.nudge(Nudge(1.0, Reason.POWER_LIMIT))
    leeway = bench.device.leeway(START)
    assert (leeway.power_kw, leeway.planned_kw, leeway.most_kw) == (1, 3, 4)
    bench.run_now()
    assert bench.device.command == Force(4.0)


def test_a_plan_that_matches_the_balance_is_left_to_the_battery(bench):
    bench.plan([-0.8, 0, 0, 0, 0, 0], 0.8)
    assert bench.device.command is None
    bench.wait(15 * MINUTE)
    assert bench.device.command == Force(0.0)
    bench.wait(MINUTE)
    bench.read_load(-1.0)
    assert (bench.device.command, bench.device.reason) == (None, Reason.SOLAR_SURPLUS)


def test_replanning_leaves_the_running_power_alone(bench):
    bench.plan([2.0] * 6, 0.5)
    bench.wait(MINUTE)
    bench.plan([0.0, 2.2, 0, 0, 0, 0], 0.5)
    assert bench.device.command == Force(2.0)
    bench.wait(15 * MINUTE)
    assert bench.device.command == Force(2.0)


def test_a_hold_books_what_self_consumption_would_have_spared(bench):
    bench.read_load(2.0)
    bench.schedule(0, [(12, 0.0)])
    bench.wait(12 * MINUTE)
    ((shift,),) = bench.device.shifts
    assert (shift.extra_kwh, shift.extra_cost) == pytest.approx((0.4, -0.04))
