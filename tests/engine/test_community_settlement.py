"""The books balance, and no member is worse off than alone."""

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.loadflex.engine.community.messages import Earnings, Replies
from custom_components.loadflex.engine.community.topics import Kind
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from loadflex_cli.community.manager.settlement import (
    COMMUNITY,
    Part,
    settle_activation,
    settle_energy,
)

from .community_bench import CHEAP, DEAR, EXPORT, Bench, at, day, wash

FIRST = "energy/2026-06-15T12:00Z"
AMOUNT = st.just(0.0) | st.floats(0, 5)
PRICE = st.floats(-1, 2)
PARTS = st.lists(
    st.builds(
        Part, energy_kwh=st.floats(-25, 25), activated_kwh=AMOUNT, compensation=AMOUNT
    ),
    max_size=6,
).map(lambda parts: {f"home-{index}": each for index, each in enumerate(parts)})


def check_books(bill, records, alone):
    *members, own = records
    assert own.member == COMMUNITY
    assert sum(round(each.pays * 1e6) for each in records) == round(bill * 1e6)
    assert {x.member: x.alone for x in members} == pytest.approx(alone, abs=2e-6)
    for each in members:
        assert each.pays <= each.alone
        assert each.gain == pytest.approx(each.alone - each.pays, abs=1e-9)
    assert own.pays <= sum(each.compensation for each in members) + 1e-5


@settings(max_examples=100)
@given(PARTS, PRICE, PRICE, AMOUNT)
def test_nobody_pays_more_than_alone(parts, buy, sell, debt):
    def own_bill(energy_kwh):
        return energy_kwh * (buy if energy_kwh > 0 else sell)

    bill, records = settle_energy(parts, buy, sell, debt)
    alone = {key: own_bill(x.energy_kwh) - x.compensation for key, x in parts.items()}
    check_books(bill, records, alone)
    assert records[-1].gain <= debt + 1e-5
    if buy >= sell:
        net_kwh = sum(each.energy_kwh for each in parts.values())
        assert bill == pytest.approx(own_bill(net_kwh), abs=1e-6)


@settings(max_examples=40)
@given(PARTS, AMOUNT, AMOUNT)
def test_nobody_loses_by_an_activation(parts, price, debt):
    bill, records = settle_activation(parts, price, debt)
    check_books(bill, records, {key: -x.compensation for key, x in parts.items()})
    delivered_kwh = sum(each.activated_kwh for each in parts.values())
    assert bill == pytest.approx(-price * delivered_kwh, abs=1e-6)


def test_givers_and_takers_halve_the_gain():
    parts = {"a": Part(energy_kwh=-2), "b": Part(energy_kwh=1), "c": Part(energy_kwh=3)}
    bill, records = settle_energy(parts, 0.30, 0.10)
    assert bill == 0.6
    assert [(x.shared_kwh, x.gain, x.pays) for x in records] == [
        (2, 0.2, -0.4),
        (0.5, 0.05, 0.25),
        (1.5, 0.15, 0.75),
        (0, 0, 0),
    ]


def moved_to_the_sun():
    bench = Bench()
    bench.join("washer", wash())
    bench.join("sunny", base_kw=day(s2=-2, s3=-2))
    bench.wait()
    assert bench.start("washer") == 2
    return bench


def totals(bench, field):
    found = {}
    for record in (x for each in bench.settlements for x in each.records):
        found[record.member] = found.get(record.member, 0) + getattr(record, field)
    return found


def test_a_run_moved_for_the_community_costs_less_than_its_own_cheapest_time():
    bench = moved_to_the_sun()
    bench.until(at(4))
    bench.report("washer", 0, 0, 0.5, 0.5)
    bench.report("sunny", 0, 0, -0.5, -0.5)
    bench.wait()
    half = (CHEAP - EXPORT) / 2
    assert totals(bench, "pays") == pytest.approx(
        {"washer": CHEAP - half, "sunny": -EXPORT - half, COMMUNITY: 0}, abs=1e-5
    )
    assert totals(bench, "offered_kwh")["washer"] == 1
    earned = bench.read(Kind.EARNINGS, "washer", Earnings)
    assert earned.total == pytest.approx(half, abs=1e-5)


@pytest.mark.parametrize("refuses", [False, True])
def test_a_run_that_is_not_made_is_not_made_up_for(refuses):
    bench = moved_to_the_sun()
    if refuses:
        bench.send(
            Kind.REPLIES, "washer", Replies((bench.assignments("washer")[0].id,))
        )
    bench.until(at(4))
    bench.report("washer", *[0.5 * refuses] * 4)
    bench.report("sunny", 0, 0, 0, 0)
    bench.wait()
    assert totals(bench, "compensation")["washer"] == 0


def test_the_community_bears_a_loss_and_wins_it_back_from_half_of_later_gains():
    bench = moved_to_the_sun()
    bench.until(at(4))
    bench.report("washer", 0, 0, 0.5, 0.5)
    bench.report("sunny", 0, 0, 0, 0)
    bench.wait()
    assert totals(bench, "pays") == pytest.approx(
        {"washer": CHEAP, "sunny": 0, COMMUNITY: DEAR - CHEAP}
    )

    bench.until(at(7))
    bench.restart()
    bench.report("washer", 0, 0, 0.5, 0.5, 1, 1, 1)
    bench.report("sunny", 0, 0, 0, 0, -1, -1, -1)
    bench.wait()
    kept = [each.records[-1].gain for each in bench.settlements[4:]]
    assert kept == pytest.approx([0.175, 0.125, 0], abs=1e-5)


def test_a_quarter_hour_waits_an_hour_for_a_report_and_is_never_changed():
    bench = Bench()
    for name in ("anna", "late", "gone"):
        bench.join(name)
    bench.until(at(1))
    bench.report("anna", 1)
    bench.until(at(1) + HOUR - MINUTE)
    bench.report("late", -1)
    bench.wait()
    assert not bench.settlements
    bench.until(at(1) + HOUR)
    records = bench.records(FIRST)
    assert list(records) == ["anna", "late", COMMUNITY]

    bench.report("gone", 1)
    bench.report("anna", 5)
    bench.wait()
    assert bench.records(FIRST) == records
