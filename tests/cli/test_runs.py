"""`loadflex runs`, from the command line to its output."""

from datetime import UTC, datetime, timedelta
import gzip
import io
import json

import pytest

from custom_components.loadflex.engine.learning.detector import (
    DetectorState,
    RunDetector,
)
from custom_components.loadflex.engine.learning.run import RunFinished
from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from loadflex_cli.main import main
from tests.shared import shared_path

NOON = datetime(2026, 3, 14, 12, tzinfo=UTC)
WASH = [(-600, 0), (0, 2000), (15, 100), (45, 2000), (60, 100), (90, 0)]


def export(readings, entity="sensor.dishwasher_power"):
    """Write pairs of minutes from noon and states as Home Assistant does."""
    return "".join(
        f"{entity},{state},{NOON + timedelta(minutes=minute):%Y-%m-%dT%H:%M:%S}.000Z\n"
        for minute, state in readings
    )


@pytest.fixture
def command(tmp_path, capsys):
    def run(rows, *options):
        path = tmp_path / "history.csv"
        path.write_text(f"entity_id,state,last_changed\n{rows}")
        status = main(["runs", "--type", "dishwasher", *options, str(path)])
        out, err = capsys.readouterr()
        assert (status, err) == (0, "")
        return json.loads(out)["runs"] if "--json" in options else out

    return run


def test_a_history_that_ends_at_rest_ends_its_run(command):
    (run,) = command(export(WASH), "--json")
    assert list(run) == ["detected_at", "start", "end", "energy_kwh"]
    assert run["start"] == "2026-03-14T12:00:00+00:00"
    assert run["start"] <= run["detected_at"] <= "2026-03-14T12:03:00+00:00"
    assert run["end"] == "2026-03-14T13:30:00+00:00"
    assert run["energy_kwh"] == pytest.approx(1.1, abs=0.01)


def test_a_run_under_way_at_the_end_is_listed(command):
    (run,) = command(export(WASH[:4]), "--json")
    assert run["unfinished"] is True
    assert run["end"] == "2026-03-14T12:45:00+00:00"
    assert run["energy_kwh"] == pytest.approx(0.55, abs=0.01)
    assert "unfinished" in command(export(WASH[:4]))


def test_a_hole_in_the_file_adds_no_energy(command):
    years = 50 * 365 * 1440
    later = [(minute + years, watts) for minute, watts in WASH]
    runs = command(export(WASH[:4] + later), "--json")
    assert [run["energy_kwh"] for run in runs] == pytest.approx([0.55, 1.1], abs=0.01)


def test_the_table_is_in_local_time(command):
    out = command(export(WASH), "--time-zone", "Europe/Berlin")
    assert "2026-03-14 13:00 CET 14:30 1 h 30 min 1.10 kWh" in " ".join(out.split())
    assert out.endswith("1 run, 1.10 kWh\n")


def test_an_idle_machine(command):
    assert command(export([(0, 0), (60, "unknown")]), "--json") == []
    assert command(export([(0, 0)])) == "No runs found.\n"


def test_one_entity_of_several_in_kilowatts(command):
    kilowatts = [(minute, watts / 1000) for minute, watts in WASH]
    rows = export([(0, "on")], "switch.plug") + export(kilowatts, "sensor.kw")
    found = command(rows, "--json", "--entity", "sensor.kw", "--unit", "kw")
    assert found == command(export(WASH), "--json")


def test_gzip_on_standard_input_with_a_warning(command, capsys, monkeypatch):
    data = gzip.compress(export([*WASH, (300, -90)]).encode())
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert main(["runs", "--type", "dishwasher", "--json", "-"]) == 0
    out, err = capsys.readouterr()
    assert err.startswith("loadflex: warning: standard input: line 7: '-90' is neg")
    assert json.loads(out)["runs"] == command(export(WASH), "--json")


def test_a_real_day_gives_what_the_live_detector_finds(capsys):
    name = "dishwasher/tracebase-995BAC_2012-06-19.csv.gz"
    path = shared_path(f"data/appliances/{name}")
    detector = RunDetector(ApplianceType.DISHWASHER, DetectorState())
    events = []
    for line in gzip.decompress(path.read_bytes()).splitlines()[1:]:
        second, watts = map(int, line.split(b","))
        events += detector.update(datetime.fromtimestamp(second, UTC), watts / 1000)
    (live,) = [event.run for event in events if isinstance(event, RunFinished)]

    assert main(["runs", "--type", "dishwasher", "--json", str(path)]) == 0
    (run,) = json.loads(capsys.readouterr().out)["runs"]
    assert run.pop("energy_kwh") == pytest.approx(live.energy_kwh, abs=0.0001)
    assert run == {key: getattr(live, key).isoformat("T", "seconds") for key in run}


@pytest.mark.parametrize(
    ("readings", "warning"),
    [
        ([(5 * i, 412 + i / 50) for i in range(100)], "energy counter"),
        ([(30 * i, i % 48 / 50) for i in range(200)], "energy counter"),
        ([(30 * i, 250_000 + i) for i in range(50)], "energy counter"),
        ([(60 * i, 640 if i == -30 else 0.4) for i in range(-48, -12)], "hourly means"),
    ],
    ids=["kWh", "reset each day", "Wh", "hourly"],
)
def test_a_counter_or_hourly_means_are_pointed_out(tmp_path, capsys, readings, warning):
    path = tmp_path / "history.csv"
    path.write_text(f"entity_id,state,last_changed\n{export(readings)}")
    main(["runs", "--type", "dishwasher", str(path)])
    assert warning in capsys.readouterr().err


def test_a_plug_that_reports_its_rest_each_hour_gets_no_warning(command):
    rest = [(60 * hour, 0) for hour in range(-30, -10)]
    assert len(command(export(rest + WASH), "--json")) == 1
