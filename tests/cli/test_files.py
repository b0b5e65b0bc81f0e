"""A power history reads the same however it was saved, or says what is unclear."""

from datetime import UTC, datetime, timedelta
import gzip
import time
from zoneinfo import ZoneInfo

from hypothesis import given, settings, strategies as st
import pytest

from loadflex_cli.errors import CommandError
from loadflex_cli.files import table, text
from loadflex_cli.files.power import Selection, read_power
from loadflex_cli.files.times import Spelling
from tests.shared import shared_path

BERLIN = ZoneInfo("Europe/Berlin")
FIRST = datetime(2026, 3, 14, 18, 30, tzinfo=BERLIN)
TIMES = [FIRST + timedelta(minutes=minutes) for minutes in (0, 10, 400)]
WATTS = (0.5, 1950.5, 80.0)
EXPECTED = [(when, watts / 1000) for when, watts in zip(TIMES, WATTS, strict=True)]


def rows(form, head=""):
    """Write the three readings in a form."""
    return head + "".join(
        form.format(
            t=when,
            utc=when.astimezone(UTC),
            unix=int(when.timestamp()),
            w=watts,
            kw=watts / 1000,
            de=f"{watts:_}".replace(".", ",").replace("_", "."),
        )
        + "\n"
        for when, watts in zip(TIMES, WATTS, strict=True)
    )


PLAIN = rows("{t},{w}", "time,Spülmaschine\n")


@pytest.fixture
def remarks():
    return []


@pytest.fixture
def read(tmp_path, remarks):
    def read(content, zone=BERLIN, order=None, decimal=None, **selection):
        path = tmp_path / "history"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        spelling = Spelling(zone, order, decimal)
        return list(
            read_power(str(path), Selection(**selection), spelling, remarks.append)
        )

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")),
        *(PLAIN.encode(name) for name in ("utf-16-le", "utf-16-be")),
        gzip.compress(PLAIN.encode(), mtime=0),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\r\n,\r\n\r\n"),
        PLAIN.replace("\n", ",,\n"),
        PLAIN.replace(",", " | "),
        f"Power history, kitchen\nExported,2026-03-20\n\n{PLAIN}# the end\n",
        "\n".join(reversed(rows("{t},{w}").splitlines())),
        rows("{t},{w}", "My dishwasher\n"),
        rows("sensor.a,{w},{utc:%FT%T}.000Z", "entity_id,state,last_changed\n"),
        rows("{t}\t{w}\tsensor.a", "LAST_CHANGED\tSTATE\tENTITY_ID\n"),
        rows("{t:%d.%m.%Y %H:%M};{de}", "sep=;\nZeit;Leistung\n"),
        rows("{t:%d.%m.%y};{t:%T};{de}", "Datum;Uhrzeit;Leistung\n"),
        rows('"{t:%m/%d/%Y %I:%M %p}","{w:,}"'),
        rows('{t:%d/%m/%Y %T},"{de}"'),
        rows('"{t:%a, %d %b %Y %T %z}",{w} W'),
        rows('"{t:%B %d, %Y at %H:%M}",{kw}kW'),
        rows("{utc:%Y/%m/%d %T} UTC,{w}"),
        rows("{t:%F %T}   {w}"),
        rows("{t:%Y%m%d%H%M%S},{w}"),
        rows("{t:%Y%m%dT%H%M%S},{w}"),
        rows("{unix} {w}"),
        rows("{w},{unix}000"),
        rows("{unix},0;{de}"),
        rows('"{unix:,}",{w}'),
        *(
            rows("{t},{kw}", f"time,{name}\n")
            for name in ("Power (kW)", "powerKw", "power_k_w", "kW\n,-", "P\n,[kW]")
        ),
        rows("{t},{kw},kW", "time,value,unit\n"),
        rows("7,{t},230,{w}", ",time,voltage,power\n"),
    ],
    ids=lambda content: ascii(content[:50]),
)
def test_the_same_readings(read, remarks, content):
    assert read(content) == EXPECTED
    assert not remarks


