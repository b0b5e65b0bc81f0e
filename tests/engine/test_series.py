"""Series and the slice grid, against a model that holds a value for each minute."""

from datetime import UTC, datetime, timedelta
import json
from statistics import fmean
from zoneinfo import ZoneInfo

from hypothesis import example, given, strategies as st
import pytest

from custom_components.loadflex.engine.model.series import Interval, Series, series_of
from custom_components.loadflex.engine.model.slices import (
    MINUTE,
    SLICE,
    boundaries,
    next_boundary,
    slice_start,
    slices_in,
)

ORIGIN = datetime(2026, 10, 25, tzinfo=UTC)

minutes = st.integers(-5, 95)
spans = st.lists(
    st.tuples(st.integers(0, 60), st.integers(0, 30), st.integers(-5, 5)), max_size=8
)
instants = st.integers(0, 10**14).map(lambda n: ORIGIN + timedelta(microseconds=n))
instants |= st.integers(0, 500).map(lambda n: ORIGIN + n * SLICE)


def at(minute):
    return ORIGIN + minute * MINUTE


def build(spans):
    return series_of(Interval(at(s), at(s + length), v) for s, length, v in spans)


def model(spans):
    return {
        minute: value
        for start, length, value in sorted(spans, key=lambda span: span[0])
        for minute in range(start, start + length)
    }


def by_minute(intervals):
    """Return the value in each minute, and check that the intervals are in order."""
    values = {}
    for interval in intervals:
        start, end = ((t - ORIGIN) // MINUTE for t in (interval.start, interval.end))
        assert max(values, default=-1) < start < end
        values |= dict.fromkeys(range(start, end), interval.value)
    return values


@given(spans)
@example([(0, 30, 1), (10, 5, 2)])
def test_the_later_start_wins_only_where_two_overlap(spans):
    assert by_minute(build(spans).intervals) == model(spans)


@given(spans, minutes)
def test_value_at(spans, minute):
    assert build(spans).value_at(at(minute)) == model(spans).get(minute)


@given(spans, minutes, minutes)
def test_between_cuts_to_the_period(spans, start, end):
    expected = {m: v for m, v in model(spans).items() if start <= m < end}
    assert by_minute(build(spans).between(at(start), at(end))) == expected


@given(spans, minutes, st.integers(0, 20))
def test_mean_needs_the_whole_period(spans, start, length):
    values = [model(spans).get(minute) for minute in range(start, start + length)]
    expected = pytest.approx(fmean(values)) if values and None not in values else None
    assert build(spans).mean(at(start), at(start + length)) == expected


@given(spans, minutes)
def test_since_drops_only_what_has_ended(spans, minute):
    series = build(spans)
    expected = tuple(i for i in series.intervals if i.end > at(minute))
    assert series.since(at(minute)).intervals == expected


@given(spans, spans)
def test_overlaid_prefers_the_newer(older, newer):
    merged = build(older).overlaid(build(newer))
    assert by_minute(merged.intervals) == model(older) | model(newer)
    assert merged.overlaid(build(newer)) == merged


@given(spans)
def test_a_series_survives_json(spans):
    series = build(spans)
    assert Series.from_dict(json.loads(json.dumps(series.to_dict()))) == series


@given(instants, st.sampled_from(["UTC", "Europe/Berlin", "Asia/Kathmandu"]))
def test_an_instant_lies_in_its_slice(instant, zone):
    local = instant.astimezone(ZoneInfo(zone))
    start = slice_start(local)
    assert start <= instant < next_boundary(local) == start + SLICE
    assert (start.minute % 15, start.second, start.microsecond) == (0, 0, 0)
    assert start.tzinfo is UTC


@given(st.timedeltas(timedelta(), timedelta(days=3)))
@example(SLICE)
def test_slices_in_just_covers_a_duration(duration):
    assert (slices_in(duration) - 1) * SLICE < duration <= slices_in(duration) * SLICE


@given(minutes, minutes)
def test_boundaries_include_both_ends(first, last):
    expected = [at(minute) for minute in range(first, last + 1) if minute % 15 == 0]
    assert boundaries(at(first), at(last)) == expected
