"""When a thermal model is trusted, on simulated and on measured homes."""

from dataclasses import replace
from datetime import UTC
from random import Random
from statistics import fmean

import pytest

from benchmarks.thermal import (
    HEATING,
    HOMES,
    HOT_WATER,
    coasting,
    held_back,
    measured_sets,
    taught,
)
from benchmarks.thermal_homes import START, Home, night_setback
from custom_components.loadflex.engine.learning.thermal import (
    ModelState,
    ThermalMemory,
    ThermalModel,
    ThermalSample,
)
from custom_components.loadflex.engine.model.slices import DAY, SLICE
from loadflex_cli.simulation.thermal import Room, Tank
from tests.shared import shared_path


def states(prior, samples):
    model = ThermalModel(prior, ThermalMemory(), UTC)
    seen = []
    for sample in samples:
        model.add(sample)
        seen.append(model.state)
    return seen


def assert_never_trusted(prior, samples):
    seen = states(prior, samples)
    assert ModelState.TRUSTED not in seen
    assert seen[-1] is ModelState.NOT_GOOD_ENOUGH


@pytest.fixture(scope="module")
def house():
    return Home(Room(), night_setback, seed=7).run(10)


@pytest.mark.parametrize("name", HOMES)
def test_it_earns_trust_under_a_thermostat(name):
    prior, build = HOMES[name]
    model = taught(prior, build(7).run(14))
    assert model.trusted
    assert model.error < model.no_change_error


def test_trust_takes_days(house):
    seen = states(HEATING, house)
    assert set(seen[: 2 * 96]) == {ModelState.LEARNING}
    assert set(seen[4 * 96 :]) == {ModelState.TRUSTED}


def test_its_error_is_that_of_real_forecasts():
    # Its scores cover five days, which here is the last third.
    samples = Home(Room(), night_setback).run(15)
    model, result = taught(HEATING, samples), held_back(HEATING, samples)
    assert model.error == pytest.approx(result.running, rel=0.05)
    assert model.no_change_error == pytest.approx(result.no_change, rel=0.05)


def test_a_house_coasts_as_forecast():
    home = Home(Room(), night_setback, seed=7)
    expected, true = coasting(taught(HEATING, home.run(10)), home)
    assert true < -1
    assert expected == pytest.approx(true, rel=0.25)


@pytest.mark.parametrize(
    "alter",
    [
        pytest.param(lambda x: replace(x, duty=round(x.duty)), id="on or off"),
        pytest.param(lambda x: replace(x, outdoor=None, sun=0.0), id="no weather"),
    ],
)
def test_it_does_with_less(house, alter):
    assert taught(HEATING, [alter(each) for each in house]).trusted


def test_it_does_without_a_tenth_of_the_slices_and_a_day(house):
    random = Random(0)
    samples = [x for x in house[:400] + house[496:] if random.random() > 0.1]
    assert taught(HEATING, samples).trusted


def test_a_room_that_never_changes_proves_nothing(house):
    steady = [
        replace(x, temperature=21, end_temperature=21, duty=(21 - x.outdoor) / 40)
        for x in house
    ]
    assert_never_trusted(HEATING, steady)


def test_good_forecasts_without_heating_prove_nothing():
    samples = Home(Room(setpoint=5), mean_outdoor=17).run(10)
    model = taught(HEATING, samples)
    assert model.error < 0.5 * model.no_change_error
    assert_never_trusted(HEATING, samples)


def test_a_heater_that_does_not_warm_the_room_is_not_trusted(house):
    unheated = Home(Room(setpoint=5), mean_outdoor=17, seed=7).run(10)
    samples = [replace(x, duty=y.duty) for x, y in zip(unheated, house, strict=True)]
    assert_never_trusted(HEATING, samples)


@pytest.mark.parametrize("duty", [0.0, 1.0])
def test_a_stuck_duty_is_not_trusted(duty):
    samples = [replace(x, duty=duty) for x in Home(Tank()).run(10)]
    assert_never_trusted(HOT_WATER, samples)


@pytest.mark.parametrize("seed", range(4))
def test_where_it_is_no_better_it_is_not_trusted(seed):
    random = Random(seed)
    temperature, samples = 21.0, []
    for index in range(96 * 10):
        end = temperature + random.gauss(0, 0.08)
        duty = float(index // 10 % 2)
        samples.append(ThermalSample(START + index * SLICE, temperature, end, duty, 5))
        temperature = end
    model = taught(HEATING, samples)
    assert model.error > 0.95 * model.no_change_error
    assert_never_trusted(HEATING, samples)


def test_trust_is_lost_when_the_house_changes_and_earned_again():
    home = Home(Room(), night_setback)
    before = home.run(14)
    home.twin.cop = 0.4
    seen = states(HEATING, before + home.run(16))
    assert seen[len(before) - 1] is ModelState.TRUSTED
    assert ModelState.NOT_GOOD_ENOUGH in seen[len(before) : len(before) + 96]
    assert seen[-1] is ModelState.TRUSTED


def test_trust_does_not_outlast_a_long_silence(house):
    later = replace(house[-1], start=house[-1].start + 6 * DAY)
    model = taught(HEATING, [*house, later])
    assert (model.state, model.error) == (ModelState.LEARNING, None)


def test_measured_rooms_are_trusted_only_where_the_model_is_better():
    results = [
        held_back(HEATING, samples[: 96 * 36])
        for _, samples in measured_sets(shared_path("data/home/thermal"))
    ]
    assert any(each.trusted > 0.5 for each in results)
    assert any(each.trusted == 0 for each in results)
    assert all(x.running < x.no_change for x in results if x.trusted)


def test_a_tank_learns_how_much_water_is_drawn():
    home = Home(Tank(persons=4, volume_litres=300, rated_kw=3), seed=7)
    samples = home.run(14)
    model = taught(HOT_WATER, samples)
    day = [home.now + index * SLICE for index in range(97)]
    steps = model.dynamics(day, None, None, None)
    duty = fmean(
        (58 * (1 - keep) - drift) / gain
        for keep, gain, drift in zip(steps.keep, steps.gain, steps.drift, strict=True)
    )
    assert duty == pytest.approx(fmean(each.duty for each in samples), rel=0.1)