@pytest.mark.parametrize(
    "content",
    [
        "second_of_day,power_w\n0,5\n60,900\n120,0\n",
        "0,5\n60,900\n120,0",
        "5,0\n900,60\n0,120",
        "minutes;watts\n0;5\n1;900\n2;0",
        "time_ms,w\n0,5\n60000,900\n120000,0",
    ],
)
def test_elapsed_time_counts_from_1970(read, content):
    found = [(when.timestamp(), power_kw) for when, power_kw in read(content)]
    assert found == [(0, 0.005), (60, 0.9), (120, 0)]


def test_not_known_is_not_zero(read):
    found = read("t,w\n0,unavailable\n1,unknown\n2,\n3,0\n4,-0.4\n")
    assert [power_kw for _, power_kw in found] == [None, None, None, 0, 0]


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("minutes", [1, 15, 60])
def test_the_repeated_autumn_hour(read, remarks, step, minutes):
    first = datetime(2026, 10, 24, 22, tzinfo=UTC)
    times = [first + timedelta(minutes=each) for each in range(0, 300, minutes)]
    lines = [f"{t.astimezone(BERLIN):%F %T},{100 + n}" for n, t in enumerate(times)]
    found = read("\n".join(lines[::step]))
    assert found == [(when, (100 + n) / 1000) for n, when in enumerate(times)]
    assert not remarks


def test_local_time_is_the_computers(read, monkeypatch):
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "Europe/Berlin")
            time.tzset()
            assert read(rows("{t:%F %T},{w}"), zone=None) == EXPECTED
    finally:
        time.tzset()


@pytest.mark.parametrize(
    ("content", "first", "remark"),
    [
        ("2026-03-29 02:30,90", "2026-03-29T01:00Z", "skipped by a clock change"),
        ("2026-10-25 02:30,90", "2026-10-25T00:30Z", "comes twice"),
        ("t,w\n600,9\n900,9\n0,9\n950,9", "1970-01-01T00:00Z", "line 4: '0' is out of"),
        ("0,0\n60,2\n120,0", "1970-01-01T00:00Z", "may be kW"),
    ],
)
def test_a_doubt_is_voiced(read, remarks, content, first, remark):
    assert read(content)[0][0] == datetime.fromisoformat(first)
    (only,) = remarks
    assert remark in only


