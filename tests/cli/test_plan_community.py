"""`loadflex plan` plans many homes in one case."""

import json
from pathlib import Path
import re
from runpy import run_path

import pytest

from benchmarks.community import without_homes
from benchmarks.community_cases import community_case
from loadflex_cli.main import main
from tests.shared import shared_path

MANUAL = (Path(__file__).parents[2] / "docs/cases.md").read_text(encoding="utf-8")
CASE = json.loads(re.findall(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1])
CAR, PUMP = CASE["devices"]


@pytest.fixture
def plan(tmp_path, capsys):
    def run(case, *options):
        path = tmp_path / "case.json"
        path.write_text(json.dumps(case))
        return main(["plan", *options, str(path)]), *capsys.readouterr()

    return run


def test_the_example_in_the_manual_is_planned_within_its_limits(plan):
    status, out, err = plan(CASE, "--json", "--bound")
    assert (status, err) == (0, "")
    result = json.loads(out)
    assert result["power_kw"] == {"car": [0, 3, 3, 0], "pump": [0, 2, 0, 0]}
    assert result["grid_kw"] == [1, 6, 4, 1]
    assert (result["overload_kw"], result["home_overloads_kw"]) == (0, {})
    assert result["cost"] - 0.01 < result["lower_bound"] <= result["cost"]
    assert "No plan can cost less than 0.68." in plan(CASE, "--bound")[1]


def test_a_target_is_followed(plan):
    out = plan(CASE | {"target_kw": [4, 1, 1, 6]}, "--json")[1]
    assert json.loads(out)["grid_kw"] == pytest.approx([4, 1, 1, 6], abs=0.01)


def test_a_cap_below_zero_is_a_least_export(plan):
    case = CASE | {"solar_kw": 3, "import_cap_kw": [None, -2, None, None]}
    assert json.loads(plan(case, "--json")[1])["grid_kw"][1] == pytest.approx(-2)


def test_limits_that_cannot_be_kept_are_warned_of(plan):
    case = CASE | {"import_limit_kw": 2, "devices": [CAR | {"energy_kwh": 4}]}
    status, out, err = plan(case, "--json", "--bound")
    result = json.loads(out)
    assert (status, result["lower_bound"]) == (0, None)
    assert sum(result["power_kw"]["car"]) == pytest.approx(16)
    assert list(result["home_overloads_kw"]) == ["1a"]
    for warning in ("shared import limit is exceeded", "that of 1a", "no bound"):
        assert warning in err


def test_many_devices_in_no_home_pass_the_checker(plan):
    evaluate = run_path(str(shared_path("bench/check.py")))["evaluate"]
    kinds = {"appliance": 0.5, "charger": 0.3, "runtime": 0.2}
    case = without_homes(community_case(70, kinds=kinds, day="2026-05-01"))
    result = json.loads(plan(case, "--json", "--bound")[1])
    assert min(case["buy"]) < 0
    assert evaluate(case, result) == (pytest.approx(result["cost"], abs=1e-3), [])
    assert result["lower_bound"] <= result["cost"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"devices": [CAR | {"home": "2"}]}, 'home "2" is not the id of any of homes'),
        ({"homes": [{"id": "1a"}] * 2}, "is already that of homes[0]"),
        ({"homes": {"1a": {}}}, "homes must be a list"),
        ({"homes": [{"id": "1a", "solar_kw": [1]}]}, "each of the 4 slices"),
        ({"base_load_kw": 0.5}, "is less than the sum over the homes (1)"),
        ({"target_kw": [1, 2, "3", 4]}, "target_kw[2] must be a number"),
        ({"peak_price": 5}, "peak_price cannot be planned with homes"),
        (
            {"devices": [PUMP | {"id": str(each)} for each in range(101)]},
            '"1b" has more than 100 devices',
        ),
    ],
)
def test_bad_input_gets_one_line(plan, change, cause):
    status, out, err = plan(CASE | change)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert cause in err
