"""What the operator types, the files that are read, and the CSV that comes out."""

from datetime import UTC, datetime, time
import sqlite3
import subprocess
from zoneinfo import ZoneInfo

import pytest

from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE, slice_start
from custom_components.loadflex.engine.money.bill import Bill
from loadflex_cli.community.actions.ordering import start_of
from loadflex_cli.community.certificate import self_signed
from loadflex_cli.community.folder import Folder
from loadflex_cli.community.inputs import PriceFile
from loadflex_cli.community.journal import open_journal
from loadflex_cli.community.manager.settlement import Record, Settlement
from loadflex_cli.files.power import Selection
from loadflex_cli.files.times import Spelling

BERLIN = ZoneInfo("Europe/Berlin")
NOON = datetime(2026, 3, 28, 11, tzinfo=UTC)
"""On the day before the clocks go forward."""


def settlement(start, **gains):
    records = (Record(member=name, gain=x, pays=-x) for name, x in gains.items())
    return Settlement(
        id=f"energy/{start:%dT%H%M}",
        start=start,
        end=start + SLICE,
        bill=0,
        records=tuple(records),
    )


def store(command, *settlements):
    with open_journal(Folder.open(command.folder)) as journal:
        journal.write(settlements, {})
        return journal.earned()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("init --name street --host localhost", "is in use"),
        ("init --name a/# --host localhost", "not a valid name"),
        ("init --name a --host mqtts://localhost", "not a host"),
        ("init --name a --host localhost --port 70000", "not a port"),
        ("add manager", "not a member's account"),
        ("add anna:x", "not a valid name"),
        ("remove anna", "has no account"),
        ("run --prices -", "must be a file"),
        ("run --prices absent.csv", "absent.csv: cannot be read"),
        ("run --prices x --import-limit nan", "not a number"),
        ("run --prices x --currency €", "not a currency"),
        ("status", "no status yet"),
        ("target", "FILE --clear is required"),
        ("target --clear", "Connection refused"),
        ("activate up --power 0", "more than 0"),
        ("activate up --power 1e99", "power_kw"),
        ("activate up --power 5 --minutes 20", "multiple of 15"),
        ("activate up --power 5 --start 9:10", "quarter hour"),
        ("activate up --power 5 --start soon", "not a time"),
        ("activate up --power 5 --start 0001-01-01T00:00", "coming 24 hours"),
        ("settlement --from 2026-03-02 --to 2026-03-01", "after --to"),
    ],
)
def test_a_mistake_gets_one_line(command, line, cause):
    assert cause in command.fails(*line.split())


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("community.toml", "name = street", "line 1"),
        ("community.toml", 'name = "a"', "host is missing"),
        ("community.toml", 'name = "a"\nhost = ".."', "not a host"),
        ("community.toml", 'port = "1"', "whole number"),
        ("community.toml", 'nmae = "a"', "none of name"),
        ("operator.password", "", "LOADFLEX_OPERATOR_PASSWORD"),
        ("broker/certificate.pem", "x", "not a certificate"),
    ],
)
def test_a_damaged_file_is_named(command, name, text, cause):
    (command.folder / name).write_text(text)
    line = command.fails("target", "--clear")
    assert name in line
    assert cause in line


@pytest.mark.parametrize(
    ("unit", "rows", "cause"),
    [
        ("power", {1: 5, 2: 5}, "does not name its unit"),
        ("kW", {1: "5 kWh", 2: 5}, "is not a power"),
        ("kW", {-9: 5, -8: 5}, "coming two days"),
        ("kW", {1: 5, 2: "", 3: 5}, "there is a gap"),
    ],
)
def test_a_doubtful_target_is_refused(command, unit, rows, cause):
    now, path = slice_start(datetime.now(UTC)), command.folder / "target.csv"
    lines = (f"{now + hours * HOUR},{power}\n" for hours, power in rows.items())
    path.write_text(f"time,{unit}\n{''.join(lines)}")
    assert cause in command.fails("target", path)


def test_secrets_are_private_and_an_account_is_never_replaced(command):
    shown = command("add", "anna")
    assert f"mqtts://127.0.0.1:{command.port}" in shown
    before = (command.folder / "broker/passwords").read_text()
    assert shown.partition("anna")[2].split()[0] not in before
    assert "has an account" in command.fails("add", "ben", "anna")
    assert (command.folder / "broker/passwords").read_text() == before
    files = [each for each in command.folder.rglob("*") if each.is_file()]
    assert {each.stat().st_mode & 0o777 for each in files} == {0o600}


