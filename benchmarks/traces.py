"""Real appliance traces, and the ways in which other plugs would have reported them."""

from collections import defaultdict
from collections.abc import Callable
import csv
from dataclasses import dataclass
from datetime import UTC, datetime
import gzip
from itertools import batched
import json
from pathlib import Path
from random import Random

from custom_components.loadflex.engine.model.appliance_type import ApplianceType

type Readings = list[tuple[float, float]]
"""Seconds and watts. Each value holds until the next."""
type Plug = Callable[[Readings], Readings]


@dataclass(frozen=True)
class Day:
    """A day's readings, and the first and last second of each labelled run."""

    name: str
    midnight: datetime
    readings: Readings
    runs: list[tuple[float, float]]


def type_of(path: Path) -> ApplianceType:
    """Return the type of the machine in a file."""
    return ApplianceType(path.parent.name)


def read(path: Path) -> Readings:
    """Return the readings in a file whose times are seconds or dates."""
    with gzip.open(path, "rt") as file:
        header, *rows = csv.reader(file)
    if header[0] != "time":
        return [(float(second), float(watts)) for second, watts in rows]
    first = datetime.fromisoformat(rows[0][0])
    return [
        ((datetime.fromisoformat(time) - first).total_seconds(), float(watts))
        for time, watts in rows
    ]


def labelled_machines(folder: Path) -> list[tuple[ApplianceType, list[Day]]]:
    """Return each machine's labelled days, in order."""
    machines: dict[tuple[ApplianceType, str], list[Day]] = defaultdict(list)
    for name, runs in sorted(json.loads((folder / "runs.json").read_text()).items()):
        path = folder / name
        plug, date = path.name.removesuffix(".csv.gz").split("_")[:2]
        midnight = datetime.fromisoformat(date).replace(tzinfo=UTC)
        machines[type_of(path), plug].append(Day(name, midnight, read(path), runs))
    return [(kind, days) for (kind, _), days in machines.items()]


def as_recorded(readings: Readings) -> Readings:
    """Return the readings unchanged."""
    return readings


def every(seconds: int, offset: int = 0) -> Plug:
    """Return a plug that reports the power of the moment at a fixed interval."""

    def plug(readings: Readings) -> Readings:
        thinned, index = [], 0
        for tick in range(int(readings[0][0]) + offset, int(readings[-1][0]), seconds):
            while readings[index + 1][0] <= tick:
                index += 1
            thinned.append((float(tick), readings[index][1]))
        return thinned

    return plug


def averaged(seconds: int) -> Plug:
    """Return a plug that reports the mean power of each interval at its end."""

    def plug(readings: Readings) -> Readings:
        samples = every(1)(readings)
        return [
            (batch[-1][0] + 1, sum(watts for _, watts in batch) / len(batch))
            for batch in batched(samples, seconds, strict=False)
        ]

    return plug


def on_change(watts: float, share: float) -> Plug:
    """Return a plug that reports only changes beyond a dead band."""

    def plug(readings: Readings) -> Readings:
        kept = readings[:1]
        for second, value in readings:
            if abs(value - kept[-1][1]) > max(watts, share * kept[-1][1]):
                kept.append((second, value))
        return kept

    return plug


def altered(scale: float = 1, standby: float = 0, noise: float = 0) -> Plug:
    """Return a plug on a machine with other power, standby and noise, in watts."""

    def plug(readings: Readings) -> Readings:
        random = Random(0)  # noqa: S311
        return [
            (second, watts * scale + standby + random.uniform(-noise, noise))
            for second, watts in readings
        ]

    return plug
