"""Measures the corrected solar forecast beside the uncorrected one.

Run `python -m benchmarks.solar [FILE]`, where the file is the French home's year.
"""

import argparse
from collections import defaultdict
import csv
from datetime import datetime
import gzip
import json
from math import sqrt
from pathlib import Path
from statistics import fmean
from time import thread_time

from rich.box import MARKDOWN
from rich.console import Console
from rich.table import Table

from custom_components.loadflex.engine.learning.solar import SolarLearner, SolarMemory
from custom_components.loadflex.engine.model.forecasts import slices_ahead
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE

DATA = (
    Path(__file__).resolve().parents[2]
    / "shared/data/home/load_pv/emhass-fr_30min_2024-2025.csv.gz"
)
LEADS = (0, 1, 3, 6, 24)
METHODS = ("Uncorrected", "Corrected", "Recent days alone", "Same time yesterday")

type Powers = dict[datetime, float]
type Errors = dict[tuple[int, str], list[float]]


def read(path: Path) -> tuple[Powers, Powers]:
    """Return the measured and the forecast kW by the slice, without the blanks."""
    measured: Powers = {}
    forecast: Powers = {}
    with gzip.open(path, "rt") as file:
        for row in csv.DictReader(file):
            start = datetime.fromisoformat(row["time_utc"])
            for powers, column in ((measured, "pv_w"), (forecast, "pv_forecast_w")):
                if row[column]:
                    power = max(float(row[column]), 0) / 1000
                    powers[start] = powers[start + SLICE] = power
    return measured, forecast


def replay(measured: Powers, forecast: Powers) -> tuple[Errors, SolarMemory]:
    """Forecast on every hour from the past alone, and return the errors in kW."""
    learner = SolarLearner(SolarMemory())
    errors: Errors = defaultdict(list)
    now, end = min(measured), max(measured)
    while now <= end:
        if now.minute == 0:
            raw = [forecast.get(start, 0.0) for start in slices_ahead(now)]
            recent = learner.from_recent_days(now) or [0.0] * len(raw)
            corrected = learner.corrected(now, raw)
            for lead in LEADS:
                index, at = lead * HOUR // SLICE, now + lead * HOUR
                before = at - (lead // 24 + 1) * DAY
                if at in measured and at in forecast and before in measured:
                    values = (
                        raw[index],
                        corrected[index],
                        recent[index],
                        measured[before],
                    )
                    for method, value in zip(METHODS, values, strict=True):
                        errors[lead, method].append(value - measured[at])
        if now in measured:
            learner.record(now, measured[now], forecast.get(now))
        now += SLICE
    return errors, learner.memory


def main() -> None:
    """Print the table of the manual."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=DATA)
    path = parser.parse_args().file
    if not path.is_file():
        parser.error(f"{path} is not a file")
    measured, forecast = read(path)
    errors, memory = replay(measured, forecast)
    table = Table("Hours ahead", "Cases", *METHODS, box=MARKDOWN)
    for lead in LEADS:
        cells = (
            f"{1000 * fmean(map(abs, each)):.0f} / "
            f"{1000 * sqrt(fmean(e * e for e in each)):.0f} / {1000 * fmean(each):+.0f}"
            for each in (errors[lead, method] for method in METHODS)
        )
        table.add_row(str(lead), str(len(errors[lead, METHODS[0]])), *cells)
    began = thread_time()
    SolarLearner(memory).corrected(max(measured), [1.0] * 192)
    took = thread_time() - began
    Console(width=120).print(
        "Mean absolute error / root mean square error / mean error, in W",
        table,
        f"Highest power {max(measured.values()):.1f} kW. One correction from cold "
        f"{1000 * took:.1f} ms. Stored {len(json.dumps(memory.to_dict())) // 1000} kB.",
    )


if __name__ == "__main__":
    main()
