"""The manager plans the members' offers together, and again as things change."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.loadflex.engine.community.messages import (
    Presence,
    Prices,
    Replies,
    Target,
)
from custom_components.loadflex.engine.community.topics import Kind
from custom_components.loadflex.engine.model.daily import Period
from custom_components.loadflex.engine.model.slices import MINUTE
from loadflex_cli.community.manager import round as rounds

from .community_bench import (
    CHEAP,
    DEAR,
    EXPORT,
    NOON,
    Bench,
    at,
    charge,
    day,
    matrix,
    offer,
    wash,
)


def street(count, make=wash, **terms):
    bench, names = Bench(**terms), [f"home-{each}" for each in range(count)]
    for name in names:
        bench.join(name, make())
    bench.wait()
    return bench, names


def cheap_from(bench, index):
    buy = day(DEAR, **{f"s{index}": CHEAP, f"s{index + 1}": CHEAP})
    bench.send(Kind.PRICES, "", Prices(NOON, buy, day(EXPORT)))


def test_a_run_moves_to_a_neighbours_sun_and_is_owed_the_difference():
    bench, (name,) = street(1)
    assert 8 <= bench.start(name) <= 10
    assert bench.assignments(name)[0].compensation == 0

    bench.join("sunny", base_kw=day(s4=-2, s5=-2))
    bench.wait()
    assert bench.start(name) == 4
    assert bench.assignments(name)[0].compensation == pytest.approx(DEAR - CHEAP)


@pytest.mark.parametrize(("make", "each_kwh"), [(wash, 1), (charge, 8)])
def test_the_cheap_hour_is_filled_to_the_shared_limit(make, each_kwh):
    bench, names = street(8, make, import_limit_kw=4 * each_kwh)
    load_kw = bench.load_kw(*names)
    assert load_kw.sum() / 4 == pytest.approx(8 * each_kwh, abs=0.01)
    assert load_kw.max() <= 4 * each_kwh + 0.01
    assert load_kw[8:12] == pytest.approx(4 * each_kwh, abs=0.01)


def test_load_plans_and_a_homes_own_limit_take_room():
    bench = Bench(import_limit_kw=10)
    bench.join("car", charge(), base_kw=day(1), import_limit_kw=6)
    bench.join("planned", plan_kw=day(s8=7, s9=7))
    bench.wait()
    assert bench.load_kw("car")[8:12] == pytest.approx([2, 2, 5, 5], abs=0.01)


def test_sun_that_a_home_may_not_export_serves_only_that_home():
    bench = Bench()
    bench.join("capped", charge(2), base_kw=day(s4=-9, s5=-9), export_limit_kw=0)
    bench.join("car", charge())
    bench.wait()
    assert bench.load_kw("capped")[4:6].sum() == pytest.approx(8, abs=0.01)
    assert bench.load_kw("car")[8:12] == pytest.approx(8, abs=0.01)
    assert min(bench.manager.status(bench.now).planned_kw) == 0


def test_a_target_outranks_the_prices_where_it_is_given():
    bench, names = street(4, charge)
    bench.send(Kind.TARGET, "", Target(at(2), (10, 20, 5, 12)))
    bench.wait()
    load_kw = bench.load_kw(*names)
    assert load_kw[2:6] == pytest.approx([10, 20, 5, 12], abs=0.05)
    assert load_kw[8:12].sum() == pytest.approx(4 * 32 - 47, abs=0.2)

    bench.send(Kind.TARGET, "", None)
    bench.wait()
    assert bench.load_kw(*names)[8:12] == pytest.approx(32, abs=0.05)


def test_a_target_of_nothing_moves_runs_beyond_it():
    bench, names = street(4)
    bench.send(Kind.TARGET, "", Target(at(2), (0,) * 12))
    bench.wait()
    assert min(map(bench.start, names)) >= 14


def test_energy_that_is_open_is_taken_when_cheap_and_given_when_dear():
    def battery(index):
        bounds = (-1.0,) * 2, (1.0,) * 2
        return offer(*bounds, usual=(0.0,) * 2, starts=(index, index), key=f"b{index}")

    bench = Bench(day(0.25, s4=DEAR, s5=DEAR, s8=CHEAP, s9=CHEAP))
    bench.join("home", *map(battery, (2, 4, 8)), base_kw=day(5))
    bench.wait()
    assert bench.load_kw("home")[2:10] == pytest.approx([0, 0, -4, -4, 0, 0, 4, 4])


def test_closed_starts_and_notice_are_kept():
    bench = Bench()
    bench.join("quiet", replace(wash(), closed_starts=(Period(at(6), at(11)),)))
    bench.join("slow", replace(wash(), latency=160 * MINUTE))
    bench.wait()
    assert bench.start("quiet") == bench.start("slow") == 11


def test_nothing_is_sent_again_while_nothing_changes():
    bench, _ = street(3, import_limit_kw=2)
    bench.published.clear()
    bench.until(at(1) + MINUTE)
    assert not [x for x in bench.published if x.topic.endswith("/schedules")]


def test_new_prices_move_only_what_can_still_be_moved():
    bench = Bench()
    names = "free", "offline", "refusing", "called", "begun"
    cheap_from(bench, 6)
    for name in names[:3]:
        bench.join(name, wash(starts=(4, 20)))
    bench.join("called", wash(), matrix=matrix(1))
    bench.join("begun", wash(starts=(1, 20)), base_kw=day(s1=-2, s2=-2))
    bench.wait()
    bench.send(Kind.PRESENCE, "offline", Presence(online=False))
    bench.send(
        Kind.REPLIES, "refusing", Replies((bench.assignments("refusing")[0].id,))
    )
    bench.activate(1)
    bench.wait()
    bench.reply("called")
    bench.until(at(1))
    before = {name: bench.start(name) for name in names}
    cheap_from(bench, 16)
    bench.wait()
    assert {name: bench.start(name) for name in names} == before | {"free": 16}
    assert before["begun"] == 1


def test_room_that_a_withdrawn_offer_leaves_is_used():
    bench = Bench(import_limit_kw=2)
    bench.join("first", offer((0.5,) * 4, starts=(8, 8)))
    bench.join("second", wash())
    bench.wait()
    assert bench.start("second") not in range(7, 12)
    bench.join("first")
    bench.wait()
    assert not bench.assignments("first")
    assert 8 <= bench.start("second") <= 10


def test_a_round_that_things_have_overtaken_is_not_adopted():
    bench = Bench()
    bench.join("changed", wash())
    bench.join("same", wash())
    asked = bench.manager.ask(bench.now)
    bench.join("changed", wash(starts=(2, 4)))
    bench.manager.adopt(bench.now, asked.answer())
    topics = [each.topic for each in bench.manager.advance(bench.now).messages]
    assert [x.split("/")[-2] for x in topics if x.endswith("/schedules")] == ["same"]


def test_runs_get_their_baselines_if_the_planner_fails(monkeypatch):
    def fail(*_):
        raise np.linalg.LinAlgError("singular")

    monkeypatch.setattr(rounds, "place_together", fail)
    bench = Bench()
    bench.join("home", wash())
    answers = bench.manager.ask(bench.now).answer()
    assert answers.failure == "LinAlgError: singular"
    assert [each.start for each in answers.assignments["home"]] == [at(2)]