def test_a_crashed_brokers_number_gets_no_signal(command):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as other:  # noqa: S607
        (command.folder / "broker/mosquitto.pid").write_text(str(other.pid))
        assert "once Mosquitto is started" in command("add", "anna")
    assert other.returncode == 0


def test_a_wrong_password_or_certificate_stops_it(command, mosquitto, monkeypatch):
    command.start_broker(mosquitto, "anna")
    command.write_prices(datetime.now(UTC) - HOUR, [0.3] * 4)
    run = "run", "--prices", command.prices
    monkeypatch.setenv("LOADFLEX_MANAGER_PASSWORD", "hunter2")
    assert "refuses the password of the account manager" in command.fails(*run)
    assert "hunter2" not in command.log
    other, _ = self_signed("street", ["127.0.0.1"])
    (command.folder / "broker/certificate.pem").write_text(other)
    assert "could not be verified" in command.fails(*run)


def test_a_time_of_day_is_its_next_turn():
    assert start_of(None, NOON, BERLIN) == NOON + SLICE
    assert start_of(time(18), NOON, BERLIN) == NOON + 6 * HOUR
    assert start_of(time(12), NOON, BERLIN) == NOON + 23 * HOUR


def test_prices_are_read_again_once_whole_and_never_estimated(command, capsys):
    def runs():
        return [(x.start, x.buy[::4], x.sell[0]) for x in prices.messages(NOON)]

    command.write_prices(NOON, [0.1, 0.2])
    bill = Bill(fee=0.1, vat=0.5, export_price=0.08)
    prices = PriceFile(str(command.prices), Selection(), Spelling(), bill)
    today = NOON, (0.3, 0.45), 0.08
    assert (runs(), prices.known_until(NOON)) == ([today], NOON + 2 * HOUR)
    command.write_prices(NOON, [0.1, "oops", 0.1, 0.1])
    assert [prices.reload() for _ in range(3)] == [False] * 3
    assert capsys.readouterr().err.count("stay in force") == 1
    command.prices.unlink()
    assert not prices.reload()
    command.write_prices(NOON + DAY, [0.3, 0.3])
    assert [prices.reload() for _ in range(3)] == [False, True, False]
    assert runs() == [today, (NOON + DAY, (0.6, 0.6), 0.08)]
    assert prices.known_until(NOON + 2 * HOUR) is None


def test_a_settlement_counts_once_and_on_its_local_day(command):
    midnight = NOON + 12 * HOUR
    store(
        command, settlement(midnight - SLICE, anna=0.1), settlement(midnight, anna=0.2)
    )
    assert store(command, settlement(midnight, anna=9)) == {"anna": 0.3}
    zone = "--time-zone", BERLIN.key
    (row,) = command.settlement("--to", "2026-03-28", *zone)
    assert row["gain"] == "0.100000"
    (row,) = command.settlement("--from", "2026-03-29", "--detail", *zone)
    assert (row["start"], row["pays"]) == ("2026-03-29T00:00:00+01:00", "-0.200000")


def test_names_stay_text_in_a_spreadsheet(command):
    changed = ["=1+1", "+x", "-x", "@x", "\t=x", "007", "3-4", "1e5", "1.5"]
    kept = ["12", "12a", "flat-3", 'a;"b",c']
    store(command, settlement(NOON, **dict.fromkeys(changed + kept, 1234.5)))
    names = {row["member"] for row in command.settlement()}
    assert names == {*kept, *(f"'{each}" for each in changed)}
    assert ";1234,500000;-1234,500000\r\n" in command(
        "settlement", "--decimal", "comma"
    )


def test_homes_are_listed_as_people_count_and_an_empty_list_is_explained(command):
    assert command.settlement() == []
    assert "nothing is settled" in command.log
    names = ["flat-2", "flat-10", "flat-10a"]
    store(command, settlement(NOON, **dict.fromkeys(reversed(names), 1)))
    assert [row["member"] for row in command.settlement()] == names


def test_a_journal_that_cannot_be_read_is_left_alone(command):
    path = command.folder / "journal.sqlite"
    database = sqlite3.connect(path)
    database.execute("PRAGMA user_version = 2")
    database.close()
    assert "later LoadFlex" in command.fails("settlement")
    path.write_text("something else" * 20)
    assert "journal.sqlite: file is not a database" in command.fails("settlement")
    assert path.read_text() == "something else" * 20
