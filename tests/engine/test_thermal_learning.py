"""The thermal model's arithmetic, memory and guards."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import product
import json
from math import exp, inf, nan
from random import Random
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from benchmarks.thermal import HEATING, HOT_WATER, taught
from benchmarks.thermal_homes import START, Home, night_setback
from custom_components.loadflex.engine.learning.thermal import (
    ModelState,
    ThermalMemory,
    ThermalModel,
    ThermalPrior,
    ThermalSample,
    ThermostaticType,
)
from custom_components.loadflex.engine.learning.thermal.least_squares import (
    solve_bounded,
)
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE
from loadflex_cli.simulation.thermal import Room, Tank

BERLIN = ZoneInfo("Europe/Berlin")


def fresh(prior, zone=UTC):
    return ThermalModel(prior, ThermalMemory(), zone)


def edges(start, step, count):
    return [start + index * step for index in range(count + 1)]


def after(steps, temperature, duty):
    for keep, gain, drift in zip(steps.keep, steps.gain, steps.drift, strict=True):
        temperature = keep * temperature + gain * duty + drift
    return temperature


def learned(prior, samples, zone=UTC):
    memory = ThermalMemory()
    model = ThermalModel(prior, memory, zone)
    for sample in samples:
        model.add(sample)
    return model, memory


@pytest.fixture(scope="module")
def house():
    return Home(Room(), night_setback).run(8)


@pytest.mark.parametrize("kind", ThermostaticType)
@pytest.mark.parametrize("duty", [0, 0.6])
def test_heat_loss_does_not_depend_on_the_step(kind, duty):
    model = fresh(ThermalPrior(kind), BERLIN)
    start = START + 4 * HOUR + 7 * MINUTE
    finals = []
    for minutes in (1, 15, 30, 60, 240):
        count = 240 // minutes
        times = edges(start, minutes * MINUTE, count)
        steps = model.dynamics(times, [2.0] * count, [0.1] * count, None)
        finals.append(after(steps, 12, duty))
    assert abs(finals[0] - 12) > 0.1
    assert finals == pytest.approx([finals[0]] * 5, abs=1e-9)


@pytest.mark.parametrize(
    ("kind", "sign"),
    [
        ("heating", 1),
        ("hot_water", 1),
        ("cooling", -1),
        ("fridge", -1),
        ("freezer", -1),
    ],
)
def test_it_answers_from_the_prior_before_any_data(kind, sign):
    model = fresh(ThermalPrior(ThermostaticType(kind)))
    steps = model.dynamics(edges(START, SLICE, 1), None, None, None)
    assert 0.9 < steps.keep[0] < 1
    assert steps.gain[0] * sign > 0
    assert model.state is ModelState.LEARNING
    assert (model.trusted, model.error, model.no_change_error) == (False, None, None)


def test_an_old_house_cools_faster():
    times = edges(START, HOUR, 6)
    old, new = (
        after(fresh(prior).dynamics(times, [0] * 6, None, None), 21, 0)
        for prior in (replace(HEATING, building_year=x) for x in (1950, 2020))
    )
    assert old + 2 < new < 21


def test_more_persons_and_less_water_cool_a_tank_faster():
    def evening(**answers):
        model = fresh(replace(HOT_WATER, **answers))
        return after(model.dynamics(edges(START, DAY, 1), None, None, None), 60, 0)

    assert evening(persons=4) < evening() - 5 < evening(volume_litres=400) - 10


def test_draws_follow_the_local_clock_across_its_change():
    model = fresh(HOT_WATER, BERLIN)
    for day in (28, 29):
        midnight = datetime(2026, 3, day, tzinfo=BERLIN).astimezone(UTC)
        times = edges(midnight, HOUR, 20)
        drift = model.dynamics(times, None, None, None).drift
        assert times[drift.index(min(drift))].astimezone(BERLIN).hour == 7
    local = [datetime(2026, 3, 29, hour, tzinfo=BERLIN) for hour in (1, 3)]
    one_hour = model.dynamics(edges(START, HOUR, 1), None, None, None)
    assert model.dynamics(local, None, None, None).keep == one_hour.keep


def test_a_tank_learns_when_water_is_drawn():
    # Its household showers at 06:45 UTC, which is the afternoon in Tokyo.
    tokyo = ZoneInfo("Asia/Tokyo")
    home = Home(Tank())
    model, _ = learned(HOT_WATER, home.run(10), tokyo)
    times = edges(home.now, HOUR, 24)
    drift = model.dynamics(times, None, None, None).drift
    assert times[drift.index(min(drift))].astimezone(tokyo).hour in (15, 16)
    assert min(drift) < -3


def test_it_recovers_the_rates_of_a_linear_room():
    random = Random(1)
    loss, shared, gain, solar = 0.06, 0.08, 2.4, 1.5
    keep = exp(-(loss + shared) / 4)
    temperature, samples = 20.0, []
    for index in range(96 * 12):
        if index % 12 == 0:
            duty, outdoor, sun = (
                random.random(),
                random.uniform(-5, 10),
                random.random(),
            )
        neighbours = 20 + 4 * np.sin(index / 130)
        push = loss * outdoor + shared * neighbours + gain * duty + solar * sun
        end = keep * temperature + (1 - keep) * push / (loss + shared)
        start = START + index * SLICE
        samples.append(
            ThermalSample(start, temperature, end, duty, outdoor, sun, neighbours)
        )
        temperature = end
    model, memory = learned(HEATING, samples)
    rates = memory.fits[-1].rates
    assert (rates.loss, rates.neighbours, rates.gain, rates.sun) == pytest.approx(
        (loss, shared, gain, solar), rel=0.1
    )
    times = edges(samples[-1].start + SLICE, HOUR, 1)
    cold, warm = (model.dynamics(times, None, None, x).drift[0] for x in (15, 25))
    assert warm - cold == pytest.approx(0.75, abs=0.1)


def test_signs_stay_physical_when_the_data_says_otherwise(house):
    backwards = [
        replace(x, duty=1 - x.duty, outdoor=-x.outdoor, sun=0.6 - x.sun) for x in house
    ]
    model, memory = learned(HEATING, backwards)
    rates = memory.fits[-1].rates
    assert min(rates.loss, rates.gain) > 0
    assert min(rates.sun, rates.mass, rates.neighbours) >= 0
    assert not model.trusted


def test_without_a_forecast_the_last_day_stands_in(house):
    model = taught(HEATING, house)
    times = edges(house[-1].start + SLICE, SLICE, 96)
    outdoor, sun = [x.outdoor for x in house[-96:]], [x.sun for x in house[-96:]]
    expected = pytest.approx(model.dynamics(times, outdoor, sun, None).drift, abs=1e-3)
    assert model.dynamics(times, None, None, None).drift == expected
    assert model.dynamics(times, [nan] * 40, [], nan).drift == expected
    assert model.dynamics(times, [-15] * 96, sun, None).drift != expected


def test_a_restart_changes_nothing(house):
    _, unbroken = learned(HEATING, house)
    _, memory = learned(HEATING, house[:501])
    memory = ThermalMemory.from_dict(json.loads(json.dumps(memory.to_dict())))
    model = ThermalModel(HEATING, memory, UTC)
    assert model.trusted
    for sample in house:
        model.add(sample)
    assert memory == unbroken


def test_the_memory_stops_growing():
    samples = Home(Tank()).run(22)
    sizes = [
        len(json.dumps(learned(HOT_WATER, samples[: 96 * days])[1].to_dict(), indent=2))
        for days in (15, 22)
    ]
    assert sizes[1] == pytest.approx(sizes[0], rel=0.01)
    assert sizes[1] < 40_000


def test_another_type_starts_afresh(house):
    _, memory = learned(HEATING, house)
    model = ThermalModel(HOT_WATER, memory, UTC)
    times = edges(START, HOUR, 3)
    assert model.state is ModelState.LEARNING
    assert model.dynamics(times, None, None, None) == fresh(HOT_WATER).dynamics(
        times, None, None, None
    )


def test_a_clock_that_was_years_ahead_does_not_stop_learning(house):
    assert taught(HEATING, [replace(house[0], start=START + 999 * DAY), *house]).trusted


def test_faulty_readings_are_left_out(house):
    faults = [
        *product(("temperature", "end_temperature", "outdoor"), (nan, -127, 655.35)),
        *product(("duty", "sun", "neighbours"), (nan, inf)),
    ]
    samples = list(house)
    for index, (name, value) in enumerate(faults):
        samples[10 + 47 * index] = replace(samples[10 + 47 * index], **{name: value})
    model = taught(HEATING, samples)
    assert model.trusted
    assert model.error == pytest.approx(taught(HEATING, house).error, abs=0.05)


def test_edges_may_be_few_or_equal_but_not_backwards():
    model = fresh(HEATING)
    assert model.dynamics([START], None, None, None).keep == []
    assert after(model.dynamics([START + MINUTE] * 2, None, None, None), 20, 1) == 20
    with pytest.raises(ValueError, match="back in time"):
        model.dynamics([START, START - timedelta(seconds=1)], None, None, None)


@pytest.mark.parametrize(
    ("name", "value"),
    [("floor_area_m2", 0), ("volume_litres", nan), ("power_kw", -1), ("persons", -1)],
)
def test_an_impossible_answer_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        replace(HEATING, **{name: value})


@pytest.mark.parametrize("seed", range(20))
def test_bounded_least_squares_finds_the_optimum(seed):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(20, 6))
    gram, target = rows.T @ rows, rows.T @ random.normal(size=20)
    lowest, highest = np.zeros(6), np.full(6, 0.2)
    point = solve_bounded(gram, target, random.uniform(-0.1, 0.3, 6), lowest, highest)
    # At the optimum, a step downhill leads nowhere or out of bounds.
    assert np.clip(point + target - gram @ point, 0, 0.2) == pytest.approx(point)
