"""Replays the three typical homes over a year of real German prices.

Run `python -m benchmarks.backtest`. The load, the solar power and its forecast are a
French home's, on the same dates; the car's nights are a Norwegian driver's.
"""

import argparse
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
import csv
from datetime import UTC, date, datetime, time, timedelta
import gzip
import json
from pathlib import Path
import sys
from time import process_time
from zoneinfo import ZoneInfo

from custom_components.loadflex.engine.model.daily import next_occurrence
from custom_components.loadflex.engine.model.series import Interval, Series
from custom_components.loadflex.engine.model.slices import DAY, MINUTE, SLICE
from custom_components.loadflex.engine.money.bill import Bill
from loadflex_cli.backtest.habits import Trip
from loadflex_cli.backtest.outcome import Comparison, Control, Outcome
from loadflex_cli.backtest.price_file import read_prices
from loadflex_cli.backtest.replay import replay
from loadflex_cli.backtest.report import as_json, as_text
from loadflex_cli.backtest.scenario import REPLAN_EVERY, HomeKind, Scenario
from loadflex_cli.files.power import Selection
from loadflex_cli.files.times import Spelling

DATA = Path(__file__).resolve().parents[2] / "shared/data"
ZONE = ZoneInfo("Europe/Berlin")
BILL = Bill(zone=ZONE, fee=0.16, vat=0.19, export_price=0.08)
FIRST_DAY, LAST_DAY = date(2024, 2, 29), date(2025, 2, 27)
# The sessions' last year before the pandemic, moved by whole weeks.
SESSIONS_EARLIER = timedelta(weeks=261)
READY_BY = time(7)
MOST_KWH = 42.0
CHARGING_EFFICIENCY = 0.94


def rows(path: Path) -> list[dict[str, str]]:
    """Return the rows of a gzipped table."""
    with gzip.open(path, "rt") as file:
        return list(csv.DictReader(file))


def french_home(data: Path) -> list[Series]:
    """Return the load, the solar power and its forecast, without the blanks."""
    table = rows(data / "home/load_pv/emhass-fr_30min_2024-2025.csv.gz")
    starts = [datetime.fromisoformat(row["time_utc"]) for row in table]
    return [
        Series(
            tuple(
                Interval(start, start + 2 * SLICE, max(float(row[column]), 0) / 1000)
                for start, row in zip(starts, table, strict=True)
                if row[column]
            )
        )
        for column in ("load_w", "pv_w", "pv_forecast_w")
    ]


def nights(data: Path) -> list[Trip]:
    """Return the stays past Ready by of the driver who has the most of them."""
    by_user: dict[str, list[Trip]] = defaultdict(list)
    for row in rows(data / "home/ev/norway-residential_sessions.csv.gz"):
        if not row["plugout_time"]:
            continue
        arrives, leaves = (
            (datetime.fromisoformat(row[column]) + SESSIONS_EARLIER)
            .replace(tzinfo=ZONE)
            .astimezone(UTC)
            for column in ("plugin_time", "plugout_time")
        )
        stays = leaves >= next_occurrence(arrives, READY_BY, ZONE)
        if stays and FIRST_DAY <= arrives.date() <= LAST_DAY:
            used_kwh = min(float(row["kwh"]) * CHARGING_EFFICIENCY, MOST_KWH)
            by_user[row["user"]].append(Trip(arrives, leaves, used_kwh))
    most = max(by_user.values(), key=len)
    return sorted(most)


def scenarios(args: argparse.Namespace) -> list[Scenario]:
    """Return each home that was asked for, the slowest to replay first."""
    path = args.data / "prices/de-lu_hourly_2023-01_2025-09.csv.gz"
    prices = read_prices(str(path), Selection(), Spelling(ZONE), print)
    load, solar, forecast = french_home(args.data)
    trips = nights(args.data)
    return [
        Scenario(
            home=home,
            first_day=args.first_day,
            last_day=min(args.first_day + (args.days - 1) * DAY, LAST_DAY),
            prices=prices,
            bill=BILL,
            load=Series() if home is HomeKind.FLAT else load,
            solar=None if home is HomeKind.FLAT else solar,
            solar_forecast=None if home is HomeKind.FLAT else forecast,
            trips=trips,
            replan_every=args.replan_every * MINUTE,
        )
        for home in reversed(HomeKind)
        if args.home in (None, home)
    ]


def timed(scenario: Scenario, control: Control) -> tuple[Outcome, float]:
    """Return a replay, and the processor seconds that it took."""
    began = process_time()
    return replay(scenario, control), process_time() - began


def main() -> None:
    """Print each home's figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--home", type=HomeKind, choices=HomeKind)
    parser.add_argument("--first-day", type=date.fromisoformat, default=FIRST_DAY)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--replan-every", type=int, default=REPLAN_EVERY // MINUTE)
    parser.add_argument("--json", type=Path, help="also write the figures here")
    args = parser.parse_args()
    homes, documents = scenarios(args), []
    with ProcessPoolExecutor() as pool:
        runs = [
            {each: pool.submit(timed, home, each) for each in reversed(Control)}
            for home in homes
        ]
        for home, futures in zip(homes, runs, strict=True):
            found = {each: futures[each].result() for each in Control}
            comparison = Comparison({each: run[0] for each, run in found.items()})
            seconds = ", ".join(f"{run[1]:.1f}" for run in found.values())
            ours = comparison.outcomes[Control.WITH]
            booked = ", ".join(f"{key} {x:.2f}" for key, x in ours.booked.items())
            sys.stdout.write(
                f"{as_text(home, comparison)}"
                f"Booked: {booked}\n"
                f"{ours.plans} plans; processor seconds: {seconds}\n\n"
            )
            sys.stdout.flush()
            documents.append(as_json(home, comparison))
    if args.json:
        args.json.write_text(json.dumps(documents, indent=2))


if __name__ == "__main__":
    main()
