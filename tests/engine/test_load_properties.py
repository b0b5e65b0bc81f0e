"""Whatever a pump, curtailable load or generator is told, it keeps its limits."""

from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.loadflex.engine.devices.loads.curtailable import (
    Curtailable,
    CurtailableLimits,
    CurtailableState,
)
from custom_components.loadflex.engine.devices.loads.generator import (
    Generator,
    GeneratorLimits,
    GeneratorState,
)
from custom_components.loadflex.engine.devices.loads.runtime import (
    RuntimeDevice,
    RuntimeLimits,
    RuntimeState,
)
from custom_components.loadflex.engine.model.daily import Period
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.leeway import Nudge
from custom_components.loadflex.engine.model.schedule import (
    Schedule,
    Step,
    energy_steps,
)
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Mode, Reason
from custom_components.loadflex.engine.planning.needs import Allocation
from custom_components.loadflex.engine.planning.outlook import Outlook

ZONE = ZoneInfo("Europe/Berlin")
SLACK = timedelta(seconds=30)


def minutes(least, most):
    return st.integers(least, most).map(lambda count: count * MINUTE)


# Each start is a day or so before a change of the clock.
starts = st.builds(
    lambda day, later: day + later,
    st.sampled_from(
        [datetime(2026, 3, 27, 12, tzinfo=UTC), datetime(2026, 10, 23, 12, tzinfo=UTC)]
    ),
    minutes(0, 1440),
)
windows = st.sampled_from(
    [
        (time(0), time(0)),
        (time(8), time(20)),
        (time(22, 10), time(6, 5)),
        (time(2, 30), time(12)),
    ]
).map(lambda ends: {"window_start": ends[0], "window_end": ends[1]})
steps = st.lists(st.tuples(minutes(1, 120), st.booleans()), max_size=4)
inputs = st.one_of(
    st.tuples(st.just("schedule"), st.tuples(minutes(0, 300), steps)),
    st.tuples(st.just("plan"), st.lists(st.booleans(), min_size=1, max_size=12)),
    st.tuples(
        st.just("nudge"),
        st.none()
        | st.builds(
            Nudge,
            st.sampled_from([-1.0, 0.0, 1.0]),
            st.sampled_from([Reason.POWER_LIMIT, Reason.SOLAR_SURPLUS]),
        ),
    ),
    st.tuples(st.just("power"), st.none() | st.floats(-3, 3)),
    st.tuples(
        st.just("mode"),
        st.sampled_from([Mode.OPTIMIZE, Mode.EXTERNAL, Mode.COST_PROFILE]),
    ),
    st.tuples(st.just("answer"), st.lists(st.booleans(), min_size=1, max_size=5)),
    st.tuples(st.sampled_from(["crash", "cancel", "unplanned"]), st.none()),
)


def stories(*more):
    return st.lists(
        st.tuples(minutes(0, 150), st.one_of(inputs, inputs, *more)),
        min_size=5,
        max_size=25,
    )


