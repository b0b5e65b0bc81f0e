"""Whatever an aggregate allows can be split into a valid schedule for each offer."""

from hypothesis import given, settings, strategies as st
import numpy as np
import pytest

from custom_components.loadflex.engine.model.schedule import Schedule, energy_steps
from custom_components.loadflex.engine.model.validation import validated
from loadflex_cli.community.manager.aggregation import (
    Aggregate,
    Placement,
    Shape,
    grouped,
)
from loadflex_cli.community.manager.slices import Slices

from .community_bench import NOON, at, charge, offer, wash

SLICES = Slices(at(1), 24)
SHARE = st.sampled_from((0.0, 0.3, 0.5, 1.0))


@st.composite
def offers(draw):
    """Runs, charges and batteries, with or without a total that binds."""
    amounts = st.lists(
        st.sampled_from((-1.0, 0.0, 0.2, 0.7, 2.5)), min_size=3, max_size=3
    )
    rows = draw(st.lists(amounts.map(sorted), min_size=1, max_size=5))
    low, usual, high = zip(*rows, strict=True)
    first = draw(st.integers(1, 4))
    totals = [sum(usual) + draw(SHARE) * (sum(x) - sum(usual)) for x in (low, high)]
    starts = first, first + draw(st.integers(0, 5))
    return offer(low, high, usual=usual, totals=totals, starts=starts)


def shape_of(each):
    return Shape.of(each, SLICES, NOON)


@settings(max_examples=80)
@given(st.lists(offers(), min_size=1, max_size=5), st.data())
def test_the_parts_are_valid_and_add_up(parts, data):
    aggregate = Aggregate(list(map(shape_of, parts)))
    whole = aggregate.shape
    shares = data.draw(
        st.lists(SHARE, min_size=len(whole.low), max_size=len(whole.low))
    )
    change = whole.low + np.array(shares) * (whole.high - whole.low) - whole.usual
    room = np.array([whole.min_total, whole.max_total]) - whole.usual.sum()
    if abs(change.sum()) > 1e-9:
        change *= np.clip(change.sum(), *room) / change.sum()
    placement = Placement(
        data.draw(st.sampled_from(whole.starts)), whole.usual + change
    )

    split = aggregate.split(placement)

    for part, each in zip(parts, split, strict=True):
        steps = energy_steps(each.energy_kwh.tolist())
        validated(part, Schedule(SLICES.time(each.start), steps), NOON)
    summed_kw = sum(each.power_kw(SLICES.count) for each in split)
    assert summed_kw == pytest.approx(placement.power_kw(SLICES.count), abs=1e-6)


def test_alike_offers_lose_no_room():
    whole = Aggregate([shape_of(charge()) for _ in range(3)]).shape
    assert whole.low == pytest.approx(0)
    assert whole.high == pytest.approx(6)
    assert (whole.min_total, whole.max_total) == pytest.approx((24, 24))


def test_only_alike_offers_are_grouped_and_in_small_lumps():
    shapes = {("wash", each): shape_of(wash()) for each in range(400)}
    shapes |= {
        (kwh, each): shape_of(charge(kwh)) for kwh in (4, 8) for each in range(50)
    }
    groups = grouped(shapes)
    assert sorted(map(repr, shapes)) == sorted(repr(x) for each in groups for x in each)
    assert all(len({kind for kind, _ in each}) == 1 for each in groups)
    assert sorted(map(len, groups)) == [2] * 50 + [8] * 50
