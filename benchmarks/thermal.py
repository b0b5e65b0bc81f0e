"""Measures the thermal model beside assuming no change.

Run `python -m benchmarks.thermal [FOLDER]`, where the folder holds the measured sets.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
import csv
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
import gzip
from itertools import pairwise
import json
from math import nan
from pathlib import Path
from statistics import fmean, median
from time import thread_time
from typing import NamedTuple

from rich.box import MARKDOWN
from rich.console import Console
from rich.table import Table

from benchmarks.thermal_homes import START, Home, night_setback, while_at_home
from custom_components.loadflex.engine.learning.thermal import (
    ThermalMemory,
    ThermalModel,
    ThermalPrior,
    ThermalSample,
    ThermostaticType,
)
from custom_components.loadflex.engine.learning.thermal.trust import rms
from custom_components.loadflex.engine.learning.thermal.windows import LENGTH
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE
from loadflex_cli.simulation.thermal import Fridge, Room, Tank

DATA = Path(__file__).resolve().parents[2] / "shared/data/home/thermal"
HEATING = ThermalPrior(ThermostaticType.HEATING)
HOT_WATER = ThermalPrior(ThermostaticType.HOT_WATER)
SEEDS = range(3)
HOMES: dict[str, tuple[ThermalPrior, Callable[[int], Home]]] = {
    "House, night setback": (HEATING, lambda x: Home(Room(), night_setback, x)),
    "The same, 0.5 °C sensor": (
        HEATING,
        lambda x: Home(Room(resolution=0.5), night_setback, x, noise=0.15),
    ),
    "The same, floor heating": (
        HEATING,
        lambda x: Home(Room(lag_hours=3), night_setback, x),
    ),
    "House, one setpoint": (HEATING, lambda x: Home(Room(), None, x)),
    "House, cooled": (
        ThermalPrior(ThermostaticType.COOLING),
        lambda x: Home(Room(cooling=True, rated_kw=1.5, cop=3), while_at_home, x, 29),
    ),
    "Tank, 2 persons": (HOT_WATER, lambda x: Home(Tank(), None, x)),
    "Tank, 4 persons, 300 l": (
        HOT_WATER,
        lambda x: Home(Tank(persons=4, volume_litres=300, rated_kw=3), None, x),
    ),
    "Tank, sensor high up": (HOT_WATER, lambda x: Home(Tank(sensor_layer=5), None, x)),
    "Fridge": (
        ThermalPrior(ThermostaticType.FRIDGE),
        lambda x: Home(Fridge(), None, x),
    ),
    "Freezer": (
        ThermalPrior(ThermostaticType.FREEZER),
        lambda x: Home(Fridge(setpoint=-18), None, x),
    ),
}


class Row(NamedTuple):
    """A line of a measured set."""

    time: datetime
    temperature: float
    heat: float
    outdoor: float
    sun: float = 0.0
    neighbours: float | None = None


@dataclass(frozen=True)
class Result:
    """How a model did on the last third of some samples."""

    frozen: float
    """The error of the model as it stood after two thirds."""
    running: float
    """Its error as it goes on learning, each forecast from what came before."""
    no_change: float
    trusted: float
    """The share of forecasts at which it was trusted."""


def measured_sets(folder: Path) -> Iterator[tuple[str, list[ThermalSample]]]:
    """Yield each measured room's name and samples."""
    rows = [
        Row(
            START + timedelta(seconds=float(x["Time"])),
            float(x["T_int"]),
            float(x["P_hea"]),
            float(x["T_ext"]),
            float(x["I_sol"]) / 1000,
        )
        for x in _read(folder / "armadillo_30min.csv")
    ]
    yield "Armadillo", _samples(rows, HOUR / 2)
    rows = [
        Row(_time(x), float(x["Ti"]), float(x["Ph"]), float(x["Ta"]))
        for x in _read(folder / "darkgreybox_hourly.csv")
    ]
    yield "DarkGreyBox", _samples(rows, HOUR)
    flats = [f"Flat{letter}_Temp" for letter in "ABCD"]
    columns = [*flats, "supplyTempHeating", "centralOutsideTemp"]
    lines = _read(folder / "hslu-flats_hourly_2018-2020.csv.gz")
    lines = [x for x in lines if all(x[column] for column in columns)]
    for flat in flats:
        # The meter is read once a day, so the supply's excess stands in for power.
        rows = [
            Row(
                _time(x),
                float(x[flat]),
                max(float(x["supplyTempHeating"]) - float(x[flat]), 0.0),
                float(x["centralOutsideTemp"]),
                neighbours=fmean(float(x[other]) for other in flats if other != flat),
            )
            for x in lines
        ]
        yield f"HSLU flat {flat[4]}", _samples(rows, HOUR)


def _read(path: Path) -> list[dict[str, str]]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        return list(csv.DictReader(file))


def _time(line: dict[str, str]) -> datetime:
    return datetime.fromisoformat(line["time"]).replace(tzinfo=UTC)


