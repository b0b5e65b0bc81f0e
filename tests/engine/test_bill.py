"""Tariffs, fees, VAT and export."""

from datetime import UTC, datetime, time
from zoneinfo import ZoneInfo

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE
from custom_components.loadflex.engine.money.bill import Bill
from custom_components.loadflex.engine.money.prices import PriceBook
from custom_components.loadflex.engine.money.tariff import Tariff, TariffPeriod

from .test_prices import MONDAY, steps

BERLIN = ZoneInfo("Europe/Berlin")
AUTUMN = datetime(2025, 10, 25, 22, tzinfo=UTC)
SPRING = datetime(2026, 3, 28, 23, tzinfo=UTC)
WEEKDAYS = frozenset(range(5))


def billed(prices=(), now=MONDAY, step=HOUR, **terms):
    book = PriceBook()
    book.set_bill(now, Bill(**terms))
    book.publish(now, steps(prices, now, step))
    return book


def test_vat_is_on_price_and_fees_whatever_their_sign():
    book = billed([0.1, -0.04, -0.3], fee=0.1, vat=0.25)
    assert book.forecast(MONDAY, 12).buy[::4] == (0.25, 0.075, -0.25)
    assert [each.value for each in book.known.intervals] == [0.25, 0.075, -0.25]


def test_weekdays_weekends_and_seasons():
    tariff = Tariff(
        (
            TariffPeriod(0.5, time(17), time(20), WEEKDAYS, frozenset({12, 1})),
            TariffPeriod(0.1, time(23), time(7), WEEKDAYS),
            TariffPeriod(0.2, days=frozenset({5, 6})),
        ),
        otherwise=0.3,
    )
    for local, price in {
        "2026-11-30 06:59": 0.1,  # a Monday
        "2026-11-30 07:00": 0.3,
        "2026-11-30 17:00": 0.3,
        "2026-12-01 17:00": 0.5,
        "2026-12-04 23:30": 0.1,
        "2026-12-05 00:30": 0.2,
        "2026-12-05 17:00": 0.2,
    }.items():
        now = datetime.fromisoformat(local).replace(tzinfo=BERLIN).astimezone(UTC)
        forecast = billed(now=now, tariff=tariff, zone=BERLIN).forecast(now, 192)
        assert (forecast.buy[0], any(forecast.estimated)) == (price, False)


@pytest.mark.parametrize(
    ("midnight", "cheap"), [(AUTUMN, [10, 11, *range(14, 28)]), (SPRING, range(8, 20))]
)
def test_a_tariff_goes_by_the_clock_when_that_changes(midnight, cheap):
    tariff = Tariff((TariffPeriod(0.1, time(2, 30), time(6)),), 0.3)
    buy = billed(now=midnight, tariff=tariff, zone=BERLIN).forecast(midnight, 92).buy
    assert [index for index, price in enumerate(buy) if price == 0.1] == list(cheap)


def test_a_tariff_is_known_for_savings_as_time_goes_on():
    book = billed(tariff=Tariff(otherwise=0.3))
    later = MONDAY + 400 * DAY
    book.forecast(later, 1)
    assert book.known.mean(later - 7 * DAY, later + 2 * DAY) == 0.3


def test_hours_that_a_tariff_leaves_open_are_dear_and_marked():
    tariff = Tariff(
        (TariffPeriod(0.1, time(0), time(6)), TariffPeriod(0.3, time(6), time(22)))
    )
    book = billed(tariff=tariff)
    forecast = book.forecast(MONDAY + 22 * HOUR - SLICE, 2)
    assert (forecast.buy, forecast.estimated) == ((0.3, 0.3), (False, True))
    assert book.known.value_at(MONDAY + 23 * HOUR) is None


