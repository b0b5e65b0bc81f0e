"""Eight fridges and freezers for a week: alone, and under cost profiles.

python -m benchmarks.fridges ../shared/data/appliances --plot docs/fridges.svg
"""

from argparse import ArgumentParser
from pathlib import Path
from statistics import correlation
from typing import Final

from rich.console import Console
from rich.table import Table

from loadflex_cli.chart import Panel, chart

from .fridge_fleet import (
    MINUTES_A_DAY,
    Record,
    flat_profile,
    level_paid,
    levels_of,
    run,
    variance_ratio,
    varying_profile,
)
from .fridge_twins import eight_of, recorded_cycles

_DAYS: Final = 7
_SHOWN: Final = slice(3 * MINUTES_A_DAY, 4 * MINUTES_A_DAY + 1)
_GREY, _BLUE, _GREEN = "#777777", "#0072b2", "#009e73"
_COLUMNS: Final = (
    "Seed",
    "Variance, flat",
    "Correlation, wave",
    "Cost, wave",
    "Energy",
    "Starts",
    "Air, °C",
    "Fail-safes",
)


def _row(seed: int, alone: Record, flat: Record, wave: Record) -> list[str]:
    profile, both = varying_profile(_DAYS), (flat, wave)
    apart = [degrees for record in both for twin in record.apart for degrees in twin]
    return [
        str(seed),
        f"{variance_ratio(flat, alone):.2f}",
        f"{correlation(levels_of(profile, wave), wave.load_kw):.2f}",
        f"{level_paid(profile, wave) / level_paid(profile, alone):.2f}",
        f"{max(sum(each.load_kw) for each in both) / sum(alone.load_kw):.2f}",
        f"{max(each.starts for each in both) / alone.starts:.2f}",
        f"{min(apart):+.1f} to {max(apart):+.1f}",
        str(flat.fail_safes + wave.fail_safes),
    ]


def _plot(alone: Record, flat: Record, wave: Record) -> str:
    hours = {hour / 24: f"{hour:02}:00" for hour in range(0, 25, 3)}
    levels = levels_of(varying_profile(_DAYS), wave)
    flat_lines = {_GREY: alone.load_kw[_SHOWN], _BLUE: flat.load_kw[_SHOWN]}
    return chart(
        "Eight fridges and freezers, on the fourth day",
        {_GREY: "Their own thermostats", _BLUE: "Thermal service", _GREEN: "Cost"},
        (
            Panel("Summed load with a flat profile, kW", 110, 200, flat_lines, hours),
            Panel(
                "Summed load with a varying profile, kW",
                375,
                170,
                {_BLUE: wave.load_kw[_SHOWN]},
                hours,
            ),
            Panel("The varying profile", 605, 80, {_GREEN: levels[_SHOWN]}, hours),
        ),
    )


def main() -> None:
    """Print a row for each seed, and draw the first."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("traces", type=Path, help="holds fridge/ and freezer/")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(101, 107))
    parser.add_argument("--plot", type=Path)
    parser.add_argument(
        "--delay-only",
        action="store_true",
        help="leave their thermostats in charge, behind plugs that only cut",
    )
    options = parser.parse_args()
    if not (recorded := recorded_cycles(options.traces)):
        parser.error(f"{options.traces} holds no traces of fridges or freezers")
    table = Table(*_COLUMNS)
    for seed in options.seeds:
        cycles = eight_of(recorded, seed)
        records = [
            run(cycles, seed, _DAYS, each, runs_when_powered=not options.delay_only)
            for each in (None, flat_profile(_DAYS), varying_profile(_DAYS))
        ]
        table.add_row(*_row(seed, *records))
        if options.plot and seed == options.seeds[0]:
            options.plot.write_text(_plot(*records), encoding="utf-8")
    Console(width=120).print(table)


if __name__ == "__main__":
    main()
