"""The price book and its estimate."""

import csv
from datetime import UTC, datetime
import gzip
import json
from statistics import fmean

from hypothesis import given, strategies as st
import pytest

from custom_components.loadflex.engine.model.series import Interval, Series, series_of
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE
from custom_components.loadflex.engine.money.prices import MAX_INTERVALS, PriceBook
from tests.shared import shared_path

MONDAY = datetime(2026, 6, 1, tzinfo=UTC)
CHEAP_MIDDAY = [0.30] * 10 + [0.02] * 4 + [0.30] * 10


def steps(values, start=MONDAY, step=HOUR):
    return series_of(
        Interval(start + index * step, start + (index + 1) * step, value)
        for index, value in enumerate(values)
        if value is not None
    )


def book_of(values, now=MONDAY, step=HOUR):
    book = PriceBook()
    assert book.publish(now, steps(values, step=step))
    return book


def test_no_forecast_without_any_price():
    book = PriceBook()
    assert not book.publish(MONDAY, Series())
    assert book.forecast(MONDAY, 4) is None


@pytest.mark.parametrize("values", [[0.05, -0.1, -0.2, 0.0], [0.0] * 24, [-0.1] * 24])
def test_zero_and_negative_prices_are_prices(values):
    forecast = book_of(values).forecast(MONDAY, 4 * len(values))
    assert list(forecast.buy[::4]) == values
    assert not any(forecast.estimated)


def test_a_slice_has_the_mean_of_shorter_steps():
    book = book_of([0.1, 0.2, 0.6, 0.3, 0.3, 0.3], step=5 * MINUTE)
    forecast = book.forecast(MONDAY + 7 * MINUTE, 2)
    assert (forecast.start, forecast.buy) == (MONDAY, (0.3, 0.3))
    assert forecast.estimated == (False, False)


def test_a_partly_known_slice_is_an_estimate():
    forecast = book_of([0.4, 0.4, 0.4, 0.1], step=5 * MINUTE).forecast(MONDAY, 2)
    assert (forecast.buy, forecast.estimated) == ((0.4, 0.3), (False, True))


@pytest.mark.parametrize("days_later", [1, 2, 40])
def test_unpublished_days_are_estimated_from_the_same_time_of_day(days_later):
    forecast = book_of(CHEAP_MIDDAY).forecast(MONDAY + days_later * DAY, 96)
    assert list(forecast.buy[::4]) == CHEAP_MIDDAY
    assert all(forecast.estimated)


def test_a_spring_day_is_enough_for_a_pattern():
    forecast = book_of(CHEAP_MIDDAY[:23]).forecast(MONDAY + DAY, 96)
    assert list(forecast.buy[::4]) == CHEAP_MIDDAY


def test_a_gap_is_estimated_and_shifts_nothing():
    values = CHEAP_MIDDAY * 2
    values[11] = None
    forecast = book_of(values).forecast(MONDAY, 192)
    assert list(forecast.buy[::4]) == CHEAP_MIDDAY * 2
    assert [i for i, flag in enumerate(forecast.estimated) if flag] == [44, 45, 46, 47]


def test_the_estimate_leans_on_recent_days_and_the_same_weekday():
    def estimate(cheap_day):
        book = book_of([0.1 if day == cheap_day else 0.3 for day in range(7)], step=DAY)
        return book.forecast(MONDAY + 7 * DAY, 1).buy[0]

    assert 0.1 < estimate(6) < estimate(3) < 0.3
    assert estimate(0) < estimate(1)


@given(st.lists(st.integers(-20, 60), min_size=1, max_size=19))
def test_a_few_hours_of_prices_draw_no_run_into_the_unknown(cents):
    forecast = book_of([c / 100 for c in cents]).forecast(MONDAY, 200)
    assert set(forecast.buy[4 * len(cents) :]) == {max(cents) / 100}


@given(
    st.lists(st.none() | st.integers(1, 90), max_size=120),
    st.sampled_from([5, 7, 15, 60, 1000]),
    st.integers(-200, 600),
)
def test_a_forecast_is_the_known_mean_or_a_marked_estimate(cents, minutes, offset):
    values = [0.5, *(c and c / 100 for c in cents)]
    book = book_of(values, step=minutes * MINUTE)
    start = MONDAY + offset * SLICE
    forecast = book.forecast(start, 100)
    priced = [value for value in values if value]
    for index in range(100):
        mean = book.known.mean(start + index * SLICE, start + (index + 1) * SLICE)
        assert forecast.estimated[index] == (mean is None)
        assert min(priced) <= forecast.buy[index] <= max(priced)
        assert mean is None or forecast.buy[index] == pytest.approx(mean)


