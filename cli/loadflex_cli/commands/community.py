"""`loadflex community`: sets up, runs and asks the manager of an energy community."""

import argparse
from pathlib import Path

from ..community.actions import Run, managing, ordering, setup, showing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command's actions."""
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def add_action(action: Run, summary: str) -> argparse.ArgumentParser:
        subparser = actions.add_parser(
            action.__name__,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,
        )
        subparser.add_argument(
            "folder", type=Path, metavar="FOLDER", help="the community's folder"
        )
        subparser.set_defaults(action=action)
        return subparser

    for module in (setup, managing, showing, ordering):
        module.add_actions(add_action)


def run(args: argparse.Namespace) -> int:
    """Carry out the chosen action."""
    args.action(args)
    return 0
