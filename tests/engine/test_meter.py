"""The grid meter's quarter hours and its monthly peak."""

from datetime import UTC, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from custom_components.loadflex.engine.model.meter import Meter, MeterState
from custom_components.loadflex.engine.model.series import Interval, Series
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE

ZONE = ZoneInfo("Europe/Berlin")
NOON = datetime(2026, 6, 15, 12, tzinfo=UTC)


def meter_after(*readings, start=NOON):
    meter = Meter(ZONE)
    for minutes, power in readings:
        meter.read(start + minutes * MINUTE, power)
    return meter


def test_export_does_not_lower_the_peak_of_its_quarter_hour():
    meter = meter_after((0, 6.0), (5, -3.0), (14, -3.0))
    assert meter.quarter.imported_kwh == pytest.approx(0.5)
    assert meter.quarter.exported_kwh == pytest.approx(0.45)
    assert meter.peak_kw == 0
    meter.advance(NOON + 20 * MINUTE)
    assert (meter.peak_kw, meter.grid_by_slice.value_at(NOON)) == pytest.approx((2, 0))
    assert meter.quarter.exported_kwh == pytest.approx(0.25)


def test_unknown_time_is_not_zero_and_does_not_raise_the_peak():
    meter = meter_after((0, 3.0), (10, None), (28, 9.0), (30, None))
    assert meter.grid_by_slice == Series((Interval(NOON, NOON + SLICE, 3.0),))
    assert meter.peak_kw == pytest.approx(2.0)


def test_the_peak_starts_afresh_at_local_midnight():
    start = datetime(2026, 6, 30, 21, 45, tzinfo=UTC)
    meter = meter_after((0, 8.0), (15, 1.0), start=start)
    assert meter.peak_kw == 0
    meter.recall(
        start + 2 * SLICE, Series(), Series((Interval(start, start + SLICE, 8),))
    )
    assert meter.peak_kw == pytest.approx(1.0)


def test_a_restart_keeps_the_count_and_adds_nothing_for_the_time_away():
    stored = meter_after((0, 4.0), (18, 4.0)).state.to_dict()
    meter = Meter(ZONE, MeterState.from_dict(stored))
    meter.read(NOON + 25 * MINUTE, 1.0)
    assert (meter.peak_kw, meter.quarter.imported_kwh) == pytest.approx((4.0, 0.2))


def test_its_own_slices_outrank_recalled_ones():
    meter = meter_after((0, 2.0), (15, None))
    recalled = Series((Interval(NOON - HOUR, NOON + HOUR, 5.0),))
    meter.recall(NOON + SLICE, recalled, Series())
    assert [each.value for each in meter.grid_by_slice.intervals] == [5.0, 2.0]


def test_a_clock_that_is_set_back_leaves_the_slices_in_order():
    meter = meter_after((0, 2.0), (120, 2.0), (30, 1.0), (60, 1.0))
    assert [each.value for each in meter.grid_by_slice.intervals] == [2, 2, 1, 1]


def test_no_energy_is_lost_and_three_days_are_kept():
    random, meter, now, kwh = Random(1), Meter(ZONE), NOON, 0.0
    while now < NOON + 2 * DAY:
        power, held = random.uniform(-5, 5), timedelta(seconds=random.randint(1, 2500))
        meter.read(now, power)
        now, kwh = now + held, kwh + power * (held / HOUR)
    meter.advance(now)
    quarter = meter.quarter
    counted = sum(each.value for each in meter.grid_by_slice.intervals) / 4
    net = quarter.imported_kwh - quarter.exported_kwh
    assert counted + net == pytest.approx(kwh, abs=0.003)
    meter.advance(now + 400 * DAY)
    assert len(meter.grid_by_slice.intervals) == 3 * 96
