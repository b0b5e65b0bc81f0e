"""One device that plans its own cycles against a cost profile."""

from dataclasses import replace
from datetime import UTC, time
from itertools import groupby
from statistics import fmean

import pytest

from benchmarks.fridge_fleet import START, Member, flat_profile, varying_profile
from benchmarks.fridge_twins import DutyCycle
from custom_components.loadflex.engine.devices.thermostatic import (
    CyclingThermostatic,
    Hardware,
    ThermostaticLimits,
    ThermostaticState,
)
from custom_components.loadflex.engine.learning.thermal import (
    ThermalPrior,
    ThermostaticType,
)
from custom_components.loadflex.engine.model.commands import Switch
from custom_components.loadflex.engine.model.leeway import Nudge
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Mode, Reason, Status
from custom_components.loadflex.engine.smartcode.profiles import CostProfile, CostStep
from custom_components.loadflex.engine.smartcode.thermal import Bounds, CycleMemory
from custom_components.loadflex.engine.smartcode.thermal.controller import (
    Controller,
    Errors,
    Rest,
    integrate,
)
from custom_components.loadflex.engine.smartcode.thermal.cycles import Cycle
from custom_components.loadflex.engine.smartcode.unit import Unit
from loadflex_cli.simulation.thermal import Room

USUAL = Cycle(off=40, on=20, upper=5, lower=4, peak=5.1, trough=3.8, rise=0.025)
BOUNDS = Bounds(floor=0, ceiling=9, thermostat=(4, 5), least_off=5, least_on=10)
ON_COURSE = Rest(START, 8, 4.2)
NO_ERRORS = Errors(0, 0)


def slope(sign, start=START):
    return CostProfile(start, tuple(CostStep(sign * x, MINUTE) for x in range(300)))


def planned(profile=None, *, rest=ON_COURSE, errors=NO_ERRORS, **bounds):
    """Return the minutes off and on of a plan's two cycles."""
    memory = CycleMemory(cycles=[USUAL] * 3, rises=[USUAL.rise])
    integrate(memory, errors)
    cost = (profile or flat_profile(1)).cost
    plan = Controller(memory, replace(BOUNDS, **bounds), cost).plan(rest, errors)
    off, *others = (x.duration / MINUTE for x in plan.load_plan(0.1).schedule.steps)
    return off + rest.elapsed, *others


def test_with_nothing_to_gain_it_plans_the_usual_cycle_twice():
    assert planned() == (40, 20, 40, 20)


def test_the_factor_runs_from_a_half_to_one_and_a_half():
    assert planned(slope(1), least_on=1)[:2] == (20, 10)
    assert planned(slope(-1))[:2] == (60, 30)


def test_a_degree_of_error_is_worth_both_gains():
    assert planned(errors=Errors(0, 1))[:2] == (40, 23)
    # 46 minutes are averaged with the forecast of 40, and the run is scaled alike.
    assert planned(errors=Errors(1, 0))[:2] == (43, round(20 * 43 / 46))


def test_the_forecast_counts_for_half_of_the_off_time():
    assert planned(rest=Rest(START, 8, 4.6))[:2] == (32, 16)


def test_a_plan_stays_a_degree_from_the_owners_limit():
    off, *_ = planned(slope(-1), ceiling=6.35)
    assert 48 <= off <= 50


def test_the_second_cycle_makes_up_for_the_first():
    dear_hour = CostProfile(START, (CostStep(9, HOUR), CostStep(1, DAY)))
    assert planned(dear_hour) == (60, 30, 37, 18)


class Kitchen:
    def __init__(self, profile=None, on=20, off=40, **options):
        cycle = DutyCycle("fridge", "fridge", on, off, 0.1)
        self.member, self.unit = Member(cycle, 1, 0, **options), Unit()
        self.device, self.twin = self.member.device, self.member.twin
        self.unit.broadcast(START, profile or varying_profile(3))
        self.member.join(self.unit)
        self.powers, self.temperatures, self.reasons = [], [], []

    @property
    def now(self):
        return START + len(self.powers) * MINUTE

    @property
    def plan(self):
        return self.unit.state.plans.get("fridge")

    def wait(self, minutes):
        for _ in range(minutes):
            self.member.report(minute := len(self.powers))
            self.reasons.append(self.device.reason)
            self.powers.append(self.member.live(minute))
            self.temperatures.append(self.twin.temperature)

    def until(self, condition):
        for _ in range(600):
            if condition():
                return
            self.wait(1)
        pytest.fail("it never happened")

    def committed(self):
        """Wait for a new plan, and return it."""
        last = self.plan
        self.until(lambda: self.plan not in (last, None))
        return self.device.service.plan

    def spells(self, *, on):
        runs = [(x, len(list(run))) for x, run in groupby(self.powers, bool)][1:-1]
        return [length for side, length in runs if side is on]


