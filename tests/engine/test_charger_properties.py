"""A charger keeps its limits, whatever it is told."""

from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from random import Random

from hypothesis import given, seed, settings, strategies as st
import pytest

from custom_components.loadflex.engine.devices.charger import (
    Charger,
    ChargerLimits,
    ChargerState,
    Hardware,
)
from custom_components.loadflex.engine.devices.charger.curve import Demand
from custom_components.loadflex.engine.devices.charger.terms import ChargeTerms
from custom_components.loadflex.engine.model.daily import DailyWindow, next_occurrence
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.leeway import Nudge
from custom_components.loadflex.engine.model.schedule import (
    Schedule,
    Step,
    energy_steps,
)
from custom_components.loadflex.engine.model.slices import (
    HOUR,
    MINUTE,
    SLICE,
    next_boundary,
)
from custom_components.loadflex.engine.model.status import Mode, Reason
from custom_components.loadflex.engine.model.validation import validated
from custom_components.loadflex.engine.planning.needs import Allocation, RunNeed
from custom_components.loadflex.engine.planning.outlook import Outlook

START = datetime(2026, 6, 15, 22, 7, tzinfo=UTC)
WHOLE_KWH = 30 / 0.95
SWITCH = Hardware(max_kw=11, capacity_kwh=30, has_soc=True)
AMPS = Hardware(max_kw=11, min_kw=4.14, step_kw=0.69, capacity_kwh=30, has_soc=True)
SIGNED = Hardware(max_kw=11, min_kw=1, discharge_kw=7, capacity_kwh=30, has_soc=True)


@pytest.mark.parametrize(("efficiency", "minutes"), [(1, 483), (0.95, 509)])
def test_the_taper(efficiency, minutes):
    demand = Demand.of_battery(11, 58 / efficiency, 0.01, 1.0)
    assert round(demand.duration / MINUTE) == minutes
    assert sum(demand.slices()) == pytest.approx(0.985 * 58 / efficiency)
    assert Demand.of_battery(11, 58, 0.995, 1.0).missing_kwh == 0


class Garage:
    """An exact car, which sees nothing of the charger but its commands."""

    def __init__(self, hardware, soc, *, split):
        self.hardware, self.soc, self.now = hardware, soc, START
        self.by_hand = None
        self.shows_soc = True
        self.paused = timedelta()
        limits = ChargerLimits(use_ready_by=split, ready_by=time(4))
        self.load(ChargerState(limits=limits, plugged_in=False))
        self.deadline = next_occurrence(START, time(4), UTC)

    def load(self, state):
        self.device = device = Charger("car", UTC, state, self.hardware)
        device.restart(self.now)
        off = self.by_hand is False
        device.read_control(self.now, on=not off, by_person=False, claimed=False)
        device.read_soc(self.now, self.soc)
        device.read_plug(self.now, plugged_in=True)

    @property
    def limits(self):
        return self.device.state.limits

    @property
    def demand(self):
        return Demand.of_battery(11, WHOLE_KWH, self.soc, self.limits.target_soc)

    def wait(self, duration):
        end = self.now + duration
        while self.now < end:
            device = self.device
            device.read_power(self.now, self.flow(MINUTE / 600)[1])
            assert device.wake_at > self.now
            span = min(end, device.wake_at) - self.now
            limit, power = self.flow(span)
            device.read_power(self.now, power)
            if self.flow(span)[0] != limit or device.wake_at < self.now + span:
                span = min(span, MINUTE / 60)
                limit, power = self.flow(span)
            before = self.soc
            energy = power * (span / HOUR)
            self.soc += (energy if energy > 0 else energy / 0.95**2) / WHOLE_KWH
            self.check(limit, before, span)
            self.now += span
            device.read_soc(self.now, self.soc if self.shows_soc else None)

    def flow(self, span):
        limit = self.device.command and self.device.command.power_kw
        if self.by_hand is False or limit == 0:
            return limit, 0.0
        if limit and limit < 0:
            return limit, limit
        most = Demand.of_battery(11, WHOLE_KWH, self.soc, 1.0).taken_in(span / HOUR)
        return limit, min(limit or 11, most / (span / HOUR))

    def check(self, limit, before, span):
        limits, hardware, command = self.limits, self.hardware, self.device.command
        window = DailyWindow(limits.window_start, limits.window_end, UTC)
        free = limits.mode is Mode.OBSERVE or not window.is_open(self.now)
        if limits.mode is Mode.OBSERVE or self.by_hand is False:
            assert command is None
        elif free:
            assert limit is None
        if self.by_hand is True and before < 0.99:
            assert limit is None
        if limit and limit < 0:
            assert -limit <= hardware.discharge_kw
            assert self.soc >= limits.min_soc - 1e-6
        elif limit:
            assert hardware.min_kw <= limit <= hardware.max_kw
        if free or self.by_hand is not None:
            return
        if self.soc > before and limits.target_soc < 1:
            assert self.soc <= limits.target_soc + 0.002
        if limit is None or limits.target_soc - before <= 0.01:
            return
        if limits.use_ready_by:
            spare = self.deadline - self.now - span - self.demand.duration
            assert spare >= -3 * MINUTE
        else:
            self.paused += span if limit == 0 else timedelta()
            latest = next_boundary(START) - START + limits.start_charging_in
            assert self.paused <= latest + MINUTE

    def do(self, action, value):  # noqa: C901
        device, now = self.device, self.now
        match action:
            case "wait":
                self.wait(value * MINUTE)
            case "schedule":
                steps = tuple(Step(n * MINUTE, kw * n / 60) for n, kw in value[1])
                with suppress(RefusedError):
                    device.accept(now, Schedule(now + value[0] * MINUTE, steps))
            case "plan":
                self.plan(value)
            case "nudge":
                device.nudge(now, value)
            case "limits":
                device.set_limits(now, **value)
            case "soc":
                self.shows_soc = value
            case "restart":
                self.load(ChargerState.from_dict(device.state.to_dict()))
            case "person" if value is (self.by_hand is False):
                self.by_hand = value
                device.read_control(now, on=value, by_person=True, claimed=False)
            case "reject":
                with suppress(RefusedError):
                    device.reject(now)
            case "cancel":
                device.cancel_schedule(now)
        if action == "limits" and "mode" in value and self.by_hand:
            self.by_hand = True if device.state.visit.override else None

    def plan(self, powers):
        flat = [0.3] * 48
        outlook = Outlook(
            now=self.now,
            buy=flat,
            sell=flat,
            estimated=[False] * 48,
            base_load_kw=flat,
            solar_kw=flat,
        )
        if need := self.device.need(outlook):
            option = len(need.options) - 1 if isinstance(need, RunNeed) else None
            answer = Allocation(power_kw=(powers * 48)[:48], option=option)
            self.device.follow(self.now, outlook, answer)


