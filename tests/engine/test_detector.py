"""Starts and ends in constructed traces, among them the bugs that peers have had."""

from datetime import UTC, datetime, timedelta
import json
from random import Random

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.loadflex.engine.learning.detector import (
    DetectorState,
    RunDetector,
)
from custom_components.loadflex.engine.learning.run import (
    RunFinished,
    RunResumed,
    RunStarted,
)
from custom_components.loadflex.engine.model.appliance_type import ApplianceType

T0 = datetime(2026, 3, 2, 12, tzinfo=UTC)
MIN, HOUR = 60, 3600
WASHER = ApplianceType.WASHING_MACHINE
DISHWASHER = ApplianceType.DISHWASHER
DRYER = ApplianceType.TUMBLE_DRYER
every_type = pytest.mark.parametrize("kind", ApplianceType)


def at(seconds):
    return T0 + timedelta(seconds=seconds)


class Machine:
    """A detector that is woken as it asks, and fed steps of watts and seconds."""

    def __init__(self, kind, *, timers=True):
        self.kind, self.timers = kind, timers
        self.state = DetectorState()
        self.detector = RunDetector(kind, self.state)
        self.now = T0
        self.events = []

    def play(self, *steps):
        for watts, seconds in steps:
            power = None if watts is None else watts / 1000
            self.events += self.detector.update(self.now, power)
            self.wait(seconds)
        return self

    def wait(self, seconds):
        until = self.now + timedelta(seconds=seconds)
        while self.timers and (wake := self.detector.wake_at) and wake <= until:
            assert wake > self.now
            self.now = wake
            self.events += self.detector.advance(wake)
        self.now = until

    def hold(self, *steps):
        self.detector.pause(self.now)
        self.play(*steps)
        assert self.detector.wake_at is None
        self.detector.resume(self.now)
        return self

    def restart(self, seconds):
        stored = json.dumps(self.state.to_dict(), allow_nan=False)
        self.state = DetectorState.from_dict(json.loads(stored))
        self.detector = RunDetector(self.kind, self.state)
        self.detector.lose_sight(self.now)
        self.now += timedelta(seconds=seconds)
        return self

    @property
    def fresh(self):
        return [each.fresh for each in self.events if isinstance(each, RunStarted)]

    @property
    def runs(self):
        return [each.run for each in self.events if isinstance(each, RunFinished)]

    @property
    def kinds(self):
        return [type(each) for each in self.events]


