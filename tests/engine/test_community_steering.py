"""Homes that share no offers are steered by cost profiles."""

import numpy as np
import pytest

from custom_components.loadflex.engine.community.messages import Costs, Target
from custom_components.loadflex.engine.community.topics import Kind

from .community_bench import CHEAP, DEAR, EXPORT, Bench, at, day


def costs(bench, name):
    return bench.read(Kind.COSTS, name, Costs)


def steered(bench, count, base_kw=0.0):
    """Return the load of homes that each commit a 2 kW run to their cheapest time."""
    starts, seen = {}, {}
    for each in range(count):
        bench.join(f"home-{each}", steered=True, base_kw=day(base_kw))
    for _ in range(3 * min(count, 20)):
        bench.wait(5)
        for name in (f"home-{each}" for each in range(count)):
            profile = costs(bench, name)
            if profile != seen.get(name) and (name not in starts or profile.replan):
                sums = np.convolve(profile.levels[2:22], (1, 1), "valid")
                start = starts[name] = 2 + int(sums.argmin())
                plan_kw = day(**{f"s{start}": 2, f"s{start + 1}": 2})
                bench.join(name, steered=True, base_kw=day(base_kw), plan_kw=plan_kw)
            seen[name] = profile
    assert len(starts) == count
    return (
        np.bincount([x + y for x in starts.values() for y in (0, 1)], minlength=24) * 2
    )


def test_others_plans_raise_a_homes_levels_but_its_own_does_not():
    bench = Bench()
    bench.join("anna", steered=True, plan_kw=day(s8=2, s9=2))
    bench.join("ben", steered=True)
    bench.join("unsteered")
    bench.wait(20)
    anna, ben = (costs(bench, name).levels for name in ("anna", "ben"))
    assert anna[7:12] == (DEAR, *[CHEAP] * 4)
    assert DEAR > ben[8] == ben[9] > ben[10] == CHEAP
    assert not costs(bench, "unsteered")


def test_a_neighbours_sun_is_as_cheap_as_export():
    bench = Bench()
    bench.join("sunny", base_kw=day(s4=-5, s5=-5))
    assert steered(bench, 1)[4:6].tolist() == [2, 2]
    assert costs(bench, "home-0").levels[4] <= EXPORT


@pytest.mark.parametrize("count", [6, 30])
def test_homes_fill_the_cheap_hour_but_keep_the_limit(count):
    load_kw = steered(Bench(import_limit_kw=count), count, base_kw=1 / 3)
    assert load_kw.max() <= count * 2 / 3
    assert load_kw[8:12].min() >= count * 2 / 3 - 4


def test_homes_follow_a_target():
    bench = Bench()
    wanted_kw = (0,) * 12 + (8, 8, 4, 4) + (0,) * 4
    bench.send(Kind.TARGET, "", Target(at(2), wanted_kw))
    assert steered(bench, 6)[2:22].tolist() == list(wanted_kw)


def test_a_home_is_asked_to_plan_again_when_its_time_is_overloaded():
    bench = Bench(import_limit_kw=5)
    bench.join("home", steered=True, plan_kw=day(s8=2, s9=2))
    bench.wait(20)
    first = costs(bench, "home")
    bench.join("small", base_kw=day(0.01))
    bench.wait(20)
    assert costs(bench, "home") == first
    assert not first.replan

    bench.join("sauna", plan_kw=day(s8=4.5, s9=4.5))
    bench.wait(20)
    assert costs(bench, "home").replan


@pytest.mark.parametrize("restarts", [False, True])
def test_a_home_steered_off_its_cheap_hour_pays_no_more_for_it(restarts):
    bench = Bench(import_limit_kw=4)
    bench.join("sauna", plan_kw=day(s8=4, s9=4, s10=4, s11=4))
    bench.join("home", steered=True)
    bench.wait(20)
    bench.join("home", steered=True, plan_kw=day(s2=2))
    for _ in range(2 * restarts):
        bench.restart()
        bench.wait()
    bench.until(at(3))
    bench.report("sauna", 0, 0, 0)
    bench.report("home", 0, 0, 0.5)
    bench.wait()
    paid = bench.records("energy/2026-06-15T12:30Z")["home"].pays
    assert paid == pytest.approx(0.5 * CHEAP)
