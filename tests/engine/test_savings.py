"""Moved energy, priced by what the meter did."""

from datetime import UTC, datetime

import pytest

from custom_components.loadflex.engine.model.series import Interval, Series
from custom_components.loadflex.engine.model.slices import DAY, SLICE
from custom_components.loadflex.engine.money.savings import Books, Shift

DEAR = datetime(2026, 6, 15, 12, tzinfo=UTC)
CHEAP = DEAR + SLICE
BUY = Series(
    (Interval(DEAR - DAY, CHEAP, 0.40), Interval(CHEAP, CHEAP + SLICE, 0.20)),
)
SELL = Series((Interval(DEAR, CHEAP + SLICE, 0.05),))
MOVED = [Shift(DEAR, -1.0), Shift(CHEAP, 1.0)]


def books(dear_kw=None, cheap_kw=None, **options):
    measured = [(DEAR, dear_kw), (CHEAP, cheap_kw)]
    grid = [Interval(at, at + SLICE, kw) for at, kw in measured if kw is not None]
    return Books(buy=BUY, sell=SELL, grid_kw=Series(tuple(grid)), **options)


@pytest.mark.parametrize(
    ("dear_kw", "cheap_kw", "saved"),
    [
        (None, None, 0.20),
        (1, 5, 0.20),
        (1, -1, 0.35),
        (1, 2, 0.275),  # half of it was spare solar power
        (-8, 5, -0.15),  # moved out of the sun
    ],
)
def test_a_moved_kwh_is_worth_what_it_changed_on_the_bill(dear_kw, cheap_kw, saved):
    assert books(dear_kw, cheap_kw).saving(MOVED) == pytest.approx(saved)


def test_nothing_is_saved_where_a_battery_evens_both_times_out():
    assert books(0, 0, has_battery=True).saving(MOVED) == pytest.approx(0, abs=1e-3)


def test_a_change_in_import_and_other_costs_count_as_they_are():
    shift = Shift(DEAR, -1.0, extra_cost=0.03, bought=True)
    assert books(-8).saving([shift]) == pytest.approx(0.37)


def test_nothing_is_claimed_without_a_real_price():
    assert books().saving([*MOVED, Shift(CHEAP + SLICE, 1.0)]) is None