def turns(minutes, on=12, off=8):
    return [(150, on), (3, off)] * (minutes * MIN // (on + off))


WASH = [(2000, 15 * MIN), *turns(40), (450, 5 * MIN)]


@every_type
def test_a_plain_run_and_the_next(kind):
    machine = Machine(kind).play((0, 0), (2000, 90 * MIN), (0, 91 * MIN))

    assert machine.events[0] == RunStarted(at(20), T0, fresh=True)
    (run,) = machine.runs
    assert (run.start, run.end, run.whole) == (T0, at(90 * MIN), True)
    assert run.energy_kwh == pytest.approx(3)
    assert run.minute_kwh == pytest.approx([2 / 60] * 90)
    assert not machine.detector.running
    assert machine.detector.wake_at is None
    assert machine.play((2000, 20)).fresh == [True, True]


@every_type
def test_a_run_found_under_way_is_not_fresh_or_whole(kind):
    machine = Machine(kind).play((None, 30), (2000, 30 * MIN), (0, 2 * HOUR))
    assert machine.fresh == [False]
    assert not machine.runs[0].whole


@every_type
@pytest.mark.parametrize("blip", [(2800, 2), (60, 2 * MIN), (-900, HOUR), (9e9, HOUR)])
def test_a_glitch_or_a_lone_drain_is_no_run(kind, blip):
    assert Machine(kind).play((0, MIN), blip, (0, 3 * HOUR)).events == []


@every_type
def test_a_timer_ends_the_run_at_the_drop(kind):
    machine = Machine(kind).play((0, 0), (500, HOUR), (1, HOUR))
    assert [run.end for run in machine.runs] == [at(HOUR)]


@every_type
def test_the_last_value_holds_through_silence(kind):
    machine = Machine(kind).play((0, 0), (2000, 10 * MIN))
    assert machine.detector.advance(machine.now) == []
    assert machine.detector.working
    assert machine.detector.energy_kwh == pytest.approx(2 / 6)


@every_type
def test_an_outage_is_not_an_end_and_is_not_learned_from(kind):
    machine = Machine(kind).play((0, 0), (2000, HOUR), (None, 3 * MIN))
    machine.play((2000, 27 * MIN), (0, 2 * HOUR))
    assert machine.fresh == [True]
    assert [(run.end, run.whole) for run in machine.runs] == [(at(90 * MIN), False)]


ECO = [(2000, 20 * MIN), (70, 100 * MIN), (0.5, 100 * MIN), (30, MIN)]


@pytest.mark.parametrize("kind", [DISHWASHER, ApplianceType.OTHER])
def test_drying_and_the_pump_out_belong_to_the_first_ever_run(kind):
    machine = Machine(kind).play((0, 0), *ECO, (0.5, 5 * MIN))
    assert machine.kinds == [RunStarted, RunFinished]
    assert machine.runs[0].end == at(221 * MIN)
    assert len(machine.runs[0].minute_kwh) == 221


def test_short_programmes_do_not_cut_a_long_one_short():
    quick = [(2000, 30 * MIN), (0, 5 * HOUR)]
    machine = Machine(DISHWASHER).play((0, 0), *quick * 3, *ECO, (0, HOUR))
    assert [len(run.minute_kwh) for run in machine.runs] == [30, 30, 30, 221]


def test_a_known_programme_closes_sooner_and_a_late_pump_out_undoes_that():
    machine = Machine(DISHWASHER).play((0, 0), *ECO[:2], (0, 5 * HOUR))
    machine.play(*ECO[:2], (0.5, 30 * MIN))
    assert not machine.detector.running

    machine.play((0.5, 70 * MIN), (80, 3 * MIN), (0, 5 * HOUR), *ECO, (0, HOUR))
    assert machine.fresh == [True] * 3
    assert [len(run.minute_kwh) for run in machine.runs] == [120, 120, 221]


def test_a_pump_that_draws_little_keeps_the_run_open():
    machine = Machine(DISHWASHER).play((0, 0), (2000, 15 * MIN), (18, 80 * MIN))
    machine.play((2000, 15 * MIN), (0, 2 * HOUR))
    assert machine.kinds == [RunStarted, RunFinished]
    assert machine.runs[0].end == at(110 * MIN)


@every_type
@pytest.mark.parametrize("burst", [15, 20, 60], ids="{} s".format)
def test_anti_crease_tumbling_is_left_out(kind, burst):
    random = Random(0)
    machine = Machine(kind).play((0, 0), *WASH)
    for _ in range(80):
        rest = random.uniform(3 * MIN, 4 * MIN) - burst
        machine.play((random.uniform(2.4, 3), rest), (random.uniform(50, 145), burst))

    assert machine.kinds == [RunStarted, RunFinished]
    assert machine.runs[0].end == at(HOUR)


@pytest.mark.parametrize("low", [[(3, 9 * MIN)], turns(30, on=15, off=195)])
def test_low_power_before_a_spin_is_not_a_finish(low):
    machine = Machine(WASHER).play((0, 0), *WASH, *low, (450, 5 * MIN))
    end = machine.now
    assert machine.play((0, 10 * MIN)).kinds == [RunStarted, RunFinished]
    assert machine.runs[0].end == end


def test_a_soak_after_heating_is_not_a_finish():
    machine = Machine(WASHER).play((0, 0), (2000, 30 * MIN), (3, 30 * MIN), *WASH)
    assert machine.play((0, HOUR)).kinds == [RunStarted, RunFinished]


@every_type
@pytest.mark.parametrize("dwell", [10, MIN, 10 * MIN, 90 * MIN])
def test_a_delay_timer_and_standby_are_not_the_run(kind, dwell):
    timer = [(2, dwell), (20, dwell)] * (90 * MIN // dwell)
    machine = Machine(kind).play(*timer, *WASH, (3.4, 24 * HOUR))

    assert machine.fresh == [True]
    (run,) = machine.runs
    assert at(3 * HOUR - 3 * MIN) <= run.start <= at(3 * HOUR)
    assert run.end == at(4 * HOUR)
    machine.play((3.4, 0))
    assert machine.state.idle_kw == pytest.approx(0.0034)


@every_type
def test_a_high_standby_is_learned(kind):
    machine = Machine(kind).play((0, 0), (2000, HOUR), (30, 5 * HOUR))
    assert [run.end for run in machine.runs] == [at(HOUR)]

    machine.play((2000, HOUR), (30, HOUR))
    assert machine.fresh == [True, True]
    assert machine.runs[1].end == at(7 * HOUR)


@pytest.mark.parametrize(
    "gentle",
    [
        turns(8, on=8, off=110),
        [(150, 8), (3, 5 * MIN)],
        [(11, 2 * MIN), (3, 5 * MIN)],
    ],
    ids=["wool", "seldom", "slow plug"],
)
def test_a_wash_that_shows_itself_late_is_not_fresh(gentle):
    assert Machine(WASHER).play((0, MIN), *gentle, *WASH).fresh == [False]


@pytest.mark.parametrize(("fill", "drum", "proof"), [(MIN, 150, 3), (2 * MIN, 40, 12)])
def test_a_slow_plug_needs_one_turn_of_the_drum_after_filling(fill, drum, proof):
    machine = Machine(WASHER).play((0, MIN), (11, fill), (drum, MIN), (3, MIN))
    assert machine.fresh == [True]
    assert machine.events[0].detected_at == at(MIN + fill + proof)


@pytest.mark.parametrize(
    ("kind", "readings"),
    [
        (WASHER, [150, 4, 4]),
        (WASHER, [4, 4, 150]),
        (WASHER, [120, 160, 4]),
        (DISHWASHER, [64, 13, 15]),
        (DISHWASHER, [11, 70, 72]),
        (DISHWASHER, [3, 119, 117]),
        (DRYER, [300, 320, 340]),
    ],
)
def test_three_readings_a_minute_apart_show_a_start(kind, readings):
    machine = Machine(kind).play((0, HOUR), *((each, MIN) for each in readings[:2]))
    assert machine.play((readings[2], 15)).fresh == [True]


@every_type
@pytest.mark.parametrize("readings", [[150], [60, 55], [13, 64, 16], [11, 11, 11, 4]])
def test_a_slow_plug_does_not_stretch_a_blip_into_a_start(kind, readings):
    machine = Machine(kind).play((0, HOUR), *((each, MIN) for each in readings))
    assert machine.play((0, HOUR)).events == []


def test_filling_tells_a_wash_after_a_rinse_from_a_pump_out():
    rinse = (0, 0), (115, 12 * MIN), (2, 70 * MIN)
    assert Machine(DISHWASHER).play(*rinse, (115, 150), (2, HOUR)).fresh == [True]
    machine = Machine(DISHWASHER).play(*rinse, (64, 30), (15, 80), (115, 15))
    assert machine.fresh == [True, True]


@pytest.mark.parametrize(("between", "fresh"), [(0, [True, False]), (4, [True])])
def test_a_washer_that_was_switched_off_has_finished(between, fresh):
    seen = [(150, MIN), (4, MIN), (90, MIN)] * 15
    machine = Machine(WASHER).play((0, 0), (2000, 15 * MIN), *seen, (between, 13 * MIN))
    assert machine.play(*seen).fresh == fresh


@pytest.mark.parametrize(("gap", "fresh"), [(30, True), (2 * MIN, True), (600, False)])
def test_a_start_may_be_as_old_as_the_plugs_gap(gap, fresh):
    machine = Machine(DISHWASHER).play(*[(0.4, gap), (0.6, gap)] * 3, (2000, MIN))
    assert machine.state.reporting.gap == timedelta(seconds=gap)
    assert machine.fresh == [fresh]


def test_a_plug_that_also_reports_on_change_has_no_gap():
    machine = Machine(DISHWASHER).play(*[(0.4, 600), (0.6, 600)] * 3, (0.4, 200))
    assert machine.play((2000, MIN)).fresh == [True]
    assert not machine.state.reporting.gap


@pytest.mark.parametrize(("echo", "resumed"), [(False, True), (True, False)])
def test_a_repeat_after_a_cut_is_a_sign_of_life_unless_it_came_while_off(echo, resumed):
    machine = Machine(DRYER).play((0, 0), (2000, 30))
    machine.detector.pause(machine.now)
    machine.state.reporting.note_switch(machine.now, on=False)
    machine.wait(MIN)
    if echo:
        machine.detector.repeat(machine.now)
    machine.detector.resume(machine.now)
    machine.detector.repeat(machine.now)
    machine.wait(MIN)
    assert (RunResumed in machine.kinds) is resumed


def test_a_drain_that_a_plug_averages_is_no_run():
    machine = Machine(WASHER).play((0, MIN), (16, MIN), (64, MIN), (0, HOUR))
    assert machine.events == []


def test_a_slow_plug_that_misses_the_drum_does_not_split_the_wash():
    seen = [(150, MIN), (90, MIN)] * 20
    machine = Machine(WASHER).play((0, 0), (2000, 15 * MIN), *seen, (3, 15 * MIN))
    assert machine.play(*seen, (0, HOUR)).kinds == [RunStarted, RunFinished]
    assert not machine.runs[0].whole


def test_a_quick_plug_tells_the_next_wash_from_a_pause():
    machine = Machine(WASHER).play((0, 0), *WASH, (3, 15 * MIN), *WASH, (0, HOUR))
    assert machine.fresh == [True, True]
    assert [run.whole for run in machine.runs] == [True, True]


def test_a_faint_last_drain_belongs_to_the_run():
    machine = Machine(DISHWASHER).play((0, 0), (2000, HOUR), (2, 4 * MIN), (17, MIN))
    assert [run.end for run in machine.play((0, 2 * HOUR)).runs] == [at(65 * MIN)]


@pytest.mark.parametrize(("minutes", "fresh"), [(35, False), (50, True)])
def test_a_new_load_closes_the_last_run(minutes, fresh):
    machine = Machine(DISHWASHER).play((0, 0), *ECO[:2], (0, minutes * MIN), (2000, 0))
    start = machine.now
    finished, started = machine.detector.advance(start + timedelta(minutes=1))
    assert finished.run.end == at(2 * HOUR)
    assert started == RunStarted(start + timedelta(seconds=20), start, fresh)


@every_type
@pytest.mark.parametrize("dead", [3 * MIN, 9 * HOUR])
def test_the_rise_after_a_release_is_the_same_run(kind, dead):
    machine = Machine(kind).play((0, 0), (2000, 30)).hold((0, 2 * HOUR))
    assert machine.play((5, dead)).kinds == [RunStarted]

    machine.play((2000, HOUR - 30), (0, 2 * HOUR))
    assert machine.kinds == [RunStarted, RunResumed, RunFinished]
    assert machine.events[1].at == at(30 + 2 * HOUR + dead + 20)
    assert machine.runs[0].minute_kwh == pytest.approx([2 / 60] * 60)
    assert machine.runs[0].whole


@pytest.mark.parametrize("during", [[(2000, MIN)], [(1990, 5), (None, 2 * HOUR)]])
def test_a_value_from_before_the_cut_is_no_sign_of_life(during):
    machine = Machine(DRYER).play((0, 0), (2000, 30)).hold(*during)
    assert machine.play((during[0][0], HOUR)).kinds == [RunStarted]
    assert machine.play((2010, 20)).kinds == [RunStarted, RunResumed]


def test_a_rise_that_is_reported_before_the_switch_counts():
    machine = Machine(DRYER).play((0, 0), (2000, 30)).hold((0, HOUR), (2000, 1))
    machine.wait(20)
    assert machine.kinds == [RunStarted, RunResumed]


def test_an_abandoned_run_gives_no_event_and_the_next_is_fresh():
    machine = Machine(DRYER).play((0, 0), (2000, 30)).hold((0, HOUR)).play((1, HOUR))
    machine.detector.abandon(machine.now)
    assert not machine.detector.running
    assert machine.play((1, MIN), (2000, MIN)).kinds == [RunStarted, RunStarted]
    assert machine.fresh == [True, True]


@every_type
@pytest.mark.parametrize(("down", "whole"), [(35, True), (20 * MIN, False)])
def test_a_run_goes_on_after_a_restart(kind, down, whole):
    machine = Machine(kind).play((0, 0), *WASH[:9]).restart(down)
    machine.play((3, 10), *WASH, (0, 3 * HOUR))
    assert machine.kinds == [RunStarted, RunFinished]
    assert machine.runs[0].whole is whole


def test_a_hold_outlasts_a_restart():
    machine = Machine(WASHER).play((0, 0), (2000, MIN))
    machine.detector.pause(machine.now)
    machine.play((0, HOUR)).restart(8 * HOUR).hold((0, HOUR)).play(*WASH, (0, HOUR))
    assert machine.kinds == [RunStarted, RunResumed, RunFinished]
    assert len(machine.runs[0].minute_kwh) == 61
    assert machine.runs[0].whole


def test_a_state_stored_in_a_lull_does_not_end_the_run():
    machine = Machine(WASHER).play((0, 0), *WASH, (3, 0))
    machine.now += timedelta(minutes=12)
    assert machine.restart(5).play((3, 5), *turns(10)).kinds == [RunStarted]


@pytest.mark.parametrize(
    ("down", "idle", "fresh"),
    [(5, [], False), (5, [(0, 1)], True), (HOUR, [(3, MIN)], False)],
)
def test_a_run_that_may_have_begun_unseen_is_not_fresh(down, idle, fresh):
    machine = Machine(WASHER).play((0, HOUR)).restart(down)
    assert machine.play(*idle, *WASH).fresh == [fresh]


def test_a_run_that_ended_days_ago_is_closed_where_it_was_last_seen():
    machine = Machine(WASHER).play((0, 0), (2000, HOUR)).restart(72 * HOUR)
    machine.play((0, HOUR), (2000, MIN))
    assert [(run.end, run.whole) for run in machine.runs] == [(at(HOUR), False)]
    assert machine.fresh == [True, True]


def test_a_stuck_sensor_leaves_the_state_bounded():
    machine = Machine(DRYER).play((0, 0), (2000, 400 * 24 * HOUR), (0, 0))
    assert len(json.dumps(machine.state.to_dict())) < 100_000
    machine.wait(HOUR)
    assert not machine.runs[0].whole


def test_turns_of_the_drum_do_not_move_the_timer():
    machine = Machine(WASHER).play((0, 0), *WASH[:3])
    wakes = {machine.play(step).detector.wake_at for step in turns(30)}
    assert len(wakes) < 15


WATTS = st.sampled_from([None, -5, 0, 3, 15, 30, 150, 2000, 1e9, float("nan")])
SECONDS = st.sampled_from([0, 0.3, 10, 25, 70, 200, 700, HOUR, 7 * HOUR])


@settings(max_examples=200)
@given(st.sampled_from(ApplianceType), st.lists(st.tuples(WATTS, SECONDS), max_size=40))
def test_a_replay_finds_what_the_timers_find(kind, steps):
    live = Machine(kind).play(*steps, (0, 4 * HOUR), (0, 0))
    replay = Machine(kind, timers=False).play(*steps, (0, 4 * HOUR), (0, 0))

    assert live.kinds == [RunStarted, RunFinished] * len(live.runs)
    assert live.fresh == replay.fresh
    for run, other in zip(live.runs, replay.runs, strict=True):
        assert (run.detected_at, run.end) == (other.detected_at, other.end)
        assert run.start <= run.detected_at <= run.end
        assert run.energy_kwh == pytest.approx(other.energy_kwh)
        assert not run.whole or sum(run.minute_kwh) == pytest.approx(run.energy_kwh)


CALLS = st.sampled_from(["pause", "resume", "abandon", "lose_sight", "advance"])


@settings(max_examples=200)
@given(
    st.sampled_from(ApplianceType),
    st.lists(st.tuples(WATTS | CALLS, SECONDS | st.just(-2)), max_size=40),
)
def test_any_calls_leave_a_state_that_can_be_stored_and_a_timer_ahead(kind, steps):
    state = DetectorState()
    detector, now = RunDetector(kind, state), T0
    for step, seconds in steps:
        now += timedelta(seconds=seconds)
        detector.advance(now)
        if isinstance(step, str):
            getattr(detector, step)(now)
        else:
            detector.update(now, step and step / 1000)
        assert detector.wake_at is None or detector.wake_at > now
    stored = json.dumps(state.to_dict(), allow_nan=False)
    assert DetectorState.from_dict(json.loads(stored)) == state
