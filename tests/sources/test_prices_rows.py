"""The lists that `set_prices` takes."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from hypothesis import given, strategies as st
import pytest

from custom_components.loadflex.engine.model.series import Interval
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE, SLICE
from custom_components.loadflex.sources.prices import UnreadablePrices, prices_from_rows

BERLIN = ZoneInfo("Europe/Berlin")
NOON = datetime(2026, 6, 1, 10, tzinfo=UTC)
GOOD = {"start": "2026-06-01 12:00", "end": "2026-06-01 13:00", "price": 0.3}
LATER = "2026-06-01 14:00"


def test_rows_come_in_any_order_and_form():
    rows = [
        {"start": NOON + 2 * HOUR, "end": None, "price": 0},
        GOOD,
        {"start": "2026-06-01T11:00:00Z", "price": " -0.05"},
        GOOD,
    ]
    assert prices_from_rows(rows, BERLIN).intervals == (
        Interval(NOON, NOON + HOUR, 0.3),
        Interval(NOON + HOUR, NOON + 2 * HOUR, -0.05),
        Interval(NOON + 2 * HOUR, NOON + 3 * HOUR, 0),
    )


@pytest.mark.parametrize(
    ("starts", "lengths"),
    [
        pytest.param([], [], id="none"),
        pytest.param([0], [60], id="one"),
        pytest.param([0, 30], [30, 30], id="two"),
        pytest.param([0, 60, 180, 240], [60] * 4, id="a missing hour"),
        pytest.param([0, 120, 180, 240], [60] * 4, id="the second missing"),
        pytest.param([0, 60, 120, 240], [60] * 4, id="the last but one missing"),
        pytest.param([0, 15, 30, 60, 75, 90, 120, 135], [15] * 8, id="two holes"),
        pytest.param([0, 60, 120, 135, 150], [60, 60, 15, 15, 15], id="finer"),
        pytest.param([0, 5, 10, 40, 70], [5, 5, 30, 30, 30], id="coarser"),
        pytest.param([0, 420, 1440, 1860], [420, 1020, 420, 420], id="day and night"),
        pytest.param(
            [0, 360, 420, 480, 1020, 1320], [360, 60, 60, 540, 300, 60], id="a tariff"
        ),
    ],
)
def test_missing_ends(starts, lengths):
    rows = [{"start": NOON + start * MINUTE, "price": 0.1} for start in starts]
    intervals = prices_from_rows(rows, BERLIN).intervals
    assert [(i.start - NOON) / MINUTE for i in intervals] == starts
    assert [(i.end - i.start) / MINUTE for i in intervals] == lengths


@given(st.permutations(range(100)))
def test_the_autumn_day_keeps_its_hundred_quarters(order):
    midnight = datetime(2026, 10, 24, 22, tzinfo=UTC)
    rows = [
        {"start": (midnight + n * SLICE).astimezone(BERLIN), "price": n} for n in order
    ]
    assert prices_from_rows(rows, BERLIN).intervals == tuple(
        Interval(midnight + n * SLICE, midnight + (n + 1) * SLICE, n)
        for n in range(100)
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        *(
            ({"start": LATER, "price": price}, "is not a price")
            for price in (float("nan"), "inf", True, "0,25", "", [1], 10**400, 1e300)
        ),
        ({"start": LATER}, "it has no price"),
        ({"price": 1}, "it has no start"),
        ({"start": "noon", "price": 1}, "its start 'noon' is not a date and time"),
        ({"start": LATER, "end": 5, "price": 1}, "its end 5 is not a date and time"),
        ({"start": LATER, "value": 1}, "'value' is not one of start, end, price"),
        ({"start": LATER, "end": LATER, "price": 1}, "end is not after its start"),
        ({"start": LATER, "end": NOON, "price": 1}, "end is not after its start"),
        (GOOD | {"price": 0.4}, "the start of row 1 but another price or end"),
        ({"start": "2026-06-01 12:30", "price": 1}, "starts before row 1 ends"),
        (0.25, "0.25 has no start and price"),
    ],
)
def test_a_faulty_row_is_refused_with_its_number_and_the_cause(row, cause):
    with pytest.raises(UnreadablePrices) as caught:
        prices_from_rows([GOOD, row], BERLIN)
    assert caught.value.translation_key == "invalid_price"
    assert caught.value.placeholders["index"] == "2"
    assert cause in caught.value.placeholders["cause"]


def test_a_row_that_repeats_another_may_leave_out_its_end():
    short = {"start": GOOD["start"], "price": GOOD["price"]}
    for rows in [GOOD, short], [short, GOOD]:
        assert prices_from_rows(rows, BERLIN) == prices_from_rows([GOOD], BERLIN)


def test_the_size_limit():
    rows = [{"start": NOON + n * SLICE, "price": 0.1} for n in range(3001)]
    assert len(prices_from_rows(rows[:3000], BERLIN).intervals) == 3000
    with pytest.raises(UnreadablePrices) as caught:
        prices_from_rows(rows, BERLIN)
    assert caught.value.translation_key == "too_many_prices"
    assert caught.value.placeholders == {"limit": "3000"}