def test_timed_fees_are_exact_in_estimated_slices():
    sunday = MONDAY - DAY
    fees = Tariff((TariffPeriod(0.2, time(6, 5), time(22), WEEKDAYS),))
    book = billed([0.1] * 24, sunday, timed_fees=fees, fee=0.01)
    forecast = book.forecast(MONDAY + 6 * HOUR - SLICE, 3)
    assert forecast.buy == pytest.approx((0.11, 0.11 + 0.2 * 2 / 3, 0.31))
    assert all(forecast.estimated)


def test_hourly_billing_takes_the_mean_of_whole_hours():
    book = billed([0.1, 0.2, 0.3, 0.4, 0.2, 0.2], step=SLICE, hourly=True)
    forecast = book.forecast(MONDAY, 8)
    assert forecast.buy == (0.25,) * 4 + (0.3,) * 4
    assert forecast.estimated == (False,) * 4 + (True,) * 4
    assert book.known == steps([0.25])


def test_export_is_estimated_from_its_own_days():
    book = billed([0.3] * 24)
    book.publish(MONDAY, steps([0.05, 0.4]), export=True)
    assert book.forecast(MONDAY, 12).sell[::4] == (0.05, 0.4, 0.05)
    book.publish(MONDAY, steps([0.05, 0.4] * 12), export=True)
    assert book.forecast(MONDAY + DAY, 8).sell[::4] == (0.05, 0.4)
    assert book.known_export.value_at(MONDAY + DAY) is None


@pytest.mark.parametrize(
    ("terms", "usual"),
    [({}, 0), ({"export_price": 0.08}, 0.08), ({"export_share": 0.5}, 0.2)],
)
def test_one_well_paid_hour_of_export_stays_one_hour(terms, usual):
    book = billed([0.3] * 24, fee=0.1, **terms)
    book.set_by_hand(MONDAY, steps([]), steps([3.0]))
    assert book.forecast(MONDAY, 192).sell == (3.0,) * 4 + (usual,) * 188


clocks = st.builds(time, st.integers(0, 23), st.sampled_from([0, 10, 30]))
periods = st.lists(
    st.builds(
        TariffPeriod,
        st.sampled_from([-0.1, 0, 0.2]),
        clocks,
        clocks,
        st.frozensets(st.integers(0, 6), min_size=3),
    ),
    max_size=3,
).map(tuple)
changes = st.sampled_from(
    [
        ("Europe/Berlin", AUTUMN),
        ("Europe/Berlin", SPRING),
        ("Australia/Adelaide", datetime(2026, 4, 4, 12, tzinfo=UTC)),
        ("America/Santiago", datetime(2026, 9, 5, 20, tzinfo=UTC)),
        ("Asia/Kathmandu", MONDAY),
    ]
)


@settings(max_examples=40)
@given(periods, changes)
def test_a_tariff_is_what_the_clock_says_at_every_instant(periods, change):
    zone, start = ZoneInfo(change[0]), change[1]
    prices = Tariff(periods).between(start, start + DAY, zone)
    for instant in (start + index * 5 * MINUTE for index in range(288)):
        found = (p.price for p in periods if p.applies(instant.astimezone(zone)))
        assert prices.value_at(instant) == next(found, None)


@settings(max_examples=25)
@given(periods, changes, st.booleans())
def test_savings_are_priced_as_the_plan_was(periods, change, hourly):
    zone, start = ZoneInfo(change[0]), change[1]
    book = billed(
        [(index * 7 % 11 - 2) / 20 for index in range(96)],
        start,
        SLICE,
        zone=zone,
        timed_fees=Tariff(periods),
        vat=0.19,
        hourly=hourly,
        export_share=0.5,
    )
    forecast = book.forecast(start, 104)
    assert forecast.estimated.count(False) >= 92
    for index, estimated in enumerate(forecast.estimated):
        span = start + index * SLICE, start + (index + 1) * SLICE
        found = book.known.mean(*span), book.known_export.mean(*span)
        planned = forecast.buy[index], forecast.sell[index]
        assert found == (
            (None, None) if estimated else pytest.approx(planned, abs=1e-9)
        )
