"""Reading times."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from custom_components.loadflex.sources.times import parse_instant

BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    ("value", "utc"),
    [
        ("2026-06-01T13:07:00+03:00", "2026-06-01 10:07"),
        (" 2026-06-01 13:07:00.000Z\n", "2026-06-01 13:07"),
        ("2026-06-01 13:07", "2026-06-01 11:07"),
        (datetime.fromisoformat("2026-01-01 13:07"), "2026-01-01 12:07"),
        # Skipped.
        ("2027-03-28 02:00", "2027-03-28 01:00"),
        ("2027-03-28 02:30:10.5", "2027-03-28 01:00"),
        ("2027-03-28 02:59:59", "2027-03-28 01:00"),
        (datetime(2027, 3, 28, 2, 30, tzinfo=BERLIN), "2027-03-28 01:00"),
        ("2027-03-28 03:01", "2027-03-28 01:01"),
        # Repeated.
        ("2026-10-25 02:30", "2026-10-25 00:30"),
        ("2026-10-25 02:30+01:00", "2026-10-25 01:30"),
        (datetime(2026, 10, 25, 2, 30, tzinfo=BERLIN), "2026-10-25 00:30"),
        (datetime(2026, 10, 25, 2, 30, tzinfo=BERLIN, fold=1), "2026-10-25 01:30"),
    ],
)
def test_times_become_utc(value, utc):
    instant = parse_instant(value, BERLIN)
    assert instant == datetime.fromisoformat(f"{utc}Z")
    assert instant.tzinfo is UTC


def test_a_skip_of_half_an_hour():
    instant = parse_instant("2026-10-04 02:10", ZoneInfo("Australia/Lord_Howe"))
    assert instant == datetime.fromisoformat("2026-10-04 02:30+11:00")


@pytest.mark.parametrize(
    "value",
    [
        *(None, True, 13, [], date(2026, 6, 1), "", "soon", "13:00", "01/02/2026"),
        *("2026-02-30 10:00", "0001-01-01 00:00+01:00", "9999-12-31 23:59"),
    ],
)
def test_anything_else_is_refused(value):
    with pytest.raises(ValueError, match="is not a date and time"):
        parse_instant(value, BERLIN)