def test_it_learns_three_cycles_under_bang_bang_control_first():
    kitchen = Kitchen()
    kitchen.committed()
    assert kitchen.reasons[0] is Reason.LEARNING
    assert len(kitchen.spells(on=True)) in (3, 4)
    normal = kitchen.device.state.cycles.normal
    assert (normal.off, normal.on) == pytest.approx((40, 20), rel=0.25)
    assert normal.trough < normal.lower


def test_it_does_what_it_committed_to_whatever_is_broadcast():
    kitchen = Kitchen()
    for sign in (1, -1, 1, -1):
        plan = kitchen.committed()
        assert kitchen.plan.committed_until == plan.stop
        assert kitchen.device.next_start == plan.start
        kitchen.unit.broadcast(kitchen.now, slope(sign, kitchen.now))
        kitchen.until(lambda: kitchen.powers[-1])
        assert kitchen.now - MINUTE == plan.start
        kitchen.until(lambda: not kitchen.powers[-1])
        assert kitchen.now - MINUTE == plan.stop


def test_a_profile_of_its_own_breaks_the_commitment_until_the_compressor_runs():
    kitchen = Kitchen(flat_profile(1))

    def send(sign):
        kitchen.unit.send(kitchen.now, "fridge", slope(sign, kitchen.now))
        kitchen.device.break_commitment(kitchen.now)
        return kitchen.plan.committed_until

    usual = kitchen.committed().stop
    assert send(1) < usual < (late := send(-1))
    kitchen.until(lambda: kitchen.powers[-1])
    assert send(1) == late


def test_a_warm_load_trips_the_fail_safe_at_once_and_only_once():
    kitchen = Kitchen()
    kitchen.committed()
    kitchen.twin.warm(air=3.5, food=6)
    kitchen.wait(1)
    assert (kitchen.device.reason, kitchen.plan) == (Reason.FAIL_SAFE, None)
    assert kitchen.powers[-1] > 0
    kitchen.wait(24 * 60)
    assert [x for x, _ in groupby(kitchen.reasons)].count(Reason.FAIL_SAFE) == 1
    assert kitchen.committed()


@pytest.mark.parametrize(
    ("low", "high", "safe", "unsafe"),
    [(0, 9, 6.9, 7), (0, 9, 2.1, 2), (3, 6, 5.9, 6), (3, 6, 3.1, 3)],
)
def test_the_fail_safe_is_two_degrees_out_or_at_the_owners_limit(
    low, high, safe, unsafe
):
    kitchen = Kitchen()
    device = kitchen.device
    device.set_limits(START, min_temperature=low, max_temperature=high)
    kitchen.committed()
    device.read_temperature(kitchen.now, safe, kitchen.now)
    assert device.reason is Reason.COST_PROFILE
    device.read_temperature(kitchen.now, unsafe, kitchen.now)
    assert device.reason is Reason.FAIL_SAFE
    assert device.command == Switch(on=unsafe > 5)


def test_a_quick_compressor_keeps_its_least_times():
    kitchen = Kitchen(on=7, off=12)
    kitchen.wait(24 * 60)
    assert kitchen.plan
    assert min(kitchen.spells(on=True)) >= 10
    assert min(kitchen.spells(on=False)) >= 5


