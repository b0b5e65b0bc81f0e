"""`loadflex backtest`: replays a home over past prices, with and without LoadFlex."""

import argparse
from collections.abc import Callable
from datetime import timedelta
from functools import partial
import json
from pathlib import Path
import sys

from rich.console import Console
from rich.progress import Progress

from custom_components.loadflex.engine.model.series import Series
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE

from ..backtest.outcome import Comparison, Control
from ..backtest.period import local_zone, missing_time, period_of, require_prices
from ..backtest.plot import as_svg
from ..backtest.power_file import read_measured
from ..backtest.price_file import read_prices
from ..backtest.price_options import add_price_arguments, bill_from, selection_from
from ..backtest.replay import replay
from ..backtest.report import TITLES, as_json, as_text
from ..backtest.scenario import REPLAN_EVERY, HomeKind, Scenario
from ..errors import CommandError, warn
from ..files.options import add_period, spelling_from
from ..files.times import Warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command's arguments."""
    parser.add_argument(
        "prices",
        metavar="PRICES",
        help="a CSV file of times and prices, plain or gzipped; - is standard input",
    )
    parser.add_argument(
        "--home",
        required=True,
        type=str.lower,
        choices=[each.value for each in HomeKind],
        help="flat: three appliances; family: also a car, a pump, a hot-water tank "
        "and solar; full: also a heat pump and a battery",
    )
    add_period(
        parser, "at most a year before the last", "the last that the files cover"
    )
    parser.add_argument("--load", metavar="FILE", help="measured base load, W or kW")
    parser.add_argument("--solar", metavar="FILE", help="measured solar power, W or kW")
    parser.add_argument(
        "--replan-every",
        type=_interval,
        default=REPLAN_EVERY,
        metavar="MINUTES",
        help="how often to plan when nothing has changed "
        f"(default: {REPLAN_EVERY // MINUTE}; the integration does every 15)",
    )
    parser.add_argument("--plot", type=_svg, metavar="FILE", help="write an SVG plot")
    parser.add_argument("--json", action="store_true", help="print JSON, not a table")
    add_price_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Replay the home three times, and print how they compare."""
    scenario = _scenario(args)
    console, outcomes = Console(stderr=True), {}
    with Progress(
        console=console, transient=True, disable=not console.is_terminal
    ) as progress:
        days = len(scenario.days)
        tasks = {each: progress.add_task(TITLES[each], total=days) for each in Control}
        for control, task in tasks.items():
            outcomes[control] = replay(
                scenario, control, partial(progress.advance, task)
            )
    comparison = Comparison(outcomes)
    if args.json:
        sys.stdout.write(f"{json.dumps(as_json(scenario, comparison), indent=2)}\n")
    else:
        sys.stdout.write(as_text(scenario, comparison))
    if args.plot:
        args.plot.write_text(as_svg(scenario, comparison), encoding="utf-8")
    return 0


def _scenario(args: argparse.Namespace) -> Scenario:
    if [args.prices, args.load, args.solar].count("-") > 1:
        raise CommandError("only one of the files can be standard input")
    spelling, files, remarks = spelling_from(args), {}, list[str]()

    def read(path: str, reader: Callable[[str, Warn], Series]) -> Series:
        name = _name(path)
        try:
            files[name] = reader(path, lambda each: remarks.append(f"{name}: {each}"))
        except CommandError as error:
            raise CommandError(f"{name}: {error}") from error
        return files[name]

    selection = selection_from(args)
    prices = read(args.prices, lambda x, say: read_prices(x, selection, spelling, say))
    load, solar = (
        None
        if path is None
        else read(path, lambda x, say: read_measured(x, spelling, say))
        for path in (args.load, args.solar)
    )
    zone = args.time_zone or local_zone()
    first, last = period_of(files, args.first, args.last, zone)
    scenario = Scenario(
        home=HomeKind(args.home),
        first_day=first,
        last_day=last,
        prices=prices,
        bill=bill_from(args, zone),
        load=load or Series(),
        solar=solar,
        replan_every=args.replan_every,
    )
    require_prices(_name(args.prices), scenario)
    for path, measured, instead in (
        (args.load, load, "a simulated load stands in"),
        (args.solar, solar, "they count as no power"),
    ):
        if measured and (hours := missing_time(measured, scenario) / HOUR) >= 1:
            remarks.append(f"{_name(path)}: {hours:.0f} hours are missing; {instead}")
    for remark in remarks:
        warn(remark)
    return scenario


def _name(path: str) -> str:
    return "standard input" if path == "-" else path


def _interval(text: str) -> timedelta:
    step = SLICE // MINUTE
    for minutes in range(step, DAY // MINUTE + 1, step):
        if text == str(minutes) and not DAY % (minutes * MINUTE):
            return minutes * MINUTE
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a multiple of 15 that divides a day, like 15, 60 or 180"
    )


def _svg(text: str) -> Path:
    # Refused now, and not after minutes of replay.
    path = Path(text)
    if path.suffix.lower() != ".svg":
        raise argparse.ArgumentTypeError(f"{text!r} does not end in .svg")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {str(path.parent)!r}")
    return path
