"""Each entry of the firm matrix, against the same simulated home without the event."""

from collections import Counter
from copy import deepcopy
from dataclasses import replace
from datetime import UTC, date, datetime
from math import inf, pi, sin
from random import Random
from zoneinfo import ZoneInfo

import pytest

from custom_components.loadflex.engine.devices.resource import (
    Direction,
    Event,
    Minutes,
    steady,
)
from custom_components.loadflex.engine.devices.snapshot import snapshot
from custom_components.loadflex.engine.devices.thermostatic.flexibility import Heat
from custom_components.loadflex.engine.flexibility.activation import (
    Activations,
    ActivationsState,
)
from custom_components.loadflex.engine.flexibility.survey import Survey
from custom_components.loadflex.engine.model.connection import Connection
from custom_components.loadflex.engine.model.daily import Period
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.schedule import Schedule
from custom_components.loadflex.engine.model.series import Interval, Series
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE
from custom_components.loadflex.engine.money.bill import Bill
from loadflex_cli.backtest.outcome import Control
from loadflex_cli.backtest.replay import _Replay
from loadflex_cli.backtest.scenario import HomeKind, Scenario

from .test_thermal_service import Kitchen

# ruff: noqa: SLF001

STARTS, DURATIONS = 4, 5
# A state of charge comes in whole per cents, and a current in whole amperes.
TOLERANCE_KW, TOLERANCE_SHARE = 0.05, 0.03


class Life(_Replay):
    """The backtest's home, which can be forked and can take an activation."""

    def __init__(self, scenario, only=None):
        super().__init__(scenario, Control.WITH)
        self.now, self.home = scenario.start, self._home
        self.watched_until = self.now
        for rig in [each for each in self._rigs if only and each.key != only]:
            del self.home.devices[rig.key]
            for rigs in (self._rigs, self._loads, self._batteries):
                rigs[:] = [each for each in rigs if each is not rig]
        self.activations = Activations(self.home, ActivationsState())
        self.grid_kw = {}

    def fork(self):
        return deepcopy(self, {id(self._scenario): self._scenario})

    def until(self, end):
        scenario, outcome = self._scenario, self._outcome
        while self.now < end:
            if not (self.now - scenario.start) % scenario.replan_every:
                self._site.wants_plan = True
            before = outcome.import_kwh - outcome.export_kwh
            self._live_slice(self.now)
            energy = outcome.import_kwh - outcome.export_kwh - before
            self.grid_kw[self.now] = energy / (SLICE / HOUR)
            self.now += SLICE
        return self

    def survey(self):
        self._site.wants_plan = True
        index = self._scenario.index(self.now)
        rest = self._scenario.load_kw[index] - self._scenario.actual.solar_kw[index]
        self._act(self.now, rest, sunny=False)
        self.watched_until = self.now + (STARTS + DURATIONS) * SLICE
        return Survey(self.home, self.now, self.watched_until)

    def on_its_plans(self):
        """Keep to the plans in force while it is watched. Spare sun is still used."""
        standstill, end = self.home.standstill, self.watched_until
        standstill.events = [Period(end, end)]
        standstill.limits = {
            key: x.state.limits for key, x in self.home.devices.items()
        }
        self.until(end)._site.wants_plan = True
        return self

    def activate(self, event, choice, power_kw):
        activation = self.activations.begin(self.now, event, choice, power_kw)
        self._site.wants_plan = True
        return activation

    def _act(self, now, unmanaged_kw, *, sunny):
        # A twin switches at a step's edge, and reports whenever it is told something.
        # So both homes take the same steps, and only devices that are held are told.
        # Otherwise the others would seem to change through being watched.
        if (due := self.activations.wake_at) and due <= now:
            held = {key for _, key, _ in self.activations._held()}
            self.activations.advance(now)
            self._site.wants_plan |= self.activations.wake_at is None
            self._settle(now, unmanaged_kw, held)
        super()._act(now, unmanaged_kw, sunny=sunny)
        rig, half = self._rigs[0], MINUTE / 2
        if now < self.watched_until:
            rig.due = min(rig.due, now + half - (now - self.now) % half)
        rig.due = min(rig.due, self.activations.wake_at or rig.due)


