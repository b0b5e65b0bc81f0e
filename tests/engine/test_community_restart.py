"""A manager rebuilds itself from the retained messages, in whatever order."""

from functools import cache
from random import Random

import pytest

from custom_components.loadflex.engine.community.topics import Kind
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE

from .community_bench import TOPICS, Bench, at, day, matrix, wash

NAMES = "anna", "ben", "cleo"


def story(bench):
    """Play two hours, and yield wherever the manager may die."""
    bench.join("anna", wash(starts=(2, 6)), base_kw=day(2), matrix=matrix(2))
    bench.join("ben", base_kw=day(2, s3=-9, s4=-9), matrix=matrix(4))
    bench.join("cleo", steered=True, base_kw=day(1), matrix=matrix(2))
    bench.wait()
    yield
    bench.join("cleo", steered=True, plan_kw=day(s3=2), matrix=matrix(2))
    bench.activate(4)
    bench.wait()
    yield
    for name in NAMES:
        bench.reply(name)
    bench.join("ben", base_kw=day(2, s3=-9, s4=-9), matrix=matrix(2))
    bench.wait()
    yield
    for count in (2, 4, 8):
        bench.until(at(count))
        for name, energy_kwh in zip(NAMES, (1, -1.5, 0.25), strict=True):
            bench.report(name, *[energy_kwh] * count)
            if count == 8:
                bench.reply(name, delivered_kwh=0.9)
        yield
        bench.wait()
        yield


def play(order=None):
    bench, seen = Bench(min_bid_kw=1), []
    for _ in story(bench):
        if order:
            bench.restart(order)
        bench.wait()
        seen.append(dict(bench.retained))
    return bench.settlements, seen


undisturbed = cache(play)


@pytest.mark.parametrize("seed", range(2))
def test_restarts_change_no_message_and_no_record(seed):
    settlements, seen = undisturbed()
    assert len({each.id for each in settlements}) == len(settlements) == 9
    assert any(x.compensation for each in settlements for x in each.records)

    random = Random(seed)
    assert play(lambda topics: random.sample(topics, len(topics))) == (
        settlements,
        seen,
    )


def test_settlements_that_were_not_stored_are_made_again_alike():
    bench = Bench()
    steps = story(bench)
    for _ in range(8):
        next(steps)
    lost = bench.manager.advance(bench.manager.wake_at).settlements
    bench.restart(reversed)
    bench.wait()
    assert len(lost) == 5
    assert bench.settlements[-5:] == lost


def test_homes_get_time_to_come_back_to_a_broker_that_has_forgotten_them():
    bench = Bench()
    bench.join("anna", wash(starts=(10, 20)))
    bench.join("ben", base_kw=day(s14=-2, s15=-2))
    bench.until(at(1))
    for name in ("anna", "ben"):
        bench.report(name, 1)
    bench.wait()
    assigned = bench.assignments("anna")
    assert assigned[0].compensation

    bench.now += 2 * HOUR
    prefix = TOPICS.of(Kind.STATE, "x").removesuffix("x/state")
    bench.retained = {k: x for k, x in bench.retained.items() if prefix not in k}
    bench.restart()
    bench.join("ben", base_kw=day(s14=-2, s15=-2))
    bench.report("ben", 1, -1)
    bench.until(bench.now + 5 * MINUTE)
    assert bench.assignments("anna") == assigned

    bench.join("anna", wash(starts=(10, 20)))
    bench.report("anna", 1, 1)
    bench.wait()
    assert bench.assignments("anna") == assigned
    assert bench.records("energy/2026-06-15T12:15Z")["anna"].shared_kwh == 1