def test_options_settle_ambiguity(read):
    content = "a;b;c;d\n01/02/2026 10:00;1.950;03/04/2026 10:00;7"
    chosen = {"time_column": "A", "column": "b"}
    assert read(content, UTC, "dmy", ",", **chosen) == [
        (datetime(2026, 2, 1, 10, tzinfo=UTC), 1.95)
    ]
    assert read(content, UTC, "mdy", ".", unit="W", **chosen) == [
        (datetime(2026, 1, 2, 10, tzinfo=UTC), 0.00195)
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,power\n", "no rows with a time and a value"),
        ("time,power\n0,\n60,\n", "'power' holds no readings"),
        (b"PK\x03\x04\x14\x00", "save the data as CSV"),
        (b"\x89PNG\x00\x00\x01", "not a text file"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "damaged"),
        ("t,w\n\n0,5\n60,NaN", "line 4: 'NaN' is not a finite number"),
        ("t,w\n0,5\n60,-inf", "line 3: '-inf' is not a finite number"),
        ("t,w\n0,5\n60,1e999", "line 3: '1e999' is too large"),
        ("t,w\n0,5\nnan,5", "line 3: 'nan' is not a finite number"),
        ("t,w\n0,oops\n60,5", "line 2: 'oops' is not a number"),
        ("t,w\n0,5\n#N/A,5", "line 3: '#N/A' is not a time"),
        ("t,w\n0,5\n-60,5", "line 3: '-60' is not a time from 1970"),
        ("t,w\n0,5\n60,12,5", "line 3: '60,12,5' has more than 2 columns"),
        ('t,w\n0,5\n60,"5\n120,5\n180,5', "line 3: a quotation mark"),
        ("t;w\n0;1,5\n60;2.5", "line 3: '2.5' is not a number with ','"),
        ("t;w\n0;0\n60;1.950", "line 3: '1.950' .*--decimal"),
        ("0,0.001\n60,1.95\n120,0", "line 2: '1.95' .*--unit kW"),
        ("t,kW\n0,0\n60,1950", "line 3: '1950' in kw is more than 100 kW"),
        ("t,w\n0,230 V", "line 2: '230 V' is not a power"),
        ("time,energy_kwh\n0,5", "does not hold power"),
        ("0,5\n60,900", "--time-column with one of '1', '2'"),
        ("entity_id,last_changed\nsensor.a,2026-03-14", "no column of numbers"),
        ("entity_id,state,last_changed\nswitch.a,on,2026-03-14", "'on' is not a num"),
        ("time,power,current\n0,,5\n60,,7", "'power' holds no readings"),
        ("time,a,b\n0,5,6", "--column with one of 'a', 'b'"),
        ("01/02/2026 10:00,50", "line 1: .*dmy for 2026-02-01 or mdy for 2026-01-02"),
        ("13/02/2026 10:00,50\n02/14/2026 10:00,50", "line 2: .*not in the order"),
        ("2026-02-30 10:00,50", "line 1: .*not a real date"),
        ("2026-02-03 25:00,50", "line 1: .*not a date and time"),
        ("0001-01-01 00:00,50", "line 1: .*not a time from 1970"),
        ("10:00:00,50", "line 1: '10:00:00' has no date"),
        ("time,w\n46085.4167,50\n46085.4174,0", "spreadsheet's day number"),
        ("time,w\n1.77348E+09,50", "has lost digits"),
        (
            "entity_id,state,last_changed\nsensor.a,5,2026-03-14\nsensor.b,5,2026-03-14",
            "--entity with one of 'sensor.a', 'sensor.b'",
        ),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_a_refusal_names_the_cause(read, content, message):
    with pytest.raises(CommandError, match=message):
        read(content)


def test_a_choice_that_is_not_there(read):
    with pytest.raises(CommandError, match="no column 'watts', only 'time'"):
        read(PLAIN, column="watts")
    with pytest.raises(CommandError, match="no entity_id column"):
        read(PLAIN, entity="sensor.b")
    with pytest.raises(CommandError, match=r"no entity 'sensor.b', only 'sensor.a'"):
        read(rows("sensor.a,{w},{t}"), entity="sensor.b")


def test_size_limits(read, monkeypatch):
    monkeypatch.setattr(table, "MAX_CELLS", 5)
    with pytest.raises(CommandError, match="more than 5 cells"):
        read(PLAIN)
    megabyte = gzip.compress(b"0,0\n" * 250_000)
    with pytest.raises(CommandError, match="more than 100 MB"):
        read(megabyte * (text.MAX_MEGABYTES + 1))


cells = st.sampled_from(
    [
        *("", "0", "5", "1.950", "1,5", "1773482400", "9" * 30, "²", "202603141830"),
        *("2026-03-14", "2026-10-25 02:30", "1/2/26", "3 Foo 2026", "18:30", "13:00pm"),
        *("2026-03-14 1:00+99", "time", "kW", "unit", "sensor.a", "nan", '"', "# "),
    ]
)


@settings(max_examples=400)
@given(st.lists(st.lists(cells, max_size=4), max_size=4), st.sampled_from(",; \t"))
def test_any_table_is_read_or_refused(read, grid, separator):
    try:
        found = read("\n".join(map(separator.join, grid)))
    except CommandError:
        return
    times = [when for when, _ in found]
    assert times
    assert times == sorted(times)


def test_a_real_trace_whose_clock_steps_back(read, remarks):
    name = "freezer/tracebase-4BA15B_2012-01-15_incomplete.csv.gz"
    data = shared_path(f"data/appliances/{name}").read_bytes()
    times = [when for when, _ in read(data)]
    assert len(times) == gzip.decompress(data).count(b"\n") - 1
    assert times == sorted(times)
    assert not remarks
