"""The base load's forecast beside "same time yesterday", and the meter's speed.

Run as `python -m benchmarks.base_load FOLDER`, with the households' files below it.
"""

from argparse import ArgumentParser
import csv
from datetime import UTC, datetime, timedelta
import gzip
from pathlib import Path
from statistics import median
from time import process_time
from timeit import repeat
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from rich.console import Console
from rich.table import Table

from custom_components.loadflex.engine.learning.balance import without_outages
from custom_components.loadflex.engine.learning.base_load import HISTORY, forecast
from custom_components.loadflex.engine.learning.statistic import SLICES_A_DAY, Powers
from custom_components.loadflex.engine.model.meter import Meter
from custom_components.loadflex.engine.model.slices import HOUR, SLICE


class Household(NamedTuple):
    """A file whose first two columns are the time and the load."""

    file: str
    zone: str
    kw_per_unit: float
    slices_a_row: int


HOUSEHOLDS = {
    "REFIT 20": Household("load/refit-house20_1min.csv.gz", "Europe/London", 1e-3, 1),
    "French": Household(
        "load_pv/emhass-fr_30min_2024-2025.csv.gz", "Europe/Paris", 1e-3, 2
    ),
    "Ausgrid 12": Household(
        "load_pv/ausgrid-customer12_30min_2011-2012.csv.gz", "Australia/Sydney", 1, 2
    ),
}


class Record(NamedTuple):
    """A household's load in each slice, with its outages."""

    start: datetime
    load: Powers
    zone: ZoneInfo


class Errors(NamedTuple):
    """In watts."""

    mae: float
    rmse: float
    bias: float


def read(folder: Path, household: Household) -> Record:
    """Return a household's record. A time without an offset is local."""
    zone = ZoneInfo(household.zone)
    with gzip.open(folder / household.file, "rt") as file:
        rows = [row for row in csv.reader(file) if row[1]][1:]
    # Rows of the same quarter hour share one conversion.
    seen: dict[tuple[str, int], int] = {}
    slices = []
    for row in rows:
        if (key := (row[0][:13], int(row[0][14:16]) // 15)) not in seen:
            at = datetime.fromisoformat(row[0])
            seen[key] = int(at.replace(tzinfo=at.tzinfo or zone).timestamp()) // 900
        slices.append(seen[key])
    first = min(slices) // 4 * 4
    index = np.array(slices) - first
    values = np.array([float(row[1]) for row in rows]) * household.kw_per_unit
    index = np.concatenate([index + each for each in range(household.slices_a_row)])
    counts = np.bincount(index)
    sums = np.bincount(index, np.tile(values, household.slices_a_row))
    load = sums / np.where(counts, counts, np.nan)
    return Record(datetime.fromtimestamp(first * 900, UTC), load, zone)


def score(
    record: Record,
    *,
    every_hours: int = 7,
    ahead: int = SLICES_A_DAY,
    history: timedelta = HISTORY,
    hourly: bool = False,
) -> tuple[Errors, Errors]:
    """Return the errors of the forecast, and of the same time yesterday.

    Both are scored on the slices that were measured on the day and the day before.
    """
    load, errors = record.load, []
    truth = np.where(load > 0, load, np.nan)
    if hourly:
        load = load[: len(load) // 4 * 4].reshape(-1, 4).mean(axis=1).repeat(4)
    for now in range(SLICES_A_DAY, len(load) - ahead, every_hours * (HOUR // SLICE)):
        first = max(now - history // SLICE, 0)
        past = without_outages(load[first:now])
        ours = forecast(record.start + first * SLICE, past, record.zone)
        if ours is not None:
            yesterday = truth[now - SLICES_A_DAY :][:ahead]
            errors.append(np.array([ours[:ahead], yesterday]) - truth[now:][:ahead])
    watts = np.concatenate(errors, axis=1) * 1000
    watts = watts[:, np.isfinite(watts).all(axis=0)]
    first_errors, second_errors = (
        Errors(np.abs(each).mean(), np.sqrt((each**2).mean()), each.mean())
        for each in watts
    )
    return first_errors, second_errors


def speed(record: Record) -> str:
    """Return what a forecast and a reading of the meter cost."""
    past = record.load[: HISTORY // SLICE]
    times = repeat(
        lambda: forecast(record.start, without_outages(past), record.zone),
        timer=process_time,
        number=20,
    )
    meter = Meter(record.zone)
    instants = [record.start + timedelta(seconds=each) for each in range(400_000)]
    began = process_time()
    for instant in instants:
        meter.read(instant, 1.0)
    each_us = (process_time() - began) / len(instants) * 1e6
    return (
        f"A forecast: {median(times) / 20 * 1e3:.1f} ms. A reading: {each_us:.1f} µs."
    )


def main() -> None:
    """Print the tables of the manual."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for each in HOUSEHOLDS.values():
        if not (folder / each.file).is_file():
            parser.error(f"{folder} holds no {each.file}")
    table = Table("Home", "Case", "MAE", "RMSE", "Bias", "Yesterday: MAE", "RMSE")
    for name, household in HOUSEHOLDS.items():
        record = read(folder, household)
        cases = {
            "Day ahead": score(record),
            "Hourly history only": score(record, hourly=True),
            "One day of history": score(record, history=24 * HOUR),
            "Next hour": score(record, ahead=4),
        }
        mean = f"{name}, {record.load[record.load > 0].mean() * 1000:.0f} W"
        for case, (ours, yesterday) in cases.items():
            watts = (*ours, yesterday.mae, yesterday.rmse)
            table.add_row(mean, case, *(str(round(each)) for each in watts))
    Console(width=120).print(table, speed(record))


if __name__ == "__main__":
    main()