class Bench:
    """Obeys a device's commands, and notes when it had one."""

    def __init__(self, kind, state, now):
        self.kind, self.now = kind, now
        self.usual = 1.0 if kind is Curtailable else 0.0
        self.sign = -1 if kind is Generator else 1
        self.commanded = []
        self.kept_on = False
        self._build(state, self.usual)

    def _build(self, state, level):
        self.device = self.kind("id", ZONE, state, 1.0)
        self.device.keep_on = self.kept_on
        self.device.read_control(self.now, level, self.usual)
        self._obey()

    def _obey(self):
        for _ in range(4):
            level = 1 - self.usual if self.device.command else self.usual
            if level == self.device.level:
                return
            self.device.read_control(self.now, level, self.usual)
        pytest.fail("it switches back and forth")

    def wait(self, duration):
        end, device = self.now + duration, self.device
        while self.now < end:
            until = min(device.wake_at, end)
            assert until > self.now
            if device.command:
                assert device.window.is_open(self.now)
                assert device.window.is_open(until - timedelta(microseconds=1))
                assert not self.kept_on
                assert not device.hands_off
                goes_on = self.commanded and self.commanded[-1].end == self.now
                start = self.commanded.pop().start if goes_on else self.now
                self.commanded.append(Period(start, until))
            self.now = until
            device.advance(until)
            self._obey()

    def play(self, story):
        for pause, (name, value) in story:
            self.wait(pause)
            getattr(self, name)(value)
            self._obey()
            self.device.leeway(self.now)
            expected = self.device.expected
            assert expected is None or self.sign * expected.energy_kwh >= 0

    def schedule(self, value):
        later, parts = value
        steps = tuple(Step(each, self.sign * on * (each / HOUR)) for each, on in parts)
        with suppress(RefusedError):
            self.device.accept(self.now, Schedule(self.now + later, steps))

    def answer(self, choices):
        """Answer within the offer, which must be accepted."""
        if (offer := self.device.open_offer) is None or self.device.state.schedule:
            return
        energies = [
            each.min_kwh if choices[index % len(choices)] else each.max_kwh
            for index, each in enumerate(offer.slices)
        ]
        # No offer can state a generator's minimum run.
        free = self.kind is not Generator and len(choices) > 1
        start = offer.latest_start if choices[0] else offer.earliest_start
        schedule = Schedule(start, energy_steps(energies) if free else ())
        self.device.accept(self.now, schedule, answering=True)

    def plan(self, pattern):
        on = [pattern[index % len(pattern)] for index in range(96)]
        zeros = [0.0] * 96
        outlook = Outlook(
            now=self.now,
            buy=[0.9 if each else 0.1 for each in on],
            sell=zeros,
            estimated=[False] * 96,
            base_load_kw=zeros,
            solar_kw=zeros,
        )
        if self.device.need(outlook):
            allocation = Allocation(power_kw=[self.sign * each for each in on])
            self.device.follow(self.now, outlook, allocation)

    def nudge(self, nudge):
        self.device.nudge(self.now, nudge)

    def power(self, power_kw):
        self.device.read_power(self.now, power_kw)

    def mode(self, mode):
        self.device.set_limits(self.now, mode=mode)

    def limits(self, changes):
        self.device.set_limits(self.now, **changes)

    def keep_on(self, on):
        self.kept_on = on
        self.device.read_keep_on(self.now, on=on)

    def cancel(self, _):
        self.device.cancel_schedule(self.now)

    def unplanned(self, _):
        self.device.go_unplanned(self.now)

    def crash(self, _):
        state = self.device.state
        restored = type(state).from_dict(state.to_dict())
        assert restored == state
        self._build(restored, self.device.level)

    @property
    def finished(self):
        return [each for each in self.commanded if each.end < self.now]


@settings(max_examples=40)
@given(starts, windows, minutes(20, 400), minutes(1, 90), stories())
def test_a_pump_gets_its_minutes_in_whole_runs(start, window, daily, least, story):
    limits = RuntimeLimits(daily_runtime=daily, min_run_time=least, **window)
    bench = Bench(RuntimeDevice, RuntimeState(limits=limits), start)
    bench.play(story)
    bench.wait(DAY)
    for run in bench.finished:
        assert run.end - run.start >= min(least, daily) - SLACK
    for day in bench.device.window.periods(start, bench.now):
        if start <= day.start and day.end <= bench.now:
            parts = (
                min(r.end, day.end) - max(r.start, day.start) for r in bench.commanded
            )
            run = sum((max(each, timedelta()) for each in parts), timedelta())
            assert daily - SLACK <= run <= daily + least


@settings(max_examples=40)
@given(
    starts,
    windows,
    minutes(1, 90),
    minutes(1, 90),
    stories(
        st.tuples(
            st.just("limits"), st.fixed_dictionaries({"fuel_cost": st.floats(0, 1)})
        )
    ),
)
def test_a_generator_keeps_its_run_and_its_rest(start, window, least, rest, story):
    limits = GeneratorLimits(
        fuel_cost=0.5, min_run_time=least, min_rest_time=rest, **window
    )
    bench = Bench(Generator, GeneratorState(limits=limits), start)
    bench.play(story)
    bench.wait(2 * HOUR)
    for run in bench.finished:
        assert run.end - run.start >= least - SLACK
    for before, after in pairwise(bench.commanded):
        assert after.start - before.end >= rest
    bench.device.stop(bench.now)
    assert bench.device.command is None


@settings(max_examples=40)
@given(
    starts,
    windows,
    minutes(1, 180),
    minutes(1, 90),
    stories(
        st.tuples(st.just("keep_on"), st.booleans()),
        st.tuples(st.just("limits"), windows | st.just({"mode": Mode.OBSERVE})),
    ),
)
def test_a_curtailment_ends_in_time_and_is_followed_by_a_rest(
    start, window, longest, rest, story
):
    limits = CurtailableLimits(
        price_limit=0.5, max_curtailment=longest, min_rest_time=rest, **window
    )
    bench = Bench(Curtailable, CurtailableState(limits=limits), start)
    bench.play(story)
    bench.wait(4 * HOUR)
    began, ended = None, start - DAY
    for cut in bench.commanded:
        began = cut.start if cut.start - ended >= rest else began
        ended = cut.end
        assert ended - began <= longest
