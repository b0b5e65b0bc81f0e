"""Someone with no case of their own can try `loadflex plan`."""

import json

from loadflex_cli.main import main


def test_the_example_is_planned_in_full(tmp_path, capsys):
    assert main(["plan", "--example"]) == 0
    case = tmp_path / "case.json"
    case.write_text(capsys.readouterr().out)

    assert main(["plan", "--json", str(case)]) == 0

    printed, warnings = capsys.readouterr()
    plan = json.loads(printed)
    assert (plan["method"], plan["shortfalls"], warnings) == ("optimized", {}, "")
    working = {key for key, power in plan["power_kw"].items() if any(power)}
    assert working == {"dishwasher", "pool pump", "car", "battery"}
