"""Whatever is thrown at a thermostatic device, its commands keep its limits."""

from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from hypothesis import given, seed, settings, strategies as st

from custom_components.loadflex.engine.devices.thermostatic import (
    Hardware,
    PlugThermostatic,
    SetpointThermostatic,
    Thermostat,
    ThermostaticLimits,
    ThermostaticState,
)
from custom_components.loadflex.engine.learning.thermal import (
    ThermalPrior,
    ThermostaticType,
)
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.leeway import Nudge
from custom_components.loadflex.engine.model.schedule import Schedule, Step
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Mode, Reason
from custom_components.loadflex.engine.planning.needs import Allocation

from .test_thermostatic_store import outlook

ZONE = ZoneInfo("Europe/Berlin")
START = datetime(2026, 10, 24, 18, 7, tzinfo=UTC)
WISH = 24.0


def minutes(least, most):
    return st.integers(least, most).map(lambda count: timedelta(minutes=count))


def event(name, *values):
    return st.tuples(st.just(name), *values)


ENERGY = st.builds(Step, minutes(1, 40), st.sampled_from([0.0, 0.0, 0.5]))
HELD = st.builds(Step, minutes(1, 90), st.none(), st.floats(21.5, 26.5))
EVENTS = st.one_of(
    event("wait", minutes(1, 20)),
    event("wait", minutes(20, 200)),
    event("schedule", minutes(0, 30), st.lists(ENERGY, min_size=1, max_size=3)),
    event("schedule", minutes(0, 30), st.lists(HELD, min_size=1, max_size=3)),
    event("plan", st.lists(st.booleans(), min_size=12, max_size=12)),
    event("measure", st.sampled_from([None, 21.0, 23.0, 24.0, 24.5, 25.0, 27.0])),
    event("nudge", st.sampled_from([None, Reason.POWER_LIMIT, Reason.SOLAR_SURPLUS])),
    event("limit", st.just("max_interruption_duration"), minutes(15, 60)),
    event("limit", st.just("min_interruption_distance"), minutes(15, 90)),
    event("limit", st.just("max_interruptions_per_day"), st.integers(0, 3)),
    event("limit", st.just("comfort_above"), st.floats(0, 2)),
    event("limit", st.just("window_end"), st.sampled_from([time(0), time(21, 3)])),
    event("limit", st.just("mode"), st.sampled_from([Mode.OPTIMIZE] * 3 + [*Mode])),
    event("restart"),
    event("run_now"),
)


class Watched:
    """An air conditioner, and an observer who sees only its commands."""

    def __init__(self, way, *, interruptions_only):
        self.way, self.interruptions_only = way, interruptions_only
        self.now, self.temperature, self.reported = START, WISH, START
        self.off_since = self.on_since = self.began = self.paused_until = None
        self.days = Counter()
        limits = ThermostaticLimits.safe_for(ThermostaticType.COOLING)
        self.start(ThermostaticState(limits=limits))

    def start(self, state):
        hardware = Hardware(
            prior=ThermalPrior(kind=ThermostaticType.COOLING),
            has_thermometer=self.way != "bare",
            runs_when_powered=self.way == "driven",
        )
        build = SetpointThermostatic if self.way == "setpoint" else PlugThermostatic
        self.device = device = build("cool", ZONE, state, hardware)
        device.restart(self.now)
        readings = device.learner.readings
        if self.way != "bare":
            readings.temperature = self.temperature
            readings.temperature_until = self.reported + 2 * HOUR
        if self.way == "setpoint":
            shown = Thermostat(on=True, setpoint=WISH)
            device.read_thermostat(self.now, shown)
        else:
            device.read_switch(self.now, on=True, owner_on=True, by_person=False)

    def wait(self, duration):
        end = self.now + duration
        while self.now < end:
            due = min(self.device.wake_at, end)
            assert due > self.now
            # The command stands until the device asks to be woken.
            self.now = due - timedelta(seconds=1)
            self.check()
            self.now = due
            self.device.advance(due)
            self.check()

    def schedule(self, delay, steps):
        if self.interruptions_only and steps[0].temperature is not None:
            return
        before = self.device.state.schedule
        try:
            self.device.accept(self.now, Schedule(self.now + delay, tuple(steps)))
        except RefusedError:
            assert self.device.state.schedule == before

    def plan(self, off):
        allocation = Allocation(power_kw=[1.0] * 96, off=off * 8)
        self.device.follow(self.now, outlook(self.now), allocation)

    def measure(self, value):
        if self.way != "bare":
            self.temperature, self.reported = value, self.now
            self.device.read_temperature(self.now, value, self.now)

    def nudge(self, reason):
        power = 9 * (reason is Reason.SOLAR_SURPLUS)
        self.device.nudge(self.now, reason and Nudge(power, reason))

    def limit(self, key, value):
        self.device.set_limits(self.now, **{key: value})

    def restart(self):
        self.start(ThermostaticState.from_dict(self.device.state.to_dict()))

    def run_now(self):
        with suppress(RefusedError):
            self.device.run_now(self.now)
            self.paused_until = self.now + 2 * HOUR

    def check(self):
        device, now = self.device, self.now
        limits, command = device.state.limits, device.command
        acts = limits.mode is not Mode.OBSERVE
        may_act = acts and device.window.is_open(now)
        assert may_act or command is None
        held = getattr(command, "temperature", WISH)
        assert WISH - limits.comfort_below <= held <= WISH + limits.comfort_above
        off = held > WISH or not getattr(command, "on", True)
        compressor = self.way != "setpoint"
        if off and not self.off_since:
            self.off_since = now
            if compressor and self.on_since:
                assert now - self.on_since >= 10 * MINUTE
            if self.interruptions_only:
                self.check_new_interruption(limits)
        elif self.off_since and not off:
            if compressor and may_act:
                assert now - self.off_since >= 5 * MINUTE
            self.off_since, self.on_since = None, now
        if not off or (compressor and now - self.off_since < 5 * MINUTE):
            return
        assert self.way in ("driven", "setpoint") or limits.max_interruptions_per_day
        assert self.way == "driven" or not self.paused_until or now >= self.paused_until
        if self.way != "bare":
            assert self.temperature is not None
            assert now < self.reported + 2 * HOUR
            assert self.temperature < (
                26 if compressor else 24.3 + limits.comfort_above
            )
        if self.interruptions_only:
            assert now - self.began <= limits.max_interruption_duration

    def check_new_interruption(self, limits):
        now = self.now
        far = (
            not self.on_since or now - self.on_since >= limits.min_interruption_distance
        )
        part = self.began and now - self.began < limits.max_interruption_duration
        if part and self.device.state.schedule:
            if far and self.device.state.interruptions.started == now:
                self.began = now
            return
        assert far
        self.began = now
        day = now.astimezone(ZONE).date()
        self.days[day] += 1
        assert self.days[day] <= limits.max_interruptions_per_day


@seed(3)
@settings(max_examples=250, deadline=None, database=None)
@given(
    st.sampled_from(["bare", "plug", "driven", "setpoint"]),
    st.booleans(),
    st.lists(EVENTS, min_size=15, max_size=40),
)
def test_no_limit_is_ever_broken(way, interruptions_only, events):
    watched = Watched(way, interruptions_only=interruptions_only and way != "driven")
    for name, *values in events:
        getattr(watched, name)(*values)
        watched.check()