def test_a_stale_list_at_midnight_loses_nothing():
    book = book_of([0.3] * 24 + [0.1] * 24)
    assert not book.publish(MONDAY + DAY, steps([0.3] * 24))
    forecast = book.forecast(MONDAY + DAY, 8)
    assert (forecast.buy, any(forecast.estimated)) == ((0.1,) * 8, False)


def test_only_news_counts_as_a_change():
    book = book_of([0.1, 0.2, 0.3])
    assert book.forecast(MONDAY, 12).buy[4] == 0.2
    assert not book.publish(MONDAY, steps([0.1, 0.2, 0.3]))
    assert not book.publish(MONDAY, steps([0.1, None, 0.3]))
    assert book.publish(MONDAY, steps([None, 0.25]))
    assert book.forecast(MONDAY, 12).buy[::4] == (0.1, 0.25, 0.3)


def test_prices_set_by_hand_outrank_the_entity_and_outlast_it():
    book = book_of([0.1, 0.2, 0.3])
    assert book.known == steps([0.1, 0.2, 0.3])
    book.set_by_hand(MONDAY, steps([None, 0.9]), steps([0.05]))
    assert book.known == steps([0.1, 0.9, 0.3])
    book.publish(MONDAY, steps([0.4, 0.5, 0.6]))
    assert book.known == steps([0.4, 0.9, 0.6])
    book.set_by_hand(MONDAY, steps([0.8]), None)
    assert book.known == steps([0.8, 0.9, 0.6])
    book.forget_published()
    assert book.known == steps([0.8, 0.9])
    assert book.export_by_hand == steps([0.05])


def test_the_book_survives_a_restart():
    book = book_of(CHEAP_MIDDAY)
    book.set_by_hand(MONDAY, steps([0.5]), steps([0.05]))
    forecast = book.forecast(MONDAY, 200)
    restored = PriceBook.from_dict(json.loads(json.dumps(book.to_dict())))
    assert restored == book
    assert restored.forecast(MONDAY, 200) == forecast


def test_the_book_keeps_two_weeks():
    book = PriceBook()
    book.set_by_hand(MONDAY, steps([0.5]), steps([0.05]))
    for day in range(31):
        book.publish(MONDAY + day * DAY, steps(CHEAP_MIDDAY, MONDAY + day * DAY))
    assert book.known.intervals[0].start == MONDAY + 16 * DAY
    assert not book.export_by_hand


def test_an_overfull_book_keeps_what_comes_next():
    now = MONDAY + 100 * MINUTE
    book = book_of([0.1] * (MAX_INTERVALS + 500), now, step=MINUTE)
    assert len(book.known.intervals) == MAX_INTERVALS
    assert book.known.intervals[0].start == now


def test_a_price_may_last_for_centuries():
    forecast = book_of([0.25], step=300_000 * DAY).forecast(MONDAY + 500 * DAY, 2)
    assert (forecast.buy, forecast.estimated) == ((0.25, 0.25), (False, False))


def test_the_estimate_beats_repeating_yesterday_on_real_prices():
    path = shared_path("data/prices/de-lu_15min_2025-10_2026-08.csv.gz")
    with gzip.open(path, "rt") as file:
        rows = list(csv.DictReader(file))
    first = datetime.fromisoformat(rows[0]["start_utc"])
    prices = [float(row["eur_per_mwh"]) / 1000 for row in rows]
    book = PriceBook()
    ours, repeated = [], []
    for index in range(96, len(prices) - 95, 96):
        now = first + index * SLICE
        yesterday, today = prices[index - 96 : index], prices[index : index + 96]
        book.publish(now, steps(yesterday, now - DAY, SLICE))
        ours.append(misses(book.forecast(now, 96).buy, today))
        repeated.append(misses(yesterday, today))
    error, extra = map(fmean, zip(*ours, strict=True))
    plain_error, plain_extra = map(fmean, zip(*repeated, strict=True))
    print(f"{len(ours)} days: {error=} {extra=} {plain_error=} {plain_extra=}")  # noqa: T201
    assert error < plain_error
    assert extra < 0.6 * plain_extra


def misses(guess, real):
    """Return a guess's mean error, and what a two-hour run placed by it pays extra."""
    runs = [slice(start, start + 8) for start in range(len(real) - 7)]
    chosen = min(runs, key=lambda run: sum(guess[run]))
    return (
        fmean(abs(a - b) for a, b in zip(guess, real, strict=True)),
        fmean(real[chosen]) - min(fmean(real[run]) for run in runs),
    )