def scenario_of(random, kind, days, within=300):
    first = date(2026, 1, 5) + random.randrange(within) * DAY
    origin = datetime.combine(first - DAY, datetime.min.time(), UTC)
    phase = random.uniform(0, 24)
    prices = (
        Interval(
            origin + hour * HOUR,
            origin + (hour + 1) * HOUR,
            0.25 + 0.1 * sin((hour + phase) * pi / 12) + random.uniform(-0.04, 0.04),
        )
        for hour in range(24 * (days + 6))
    )
    return Scenario(
        home=kind,
        first_day=first,
        last_day=first + (days + 2) * DAY,
        prices=Series(tuple(prices)),
        bill=Bill(zone=ZoneInfo("Europe/Berlin")),
        replan_every=DAY / 2,
    )


def some_home(seed, days=1):
    """Return a home at a moment when something is about to happen in it."""
    random = Random(seed)
    kind = HomeKind.FULL if seed % 2 else HomeKind.FAMILY
    life = Life(scenario_of(random, kind, days))
    life.home.connection = Connection(import_limit_kw=random.choice((17.0, inf, inf)))
    if battery := life.home.devices.get("battery"):
        exports = random.random() < 0.5
        battery.state.limits = replace(battery.state.limits, allow_grid_export=exports)
    life.until(life.now + (days - 1) * DAY + random.randrange(40, 116) * SLICE)
    return life, random


