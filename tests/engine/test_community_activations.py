"""The summed matrix, the bids, and how an activation is spread."""

from dataclasses import astuple

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.loadflex.engine.community.messages import Bid, Presence
from custom_components.loadflex.engine.community.topics import Kind
from custom_components.loadflex.engine.devices.resource import Direction
from custom_components.loadflex.engine.model.slices import DAY, MINUTE
from loadflex_cli.community.manager.activations import fair_shares

from .community_bench import Bench, at, day, matrix

NAMES = "anna", "ben", "cleo"


def street(**terms):
    bench = Bench(**terms)
    for name, power_kw in zip(NAMES, (2, 4, 6), strict=True):
        bench.join(name, base_kw=day(power_kw), matrix=matrix(power_kw, power_kw / 2))
    bench.wait()
    return bench


def promised(bench, power_kw, **given):
    bench.activate(power_kw, **given)
    bench.wait()
    for name in NAMES:
        bench.reply(name)
    bench.wait()


def test_bids_are_for_whole_hours_and_of_a_minimum_size():
    bench = street(min_bid_kw=10)
    assert bench.bids() == tuple(Bid(at(each), 12, 12, 0) for each in (4, 8, 12))
    assert bench.manager.status(bench.now).matrix == matrix(12, 6)

    bench.send(Kind.PRESENCE, "ben", Presence(online=False))
    bench.wait()
    assert bench.bids()[0] == Bid(at(4), 12, 0, 0)


def test_the_shared_limit_bounds_bids_and_calls():
    bench = street(min_bid_kw=1, import_limit_kw=15)
    assert bench.bids()[0].down_kw == 3
    promised(bench, 6, direction=Direction.DOWN)
    assert astuple(bench.outcome())[:3] == (3, 0, 3)


def test_all_of_a_bid_can_be_called():
    bench = Bench(min_bid_kw=1)
    for name in NAMES:
        bench.join(name, matrix=matrix(1.009))
    bench.wait()
    promised(bench, bench.bids()[0].up_kw)
    assert astuple(bench.outcome())[:3] == (3, 0, 0)


def test_each_gives_the_same_share_and_nothing_is_sold_twice():
    bench = street(min_bid_kw=1)
    promised(bench, 9)
    assert bench.called_kw(*NAMES) == [1.5, 3, 4.5]
    assert bench.bids()[:2] == (Bid(at(4), 3, 3, 0), Bid(at(8), 12, 12, 6))
    promised(bench, 9, name="b")
    assert astuple(bench.outcome("b"))[:3] == (3, 0, 6)


@pytest.mark.parametrize("silent", [False, True])
def test_what_one_does_not_take_up_is_passed_on(silent):
    bench = street()
    bench.activate(6)
    bench.wait()
    bench.reply("anna")
    bench.reply("ben")
    if not silent:
        bench.reply("cleo", 0)
    bench.wait(61 if silent else 6)
    assert bench.called_kw("anna", "ben") == [2, 4]
    assert astuple(bench.outcome())[:3] == (3, 3, 0)


def test_a_home_that_changes_its_mind_does_not_upset_the_others():
    bench = street()
    promised(bench, 6)
    bench.reply("cleo", 0)
    bench.wait()
    calls = bench.calls("anna"), bench.calls("ben")
    bench.restart()
    bench.reply("cleo")
    bench.wait()
    assert (bench.calls("anna"), bench.calls("ben")) == calls
    assert astuple(bench.outcome())[:3] == (3, 3, 0)


def test_an_activation_that_comes_late_is_called_once_for_what_is_left():
    bench = street()
    bench.until(at(4) + MINUTE)
    promised(bench, 6, start=4)
    assert {x.start for name in NAMES for x in bench.calls(name)} == {at(5)}
    assert astuple(bench.outcome())[:3] == (6, 0, 0)


def test_an_activation_can_be_changed_or_cancelled_until_it_begins():
    bench = street()
    promised(bench, 12)
    promised(bench, 6)
    assert bench.called_kw(*NAMES) == [1, 2, 3]
    bench.send(Kind.ACTIVATION, "a", None)
    bench.wait()
    assert bench.called_kw(*NAMES) == [0, 0, 0]
    assert not bench.outcome()

    promised(bench, 6)
    bench.until(at(4))
    promised(bench, 12, direction=Direction.DOWN)
    assert bench.called_kw(*NAMES) == [1, 2, 3]


def test_delivery_is_paid_up_to_the_promise_and_then_all_is_cleared_away():
    bench = street()
    promised(bench, 6)
    bench.until(at(8))
    for name, delivered_kwh in zip(NAMES, (50, 2, -1), strict=True):
        bench.reply(name, delivered_kwh=delivered_kwh)
    bench.wait()
    records = bench.records("activation/2026-06-15T14:00Z/a")
    assert [records[name].offered_kwh for name in NAMES] == [1, 2, 3]
    assert [records[name].pays for name in NAMES] == pytest.approx(
        [-0.5, -1, 0], abs=2e-6
    )
    assert bench.outcome().delivered_kwh == 3
    assert bench.called_kw(*NAMES) == [0, 0, 0]

    bench.now += DAY
    bench.wait()
    assert not [topic for topic in bench.retained if "activations" in topic]


@settings(max_examples=60)
@given(st.integers(1, 5000), st.lists(st.integers(0, 900), max_size=12))
def test_shares_add_up_and_are_alike(wanted, steps):
    free = {f"home-{index}": each / 100 for index, each in enumerate(steps)}
    shares = fair_shares(wanted / 100, free, "lot")
    assert sum(shares.values()) == pytest.approx(min(wanted, sum(steps)) / 100)
    assert all(0 < each <= free[name] for name, each in shares.items())
    if wanted >= 100 * len(steps) and sum(steps):
        share = min(wanted / sum(steps), 1)
        for name, each in free.items():
            assert shares.get(name, 0) == pytest.approx(share * each, abs=0.01)


def test_small_activations_go_round_by_lot():
    free = {f"home-{index}": 2.0 for index in range(10)}
    drawn = [fair_shares(2, free, f"lot {index}") for index in range(200)]
    assert all(list(each.values()) == [1, 1] for each in drawn)
    assert all(25 <= sum(name in each for each in drawn) <= 55 for name in free)
