"""The entry point is quick, and fails in one line."""

from importlib.metadata import version
import os
import subprocess
import sys

import pytest

from loadflex_cli.commands import runs
from loadflex_cli.main import main


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], check=False, **options)  # noqa: S603


def test_version(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"loadflex {version('loadflex')}\n"


def test_no_command_lists_the_commands(capsys):
    assert main([]) == 2
    assert "power history" in capsys.readouterr().err


def test_help_loads_no_command():
    result = python(
        "import sys; from loadflex_cli.main import main; main(['--help']);"
        "sys.exit(bool({'rich', 'homeassistant', 'mashumaro'} & set(sys.modules)))",
        capture_output=True,
    )
    assert result.returncode == 0
    assert b"demo" in result.stdout


@pytest.mark.parametrize(
    ("argv", "cause"),
    [
        (["walk"], "invalid choice: 'walk'"),
        (["runs", "a.csv"], "--type"),
        (["runs", "--type", "kettle", "a.csv"], "tumble_dryer"),
        (["runs", "--type", "other", "--time-zone", "Mars", "a.csv"], "'Mars' is not"),
        (["runs", "--type", "other", "no\n\x1bfile"], "no  file: cannot be read"),
    ],
)
def test_a_mistake_gets_one_line(capsys, argv, cause):
    assert main(argv) != 0
    out, err = capsys.readouterr()
    assert not out
    assert err.count("\n") == 1
    assert cause in err


def test_ctrl_c_is_quiet(capsys, monkeypatch):
    def interrupted(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(runs, "run", interrupted)
    assert main(["runs", "--type", "other", "-"]) == 130
    assert capsys.readouterr() == ("", "")


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    result = python(
        "import sys; from loadflex_cli.main import main; sys.exit(main(['--version']))",
        stdout=writer,
        stderr=subprocess.PIPE,
    )
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")
