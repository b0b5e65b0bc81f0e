"""`loadflex backtest`: replays a home over past prices, with and without LoadFlex."""

import argparse
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
import json
from math import isfinite
from pathlib import Path
import sys
from typing import Final

from rich.console import Console
from rich.progress import Progress

from custom_components.loadflex.engine.bill import Bill
from custom_components.loadflex.engine.grid import DAY, HOUR, MINUTE, SLICE
from custom_components.loadflex.engine.series import Series

from ..backtest.outcome import Comparison, Control
from ..backtest.period import local_zone, missing_time, period_of, require_prices
from ..backtest.plot import as_svg
from ..backtest.power_file import read_measured
from ..backtest.price_file import PER_KWH, read_prices
from ..backtest.replay import replay
from ..backtest.report import TITLES, as_json, as_text
from ..backtest.scenario import REPLAN_EVERY, HomeKind, Scenario
from ..errors import CommandError, warn
from ..files.options import add_spelling_arguments, spelling_from
from ..files.power import Selection
from ..files.times import Warn

_UNITS: Final = {unit.lower(): unit for unit in PER_KWH}
_MOST_PER_KWH: Final = 100_000
_WHOLE: Final = 100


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
    for option, name, default in (
        ("--from", "first", "at most a year before the last"),
        ("--to", "last", "the last that the files cover"),
    ):
        parser.add_argument(
            option,
            dest=name,
            type=_day,
            metavar="DATE",
            help=f"the {name} day, like 2026-03-14 (default: {default})",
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

    group = parser.add_argument_group("the bill (each is 0 by default)")
    for option, kind, metavar, text in (
        ("--fee", _price, "PRICE", "added to each kWh bought, before VAT, like 0.16"),
        ("--vat", _percent, "PERCENT", "added to the price and the fee, like 19"),
        ("--export-price", _price, "PRICE", "earned for each kWh sold, like 0.08"),
    ):
        group.add_argument(option, type=kind, default=0.0, metavar=metavar, help=text)

    group = parser.add_argument_group("what to read from the price file")
    group.add_argument(
        "--unit",
        type=lambda unit: _UNITS.get(unit.lower(), unit),
        choices=PER_KWH,
        help="what a price is for, if the header does not say",
    )
    group.add_argument("--column", metavar="NAME", help="the column of prices")
    group.add_argument("--time-column", metavar="NAME", help="the column of starts")
    add_spelling_arguments(parser)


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

    selection = Selection(None, args.column, args.time_column, args.unit)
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
        bill=Bill(
            zone=zone,
            fee=args.fee,
            vat=args.vat / _WHOLE,
            export_price=args.export_price,
        ),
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


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a day; write it like 2026-03-14"
        ) from error


def _price(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = float("nan")
    if not isfinite(value) or abs(value) > _MOST_PER_KWH:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number like 0.16 or 19")
    return value


def _percent(text: str) -> float:
    value = _price(text.removesuffix("%"))
    # No VAT is below one percent, so that is a share.
    if value and not 1 <= value <= _WHOLE:
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage like 19")
    return value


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
