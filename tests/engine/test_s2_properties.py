"""Whatever a manager says, and whenever it falls silent, the limits hold."""

from datetime import time
from itertools import pairwise
from random import Random
import re

import pytest

from custom_components.loadflex.engine.formats.s2 import InvalidContentError
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Mode

from .s2_bench import (
    FRBC,
    OMBC,
    PPBC,
    SECOND,
    Boiler,
    Engine,
    HomeBattery,
    Lights,
    PoolPump,
    Wallbox,
    Washer,
    at,
)

SLACK = 10 * SECOND
FATES = re.compile(
    "REJECTED|ACCEPTED( STARTED)? (ABORTED|REVOKED)|ACCEPTED STARTED SUCCEEDED"
)

pytestmark = pytest.mark.parametrize("seed", range(3))


def pester(bench, seed, end, watch=lambda: None):
    """Send random instructions until some time, and live on until an end."""
    random, keys, end = Random(seed), [], at(end)
    control_type, bench.validates = bench.rm.control_type.value, seed == 0
    silent_from = bench.now + (end - bench.now) * random.uniform(0.3, 1)
    while bench.now < end:
        if bench.now < silent_from and random.random() < 0.4:
            when = (
                bench.now + random.choice((0, 0, 1)) * random.randint(-30, 150) * MINUTE
            )
            if keys and random.random() < 0.1:
                bench.revoke(random.choice(keys))
            elif control_type == PPBC:
                kinds = "Schedule", "StartInterruption", "EndInterruption"
                try:
                    keys.append(bench.profile(random.choice(kinds), when))
                except InvalidContentError:
                    silent_from = bench.now
            else:
                label = random.choice(sorted(bench.modes))
                keys.append(
                    bench.mode(label, when, random.choice((0, 1, random.random())))
                )
        bench.until(min(bench.now + random.randint(1, 600) * SECOND, end), 5 * MINUTE)
        watch()
    bench.send("SelectControlType", control_type="NO_SELECTION")
    assert keys
    for key in keys:
        # A revocation that comes too late is answered with the last status again.
        assert FATES.fullmatch(" ".join(dict.fromkeys(bench.fate(key))))
    assert bench.device.state.schedule is None


def mode_of(seed):
    return Mode.OPTIMIZE if seed % 2 else Mode.EXTERNAL


def assert_spaced(spells, longest, distance):
    assert all(end - start <= longest + SLACK for start, end in spells)
    assert all(b[0] - a[1] >= distance - SLACK for a, b in pairwise(spells))


def test_a_wash_is_done_by_finish_by(seed):
    washer = Washer(
        max_pauses_per_run=2, use_finish_by=True, finish_by=time(18)
    ).started()
    pester(washer, seed, "19:00")
    assert washer.spells(lambda kw: kw > 0.002)[-1][1] <= at("18:00")
    assert washer.twin.position is None
    pauses = washer.spells(lambda kw: kw == 0)[1:]
    assert len(pauses) <= 2
    assert_spaced(pauses, 15 * MINUTE, 5 * MINUTE)


def test_a_car_is_charged_by_ready_by(seed):
    target = (0.8, 0.9, 0.97)[seed % 3]
    car = Wallbox(mode=mode_of(seed), soc=0.15, target_soc=target).connect(FRBC)
    pester(car, seed, "31:00")
    assert car.twin.soc == pytest.approx(target, abs=0.01)


def test_a_boiler_keeps_its_lengths_distances_and_number(seed):
    boiler = Boiler(mode=mode_of(seed), max_interruptions_per_day=3).connect(OMBC)
    boiler.twin.setpoint = 500.0  # so that it draws whenever it has power
    pester(boiler, seed, "23:59")
    spells = boiler.spells(lambda kw: kw == 0)
    assert 0 < len(spells) <= 3
    assert_spaced(spells, HOUR, 2 * HOUR)


def test_a_tank_is_heated_at_the_cold_end_of_its_band_and_not_past_the_other(seed):
    tank = Boiler(model=True, mode=mode_of(seed), min_temperature=55.0).connect(FRBC)
    thermal = tank.device.state.learned.thermal
    trusted = thermal.state

    def watch():
        thermal.state = trusted
        assert tank.twin.plug_on or tank.twin.temperature > 55
        assert not tank.twin.plug_on or tank.twin.temperature < 65

    pester(tank, seed, "22:00", watch)


def test_a_battery_stays_between_its_reserve_and_its_top(seed):
    battery = HomeBattery(mode=mode_of(seed), reserve=0.35, max_soc=0.65).connect(FRBC)

    def watch():
        assert 0.335 <= battery.twin.soc <= 0.665

    pester(battery, seed, "20:00", watch)


def test_a_pump_gets_its_hours_in_its_window_in_whole_runs(seed):
    pump = PoolPump(mode=mode_of(seed), window_start=time(13), window_end=time(21))
    pester(pump.connect(OMBC), seed, "22:00")
    runs = pump.spells(bool)
    assert 3.98 <= pump.twin.hours_run <= 4.5
    assert at("13:00") <= runs[0][0] < runs[-1][1] <= at("21:00")
    assert all(end - start >= 30 * MINUTE - SLACK for start, end in runs)


def test_a_generator_keeps_its_run_and_rest_times(seed):
    engine = Engine(mode=mode_of(seed), window_start=time(8), window_end=time(20))
    engine.twin.warm_up_hours = 1e-9
    pester(engine.connect(OMBC), seed, "21:00")
    runs = engine.spells(bool)
    assert runs[-1][1] <= at("20:00")
    assert all(end - start >= 30 * MINUTE - SLACK for start, end in runs)
    assert_spaced(runs, 8 * HOUR, 15 * MINUTE)


def test_lights_are_never_dimmed_for_too_long(seed):
    lights = Lights(mode=mode_of(seed), max_curtailment=HOUR).connect(OMBC)
    pester(lights, seed, "22:00")
    spells = []
    for start, end in lights.spells(lambda kw: kw < 0.1):
        rested = not spells or start - spells[-1][1] >= HOUR - SLACK
        spells.append((start if rested else spells.pop()[0], end))
    assert spells
    assert_spaced(spells, HOUR, HOUR)