def heated_home(seed, key, chill=0.0, days=2):
    """Return a home with a single heater, which has just lost some degrees."""
    random = Random(seed)
    scenario = scenario_of(random, HomeKind.FULL, days, within=80)
    life = Life(replace(scenario, solar=Series()), only=key)
    state, wider = life.home.devices[key].state, random.choice((1, 2, 3))
    state.limits = replace(
        state.limits,
        comfort_below=state.limits.comfort_below * wider,
        comfort_above=state.limits.comfort_above * wider,
    )
    life.until(life.now + (days - 1) * DAY + random.randrange(DAY // SLICE) * SLICE)
    (rig,) = life._rigs
    twin = rig._twin
    if key == "hot_water":
        twin.layers = [each - chill for each in twin.layers]
    else:
        rig._low, rig._high = rig.device.band.low, rig.device.band.high
        twin.air, twin.mass = twin.air - chill, twin.mass - chill
    return life.until(life.now + SLICE), random


def faults_of(seed, days=1, followed=3, replans=False):
    return faults_in(*some_home(seed, days), followed, replans)


def faults_in(life, random, followed, replans=False, directions=Direction):
    """Activate every firm entry, and return what went wrong and what was tried."""
    survey = life.survey()
    matrix = survey.matrix(STARTS, DURATIONS)
    entries = [
        (Event(direction, start, start + count * SLICE), power_kw)
        for direction in directions
        for start, row in zip(matrix.starts, matrix.firm[direction], strict=True)
        for count, power_kw in enumerate(row, 1)
        if power_kw
    ]
    to_the_end = random.sample(entries, min(followed, len(entries)))
    last = life.now + 18 * HOUR if followed else life.watched_until
    faults, tried = [], Counter()
    without = life.fork()
    if entries:
        (without if replans else without.on_its_plans()).until(last)
    for event, power_kw in entries:
        world, choice = life.fork(), survey.choose(event, power_kw)
        activation = world.activate(event, choice, power_kw)
        held = [key for key, part in activation.parts.items() if part.held_until]
        tried.update([event.direction, *held])
        world.until(event.end)
        for at in (x for x in world.grid_kw if x >= event.start):
            change = event.direction.sign * (world.grid_kw[at] - without.grid_kw[at])
            if change < power_kw * (1 - TOLERANCE_SHARE) - TOLERANCE_KW:
                faults.append((event, held, f"{change:.2f} of {power_kw} kW at {at}"))
                break
            limit_kw = max(world.home.connection.import_limit_kw, without.grid_kw[at])
            if world.grid_kw[at] > limit_kw + TOLERANCE_KW:
                faults.append((event, held, f"import of {world.grid_kw[at]} kW"))
        if (event, power_kw) in to_the_end:
            found, usual = world.until(last)._outcome, without._outcome
            tried["followed"] += 1
            if (
                set(found.missed) - set(usual.missed)
                or found.cold_showers > usual.cold_showers
                or found.degree_hours > usual.degree_hours + 0.05
            ):
                harm = found.missed, found.cold_showers, found.degree_hours
                faults.append((event, held, f"harm {harm}, {usual.degree_hours}"))
    return faults, tried


@pytest.mark.parametrize(
    ("seed", "covers"),
    [
        (3, {"up", "down", "battery"}),
        (5, {"down", "battery", "car"}),
        (9, {"up", "car"}),
        (10, {"up", "pump"}),
    ],
)
def test_every_firm_entry_can_be_delivered(seed, covers):
    faults, tried = faults_of(seed, followed=2)
    assert not faults
    assert covers <= set(tried)


@pytest.mark.parametrize(
    "seed", [281, 283, 291], ids=["tapers", "hold_gives_way", "dead_band_and_sun"]
)
def test_a_battery_promises_nothing_that_it_might_not_have_drawn(seed):
    faults, _ = faults_in(*some_home(seed, 2), followed=0, directions=[Direction.UP])
    assert not faults


def test_a_full_battery_may_take_up_a_shed_between_the_extremes_of_the_load():
    faults, _ = faults_in(*some_home(1057, 2), followed=0, directions=[Direction.UP])
    assert not faults


@pytest.mark.parametrize(
    ("seed", "key", "chill", "covers"),
    [
        (3, "heat_pump", 2.4, {"up", "down"}),
        (87, "heat_pump", 2.4, {"up"}),
        (36, "hot_water", 0, {"down"}),
        # Two showers in a row keep it heating, although its plan lets it rest.
        (77, "hot_water", 5, set()),
    ],
)
def test_heat_is_firm_only_where_it_can_be_delivered(seed, key, chill, covers):
    faults, tried = faults_in(*heated_home(seed, key, chill), followed=1)
    assert not faults
    assert covers <= set(tried)


def test_a_fridge_that_plans_its_own_cycles_is_not_firm():
    kitchen = Kitchen()
    kitchen.committed()
    device, now = kitchen.device, kitchen.now
    plan = device.service.plan
    minutes = Minutes(now, plan.stop)
    course = Heat(device, minutes).course
    assert list(course.usual > 0) == [x >= plan.start for x in minutes.edges[:-1]]
    assert course.usual.any()
    assert not course.low.any()
    assert course.high.all()


def test_a_check_of_a_schedule_counts_the_time_since_the_last_input():
    life = Life(scenario_of(Random(1), HomeKind.FAMILY, 1), only="pump")
    pump = life.home.devices["pump"]
    while not pump.level:
        life.until(life.now + SLICE)
    later = life.now + 2 * SLICE
    rest = Schedule(later, (steady(pump.full_kw, pump.remaining),))
    assert not snapshot(pump).allows(later, rest)
    with pytest.raises(RefusedError, match="runtime_too_much"):
        pump.accept(later, rest)


def test_counting_on_a_snapshot_leaves_the_device_alone():
    life, _ = some_home(5)
    rest = Schedule(life.now + HOUR, (steady(0, SLICE),))
    for device in life.home.devices.values():
        before = deepcopy(device.state)
        snapshot(device).allows(life.now + HOUR, rest)
        assert device.state == before
