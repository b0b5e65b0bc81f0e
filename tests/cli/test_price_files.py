"""Prices in the layouts that exchanges and spreadsheets export."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from loadflex_cli.backtest.price_file import read_prices
from loadflex_cli.errors import CommandError
from loadflex_cli.files.power import Selection, read_power
from loadflex_cli.files.times import Spelling

BERLIN = ZoneInfo("Europe/Berlin")
HOUR = timedelta(hours=1)
STARTS = [datetime(2026, 7, 14, 22, tzinfo=BERLIN) + x * HOUR for x in range(3)]
PRICES = (92.25, -3.5, 110.0)


@pytest.fixture
def write(tmp_path):
    def write(header, form):
        rows = [
            form.format(
                t=start.replace(tzinfo=None),
                end=(start + HOUR).replace(tzinfo=None),
                utc=start.astimezone(UTC).replace(tzinfo=None),
                p=price,
                de=str(price).replace(".", ","),
            )
            for start, price in zip(STARTS, PRICES, strict=True)
        ]
        (path := tmp_path / "prices.csv").write_text("\n".join([header, *rows]))
        return str(path)

    return write


def read(path, warn=pytest.fail):
    series = read_prices(path, Selection(), Spelling(BERLIN), warn)
    return [(each.start, round(each.value * 1000, 6)) for each in series.intervals]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("time_utc,EUR/MWh", "{utc},{p}"),
        ("HourUTC;HourDK;Area;EUR/MWh", "{utc};{t};DK1;{de}"),
        ("Date,Time (GMT),EUR/MWh", "{utc:%Y-%m-%d},{utc:%H:%M},{p}"),
        ("Time (UTC),EUR/MWh", "{t}+02:00,{p}"),
        ("Time (UTC+02:00),EUR/MWh", "{t},{p}"),
        (
            '"MTU (CET/CEST)","Price [EUR/MWh]","Currency"',
            '"{t:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}","{p}","EUR"',
        ),
        ("Date;Hours;EUR/MWh", "{t:%d-%m-%Y};{t:%H} - {end:%H};{de}"),
        ("Date;From - to;EUR/MWh", "{t:%d-%m-%Y};{t:%H:%M} - {end:%H:%M};{de}"),
        ("Zeit;Preis/MWh", "{t:%d.%m.%Y %H:%M} Uhr;{de} €"),
        ("end,start,price per MWh", "{end},{t},£{p}"),
    ],
)
def test_the_prices_fall_on_their_hours(write, header, form):
    assert read(write(header, form)) == list(zip(STARTS, PRICES, strict=True))


@pytest.mark.parametrize(
    ("header", "form", "cause"),
    [
        ("Period end,EUR/MWh", "{end},{p}", "gives the end of each period"),
        ("Date;Hour;EUR/MWh", "{t:%d-%m-%Y};{end.hour};{de}", "has no time of day"),
    ],
)
def test_a_file_without_starts_is_refused(write, header, form, cause):
    with pytest.raises(CommandError, match=cause):
        read(write(header, form))


def test_an_offset_in_the_header_that_is_not_the_zones_is_warned_of(write):
    remarks = []
    read(write("Date (GMT+1),EUR/MWh", "{t},{p}"), remarks.append)
    (remark,) = remarks
    assert remark.startswith("line 2: '2026-07-14 22:00:00' is not read as GMT+1")


def test_a_power_history_in_utc_is_not_taken_for_local(write):
    path = write("Time (UTC),W", "{utc},1500")
    history = read_power(path, Selection(), Spelling(BERLIN), pytest.fail)
    assert [when for when, _ in history] == STARTS