def test_the_controller_holds_the_temperature_when_the_cabinet_leaks_more():
    kitchen = Kitchen(flat_profile(3))
    kitchen.committed()
    kitchen.twin.leak *= 1.2
    kitchen.wait(48 * 60)
    assert Reason.FAIL_SAFE not in kitchen.reasons
    assert fmean(kitchen.temperatures[-600:]) == pytest.approx(4.5, abs=0.2)
    assert kitchen.device.state.cycles.lower_sum > 1


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        (lambda x, now: x.run_now(now), Reason.RUN_NOW),
        (lambda x, now: x.stop(now), Reason.DISABLED),
        (lambda x, now: x.advance(now + HOUR), Reason.SENSOR_UNAVAILABLE),
        (
            lambda x, now: x.read_switch(now, on=True, owner_on=True, by_person=True),
            Reason.CHANGED_BY_HAND,
        ),
        (
            lambda x, now: x.set_limits(
                now, window_start=time(22), window_end=time(23)
            ),
            Reason.OUTSIDE_WINDOW,
        ),
    ],
)
def test_whatever_outranks_the_plan_gives_power_and_withdraws_it(event, reason):
    kitchen = Kitchen()
    kitchen.committed()
    assert kitchen.device.command == Switch(on=False)
    event(kitchen.device, kitchen.now)
    assert (kitchen.device.reason, kitchen.plan) == (reason, None)
    assert kitchen.device.command != Switch(on=False)


def test_a_power_limit_breaks_the_commitment_and_a_surplus_is_not_offered_it():
    kitchen = Kitchen(flat_profile(1))
    kitchen.committed()
    assert kitchen.device.leeway(kitchen.now).most_kw == 0
    kitchen.until(lambda: all(kitchen.powers[-12:]))
    kitchen.device.nudge(kitchen.now, Nudge(power_kw=0, reason=Reason.POWER_LIMIT))
    assert (kitchen.device.command, kitchen.plan) == (Switch(on=False), None)


def test_it_runs_normally_when_the_profile_ends():
    kitchen = Kitchen(CostProfile(START, varying_profile(1).steps[:40]))
    kitchen.wait(10 * 60)
    assert kitchen.plan
    kitchen.wait(10 * 60)
    assert (kitchen.device.reason, kitchen.plan) == (Reason.NORMAL_OPERATION, None)
    assert (
        3.7 < min(kitchen.temperatures[-400:]) < max(kitchen.temperatures[-400:]) < 5.2
    )


def test_a_new_band_is_learned_anew():
    kitchen = Kitchen()
    kitchen.committed()
    kitchen.device.set_limits(kitchen.now, min_temperature=3)
    assert (kitchen.device.reason, kitchen.plan) == (Reason.LEARNING, None)


def test_a_plug_that_can_only_cut_delays_starts_and_never_stops_a_run():
    kitchen, cuts = Kitchen(runs_when_powered=False), 0
    for _ in range(36 * 60):
        was_cut = kitchen.device.state.cut
        kitchen.wait(1)
        if kitchen.device.state.cut and not was_cut:
            cuts += 1
            assert kitchen.device.status is Status.INTERRUPTED
            assert not kitchen.powers[-2]
    assert cuts > 5
    assert max(kitchen.spells(on=False)) > 50
    assert max(kitchen.temperatures) < 6.3


def test_a_plug_is_never_cut_where_no_interruptions_are_allowed():
    kitchen = Kitchen(runs_when_powered=False)
    kitchen.device.set_limits(START, max_interruptions_per_day=0)
    kitchen.wait(12 * 60)
    assert kitchen.device.state.switched_at is None


def test_a_heater_follows_the_cost_as_a_fridge_does():
    kind, profile = ThermostaticType.HEATING, varying_profile(3)
    limits = replace(ThermostaticLimits.safe_for(kind), mode=Mode.COST_PROFILE)
    hardware = Hardware(
        prior=ThermalPrior(kind=kind), has_thermometer=True, runs_when_powered=True
    )
    device = CyclingThermostatic(
        "room", UTC, ThermostaticState(limits=limits), hardware
    )
    device.unit.broadcast(START, profile)
    device.read_switch(START, on=True, owner_on=True, by_person=False)
    room, paid, temperatures = Room(setpoint=30, rated_kw=4), [], []
    for minute in range(3 * 24 * 60):
        now = START + minute * MINUTE
        device.read_temperature(now, room.temperature, now)
        assert device.reason is not Reason.FAIL_SAFE
        room.plug_on = device.command != Switch(on=False)
        if room.advance(MINUTE):
            paid.append(profile.level_at(now))
        temperatures.append(room.temperature)
    assert fmean(paid) < 0.8 * profile.mean
    assert fmean(temperatures) == pytest.approx(21, abs=0.3)
