"""The entry point: picks a subcommand and turns its failures into one line."""

import argparse
from collections.abc import Sequence
from importlib import import_module
import io
import os
import sys
from typing import Final, NoReturn

from .engine_alone import skip_integration_setup
from .errors import CommandError, one_line

COMMANDS: Final = {
    "backtest": "replay a home over past prices, with and without LoadFlex",
    "community": "run an energy community beside an MQTT broker",
    "demo": "start Home Assistant with LoadFlex and a simulated home",
    "plan": "plan a case, or replay a diagnostics download",
    "runs": "list the runs in an appliance's power history",
}
_ENGINE_ONLY: Final = {"backtest", "community", "plan", "runs"}

EXIT_FAILURE: Final = 1
EXIT_USAGE: Final = 2
# As a shell reports a program that SIGINT or SIGPIPE ended.
EXIT_INTERRUPTED: Final = 130
EXIT_PIPE_CLOSED: Final = 141


class _Parser(argparse.ArgumentParser):
    """Reports a wrong argument in one line, like any other bad input."""

    def error(self, message: str) -> NoReturn:
        """Name the mistake and exit."""
        self.exit(
            EXIT_USAGE, f"loadflex: {one_line(message)} (see {self.prog} --help)\n"
        )


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `loadflex` command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot show is no reason to fail.
        sys.stdout.reconfigure(errors="replace")
    if argv is None:
        argv = sys.argv[1:]
        # Only in a process of its own: a caller may still need the integration.
        if argv and argv[0] in _ENGINE_ONLY:
            skip_integration_setup()
            # The matrices are small, and on a busy machine idle threads spin.
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = _run(argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        _finish_output()
        return EXIT_PIPE_CLOSED
    except (CommandError, OSError) as error:
        _finish_output()
        sys.stderr.write(f"loadflex: {one_line(str(error))}\n")
        return EXIT_FAILURE
    return status


def _finish_output() -> None:
    """Write what is left or drop it, or Python would fail at it again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(argv: Sequence[str]) -> int:
    # Options are spelled out, so that a new one never changes what an old line means.
    parser = _Parser(
        prog="loadflex",
        description="Runs a household's appliances when power is cheap.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    parser.set_defaults(run=None)
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    chosen = next((word for word in argv if not word.startswith("-")), None)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,
        )
        if name == chosen:
            command = import_module(f".commands.{name}", __package__)
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if args.version:
        version = import_module("importlib.metadata").version("loadflex")
        sys.stdout.write(f"loadflex {version}\n")
        return 0
    if args.run is None:
        parser.print_help(sys.stderr)
        return EXIT_USAGE
    return int(args.run(args))


if __name__ == "__main__":
    sys.exit(main())