POWERS = st.sampled_from([0, 0, 0, -20, -7, -3, 0.2, 3, 6, 11, 20])
ACTIONS = st.one_of(
    st.tuples(st.just("wait"), st.integers(1, 150)),
    st.tuples(st.just("wait"), st.floats(0.1, 20)),
    st.tuples(
        st.just("schedule"),
        st.tuples(
            st.integers(0, 300),
            st.lists(st.tuples(st.integers(1, 90), POWERS), max_size=4),
        ),
    ),
    st.tuples(st.just("plan"), st.lists(POWERS, min_size=1, max_size=5)),
    st.tuples(
        st.just("nudge"),
        st.none()
        | st.builds(
            Nudge, POWERS, st.sampled_from([Reason.POWER_LIMIT, Reason.SOLAR_SURPLUS])
        ),
    ),
    st.tuples(
        st.just("limits"),
        st.sampled_from(
            [
                *({"mode": each} for each in Mode),
                *({"target_soc": each} for each in (0.5, 0.9, 1.0)),
                {"min_soc": 0.6},
                {"window_start": time(23), "window_end": time(2)},
            ]
        ),
    ),
    st.tuples(st.sampled_from(["soc", "person"]), st.booleans()),
    st.tuples(st.sampled_from(["restart", "reject", "cancel"]), st.none()),
)


@seed(1)
@settings(max_examples=200, deadline=None, database=None)
@given(
    st.sampled_from([SWITCH, AMPS, SIGNED]),
    st.floats(0.05, 0.75),
    st.sampled_from([True, True, False]),
    st.lists(ACTIONS, min_size=4, max_size=14),
)
def test_no_limit_is_ever_broken(hardware, soc, split, actions):
    garage = Garage(hardware, soc, split=split)
    for action, value in actions:
        # A target that is raised once the last one is met is for the next deadline.
        new_target = action == "limits" and "target_soc" in value
        if not new_target or garage.demand.missing_kwh > 0.4:
            garage.do(action, value)
    garage.wait(garage.deadline - garage.now)


@seed(1)
@settings(max_examples=100, deadline=None, database=None)
@given(
    st.floats(0.05, 0.75),
    st.sampled_from([0.8, 0.9, 1.0]),
    st.integers(120, 900),
    st.sampled_from([0, 7]),
    st.sampled_from([time.min, time(3)]),
    st.integers(),
)
def test_a_schedule_inside_the_offer_is_acceptable(
    soc, target, minutes, discharge, closes, luck
):
    terms = ChargeTerms(
        demand=Demand.of_battery(11, WHOLE_KWH, soc, target),
        deadline=START + minutes * MINUTE,
        window=DailyWindow(time(20) if closes.hour else time.min, closes, UTC),
        max_kw=11,
        has_target=True,
        discharge_kw=discharge,
        spare_kwh=5 if discharge else 0,
    )
    if (offer := terms.offer("id", "car", START)) is None:
        assert terms.demand.duration + SLICE > minutes * MINUTE
        return
    energies = [each.min_kwh for each in offer.slices]
    order = list(range(len(energies)))[::-1]
    if luck % 2:
        Random(luck).shuffle(order)
    for index in order:
        wanted = energies[index] + offer.min_total_kwh - sum(energies)
        energies[index] = min(max(wanted, energies[index]), offer.slices[index].max_kwh)
    extreme = Schedule(offer.earliest_start, energy_steps(energies))
    for schedule in (offer.baseline, extreme):
        assert terms.checked(validated(offer, schedule, START)) == schedule
