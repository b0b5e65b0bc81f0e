"""`loadflex plan` plans cases and diagnostics, and fails in one line."""

import gzip
import json
from pathlib import Path
import re
from runpy import run_path
import subprocess
import sys

import pytest

from loadflex_cli.main import main
from tests.shared import shared_path

WASH = {"id": "Wäsche", "kind": "appliance", "profile_kw": [2, 1], "earliest": 0}
CASE = {
    "start": "2026-03-14T12:00:00Z",
    "slice_minutes": 15,
    "buy": [0.4, 0.1, 0.2, 0.4],
    "sell": 0,
    "base_load_kw": 0,
    "solar_kw": 0,
    "devices": [WASH | {"end": 4}],
}
TEXT = json.dumps(CASE, ensure_ascii=False)
CAR = {"kind": "charger", "min_kw": 1, "max_kw": 4, "earliest": 0, "end": 2}


@pytest.fixture
def plan(tmp_path, capsys):
    def run(content, *options):
        path = tmp_path / "case.json"
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        path.write_bytes(data)
        return main(["plan", *options, str(path)]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "content",
    [
        CASE,
        {"home_assistant": {}, "data": {"case": CASE}},
        gzip.compress(TEXT.encode()),
        f"```json\n{TEXT}\n```\n".encode(),
        *(TEXT.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
    ],
    ids=[
        "case",
        "diagnostics",
        "gzip",
        "fence",
        "mark",
        "utf-16",
        "no mark",
        "code page",
    ],
)
def test_the_cheapest_start_is_printed_as_json(plan, content):
    status, out, err = plan(content, "--json")
    assert (status, err) == (0, "")
    result = json.loads(out)
    assert result["power_kw"] == {"Wäsche": [0, 2, 1, 0]}
    assert result["cost"] == pytest.approx(0.1)
    assert result["shortfalls"] == {}
    assert result["solve_seconds"] > 0


def test_a_target_out_of_reach_is_a_shortfall(plan):
    case = CASE | {"devices": [CAR | {"id": "car", "energy_kwh": 5}]}
    assert json.loads(plan(case, "--json")[1])["shortfalls"] == {
        "car": pytest.approx(3, abs=1e-3)
    }
    assert "car falls short by 3 kWh." in plan(case)[1]


def test_the_table_is_in_local_time_and_names_stay_text(plan):
    case = CASE | {"devices": [WASH | {"end": 4, "id": "[red]:dog:\x1b[2J"}]}
    status, out, _ = plan(case, "--time-zone", "Europe/Berlin")
    assert status == 0
    assert "[red]:dog: [2J  Sat 13:15  Sat 13:45  0.75 kWh    2.00 kW" in out
    assert "Cost 0.10." in out


def test_a_home_without_devices_has_a_bill(plan):
    status, out, _ = plan(CASE | {"devices": [], "base_load_kw": 4})
    assert status == 0
    assert "No devices." in out
    assert "Cost 1.10." in out


def test_a_misspelt_limit_is_warned_of(plan):
    status, _, err = plan(CASE | {"import_limit": 1}, "--json")
    assert status == 0
    assert "(is import_limit_kw meant?)" in err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"PK\x03\x04", "save the data as JSON"),
        (b'{\n"buy": [1,,2]}', "line 2, column 11: not valid JSON"),
        (b"[" * 1_000_000, "nested too deeply"),
        (b"9" * 5000, "thousands of digits"),
        (b'{"buy": 1, "buy": 2}', '"buy" more than once'),
        ([], "a case must be an object, not a list"),
        ({"data": {"case": None}}, "had no prices"),
        ({"data": {"entry": {}}}, "data.case is missing"),
        (TEXT.replace("0.1", "1e999").encode(), "buy[1] must be a finite number"),
        (CASE | {"devices": [WASH]}, 'device "Wäsche": end is missing'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_one_line(plan, content, cause):
    status, out, err = plan(content)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "case.json: " in err
    assert cause in err


def test_the_command_reads_standard_input_without_home_assistant():
    code = (
        "import sys; from loadflex_cli.main import main;"
        "sys.exit(main() or 'homeassistant' in sys.modules)"
    )
    result = subprocess.run(  # noqa: S603
        [sys.executable, "-c", code, "plan", "--json", "-"],
        input=TEXT.encode(),
        capture_output=True,
        check=False,
    )
    assert (result.returncode, result.stderr) == (0, b"")
    assert json.loads(result.stdout)["power_kw"] == {"Wäsche": [0, 2, 1, 0]}


def test_the_example_in_the_manual_is_planned_as_shown(plan):
    docs = Path(__file__).parents[2] / "docs"
    example = re.search(
        r"```json\n(.*?)```", (docs / "cases.md").read_text(), re.DOTALL
    )
    status, out, err = plan(example[1].encode(), "--time-zone", "Europe/Berlin")
    assert (status, err) == (0, "")
    assert out.rpartition("Cost")[0] in (docs / "command-line.md").read_text()


def test_the_checker_passes_every_benchmark_case(plan):
    evaluate = run_path(str(shared_path("bench/check.py")))["evaluate"]
    paths = sorted(shared_path("bench/cases").glob("*.json"))
    assert paths
    for path in paths:
        status, out, err = plan(path.read_bytes(), "--json")
        assert (status, err) == (0, ""), path.stem
        result = json.loads(out)
        cost, faults = evaluate(json.loads(path.read_bytes()), result)
        assert (faults, result["shortfalls"]) == ([], {}), path.stem
        assert result["method"] == "optimized", path.stem
        assert result["cost"] == pytest.approx(cost, abs=1e-3), path.stem