def _samples(rows: Sequence[Row], step: timedelta) -> list[ThermalSample]:
    """Cut rows into slices: temperatures are interpolated, and the rest is held."""
    full = max(row.heat for row in rows[: len(rows) * 2 // 3])
    parts = step // SLICE
    return [
        ThermalSample(
            row.time + part * SLICE,
            row.temperature + part * rise,
            row.temperature + (part + 1) * rise,
            min(row.heat / full, 1.0),
            row.outdoor,
            row.sun,
            row.neighbours,
        )
        for row, following in pairwise(rows)
        if following.time - row.time == step
        for rise in [(following.temperature - row.temperature) / parts]
        for part in range(parts)
    ]


def taught(prior: ThermalPrior, samples: Sequence[ThermalSample]) -> ThermalModel:
    """Return a model that has seen some samples."""
    model = ThermalModel(prior, ThermalMemory(), UTC)
    for sample in samples:
        model.add(sample)
    return model


def forecast(model: ThermalModel, samples: Sequence[ThermalSample]) -> float:
    """Return the temperature after some samples, from their duty and weather."""
    steps = model.dynamics(
        [*(each.start for each in samples), samples[-1].start + SLICE],
        [nan if each.outdoor is None else each.outdoor for each in samples],
        [each.sun for each in samples],
        samples[0].neighbours,
    )
    temperature = samples[0].temperature
    for keep, gain, drift, sample in zip(
        steps.keep, steps.gain, steps.drift, samples, strict=True
    ):
        temperature = keep * temperature + gain * sample.duty + drift
    return temperature


def held_back(prior: ThermalPrior, samples: Sequence[ThermalSample]) -> Result:
    """Forecast six hours from each hour of the last third."""
    split = len(samples) * 2 // 3
    memory = ThermalMemory()
    running = ThermalModel(prior, memory, UTC)
    for sample in samples[:split]:
        running.add(sample)
    # The frozen model follows the readings, but keeps the rates that it had.
    fits = memory.fits
    misses, trusted = [], []
    for index in range(split, len(samples) - LENGTH + 1):
        ahead = samples[index : index + LENGTH]
        whole = ahead[-1].start - ahead[0].start == (LENGTH - 1) * SLICE
        if whole and not ahead[0].start.minute:
            frozen = ThermalModel(prior, replace(memory, fits=fits), UTC)
            guesses = (
                forecast(frozen, ahead),
                forecast(running, ahead),
                ahead[0].temperature,
            )
            misses.append([each - ahead[-1].end_temperature for each in guesses])
            trusted.append(running.trusted)
        running.add(samples[index])
    first, second, third = map(rms, zip(*misses, strict=True))
    return Result(first, second, third, fmean(trusted))


def coasting(model: ThermalModel, home: Home) -> tuple[float, float]:
    """Return the forecast and the true change in six hours without power.

    The model has never seen this done. It is the mean of four starts in the next day.
    """
    model, home = deepcopy(model), deepcopy(home)
    changes = []
    for _ in range(4):
        unplugged = deepcopy(home)
        unplugged.twin.plug_on = False
        ahead = unplugged.run(0.25)
        ends = (forecast(model, ahead), ahead[-1].end_temperature)
        changes.append([each - ahead[0].temperature for each in ends])
        for sample in home.run(0.25):
            model.add(sample)
    expected, true = map(fmean, zip(*changes, strict=True))
    return expected, true


def _table(first: str, *columns: str) -> Table:
    table = Table(first, box=MARKDOWN)
    for column in columns:
        table.add_column(column, justify="right")
    return table


def _measured(folder: Path) -> Table:
    table = _table("Set", "Days", "Frozen", "Learning on", "No change", "Trusted")
    for name, samples in measured_sets(folder):
        result = held_back(HEATING, samples)
        errors = (result.frozen, result.running, result.no_change)
        table.add_row(
            name,
            f"{len(samples) * SLICE / DAY:.0f}",
            *(f"{each:.2f}" for each in errors),
            f"{100 * result.trusted:.0f} %",
        )
    return table


def _simulated() -> Table:
    table = _table(
        "Twin", "Learning on", "No change", "Trusted", "Coast: forecast", "Coast: true"
    )
    for name, (prior, build) in HOMES.items():
        results, coasts = [], []
        for seed in SEEDS:
            home = build(seed)
            samples = home.run(21)
            results.append(held_back(prior, samples))
            coasts.append(coasting(taught(prior, samples), home))
        table.add_row(
            name,
            f"{rms(each.running for each in results):.2f}",
            f"{rms(each.no_change for each in results):.2f}",
            f"{100 * fmean(each.trusted for each in results):.0f} %",
            *(f"{fmean(each):+.1f}" for each in zip(*coasts, strict=True)),
        )
    return table


def _speed() -> Table:
    table = _table("Twin", "Slowest add", "Ten days", "48 h of steps", "Stored")
    for name in ("House, night setback", "Tank, 2 persons"):
        prior, build = HOMES[name]
        home = build(0)
        samples = home.run(21)
        runs = []
        for _ in range(5):
            memory = ThermalMemory()
            model = ThermalModel(prior, memory, UTC)
            runs.append([_seconds(partial(model.add, each)) for each in samples])
        adds = [median(each) for each in zip(*runs, strict=True)]
        edges = [home.now + index * SLICE for index in range(193)]
        steps = partial(model.dynamics, edges, None, None, None)
        table.add_row(
            name,
            f"{1000 * max(adds):.1f} ms",
            f"{1000 * sum(adds[: 10 * DAY // SLICE]):.0f} ms",
            f"{1000 * median(_seconds(steps) for _ in range(5)):.1f} ms",
            f"{len(json.dumps(memory.to_dict())) / 1000:.0f} kB",
        )
    return table


def _seconds(call: Callable[[], object]) -> float:
    start = thread_time()
    call()
    return thread_time() - start


def main() -> None:
    """Print the tables of the manual."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DATA)
    folder = parser.parse_args().folder
    if not folder.is_dir():
        parser.error(f"{folder} is not a folder")
    Console(width=120).print(_measured(folder), _simulated(), _speed())


if __name__ == "__main__":
    main()
