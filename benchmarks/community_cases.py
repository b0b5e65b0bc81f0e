"""Makes a community's case, in which no two homes are alike.

Prices, load, solar, appliance profiles and car sessions are real where `../shared` has
them. Tanks, houses, pumps and batteries are made up.
"""

import csv
from dataclasses import dataclass
from datetime import datetime
from functools import cache
import gzip
import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

SHARED = Path(__file__).resolve().parents[2] / "shared"
SLICES = 96
HOURS = 0.25
START_HOUR = 12
DAY = "2026-03-10"
FEES = 0.19
"""What a bought kWh costs above the exchange's price."""
KINDS = {
    "appliance": 0.35,
    "charger": 0.2,
    "thermostatic": 0.2,
    "runtime": 0.1,
    "battery": 0.15,
}

type Case = dict[str, Any]
type Series = NDArray[np.float64]


@dataclass(frozen=True)
class Sources:
    """What homes are drawn from. A day runs from noon to noon."""

    real: bool
    exchange: Series
    loads: Series
    suns: Series
    """Days of solar power for each kW of panels."""
    profiles: list[list[float]]
    sessions: list[tuple[int, int, float]]
    """A car's first and end slice, and its energy."""


def community_case(
    homes: int,
    *,
    day: str = DAY,
    limit_kw: float = 2.5,
    kinds: dict[str, float] = KINDS,
    seed: int = 0,
) -> Case:
    """Return a case with three devices and `limit_kw` of the connection for a home."""
    random, sources = np.random.default_rng(seed), _sources(day)
    households: list[Case] = []
    devices: list[Case] = []
    for number in range(homes):
        load = sources.loads[random.integers(len(sources.loads))]
        load = np.roll(load, random.integers(-3, 4)) * random.uniform(0.7, 1.4)
        sun = sources.suns[random.integers(len(sources.suns))]
        panels = random.uniform(3, 9) * (random.random() < 0.4)  # noqa: PLR2004
        fuse = max(random.choice([9.0, 11.0, 14.0, 17.0]), np.ceil(load.max()) + 7)
        home = f"home {number}"
        households.append(
            {
                "id": home,
                "import_limit_kw": float(fuse),
                "base_load_kw": _listed(load),
                "solar_kw": _listed(sun * panels),
            }
        )
        devices += [
            {"id": f"{home} {kind} {place}", "home": home, "kind": str(kind)}
            | _DEVICES[kind](random, sources)
            for place, kind in enumerate(
                random.choice(list(kinds), 3, p=list(kinds.values()))
            )
        ]
    return {
        "start": f"{day}T{START_HOUR - 1}:00:00Z",
        "slice_minutes": 15,
        "import_limit_kw": limit_kw * homes,
        "export_limit_kw": 4.0 * homes,
        "buy": _listed(sources.exchange + FEES, 5),
        "sell": _listed(sources.exchange, 5),
        **{
            key: _listed(np.sum([each[key] for each in households], axis=0))
            for key in ("base_load_kw", "solar_kw")
        },
        "homes": households,
        "devices": devices,
    }


def is_real() -> bool:
    """Return whether cases are made from real data."""
    return _sources(DAY).real


def unplanned(device: Case) -> Series:
    """Return a device's power if it starts at once, or just holds its lower bound."""
    power, first = np.zeros(SLICES), device.get("earliest", 0)
    match device["kind"]:
        case "appliance":
            power[first : first + len(device["profile_kw"])] = device["profile_kw"]
        case "runtime":
            power[first : first + device["slices"]] = device["power_kw"]
        case "charger":
            left = device["energy_kwh"] / HOURS - device["max_kw"] * np.arange(SLICES)
            power[first:] = left.clip(0, device["max_kw"])[: SLICES - first]
        case "thermostatic":
            keep, gain, drift = device["keep"], device["gain"], device["drift"]
            low, temperature = list(device["min"]), device["temperature"]
            for at in range(SLICES - 1, 0, -1):
                low[at - 1] = max(low[at - 1], (low[at] - gain - drift[at]) / keep)
            for at in range(SLICES):
                temperature = keep * temperature + drift[at]
                if temperature < low[at]:
                    temperature += gain
                    power[at] = device["power_kw"]
    return power


def bill(case: Case, grid_kw: Series) -> float:
    """Return what a course of power costs at one meter."""
    prices = np.where(grid_kw > 0, case["buy"], case["sell"])
    return float(grid_kw @ prices * case["slice_minutes"] / 60)


def _listed(values: Series, digits: int = 3) -> list[float]:
    listed: list[float] = values.round(digits).tolist()
    return listed


def _between(random: np.random.Generator, low: float, high: float) -> float:
    return round(random.uniform(low, high), 3)


def _appliance(random: np.random.Generator, sources: Sources) -> Case:
    profile = sources.profiles[random.integers(len(sources.profiles))]
    first = int(random.integers(44))
    return {
        "profile_kw": _listed(np.array(profile) * random.uniform(0.8, 1.1)),
        "earliest": first,
        "end": min(first + len(profile) + int(random.integers(12, 70)), SLICES),
    }


def _charger(random: np.random.Generator, sources: Sources) -> Case:
    first, end, energy = sources.sessions[random.integers(len(sources.sessions))]
    most = float(random.choice([3.7, 7.4, 11.0]))
    energy = min(energy * random.uniform(0.9, 1.1), 2.5 * (end - first) * HOURS)
    return {
        "min_kw": 1.4,
        "max_kw": most,
        "energy_kwh": round(energy, 2),
        "earliest": first,
        "end": end,
    }


def _runtime(random: np.random.Generator, _: Sources) -> Case:
    return {
        "power_kw": _between(random, 0.5, 1.5),
        "slices": int(random.integers(8, 25)),
        "earliest": int(random.integers(24)),
        "end": int(random.integers(72, SLICES + 1)),
    }


def _battery(random: np.random.Generator, _: Sources) -> Case:
    size, power = _between(random, 5, 14), _between(random, 2.5, 5)
    stored = _between(random, 0.2 * size, 0.7 * size)
    return {
        "min_kwh": round(size / 10, 3),
        "max_kwh": size,
        "stored_kwh": stored,
        "final_kwh": stored,
        "charge_kw": power,
        "discharge_kw": power,
        "efficiency": _between(random, 0.92, 0.97),
    }


def _thermostatic(random: np.random.Generator, _: Sources) -> Case:
    power = _between(random, 1.5, 3)
    if random.integers(2):
        keep, gain = 0.998, power * _between(random, 0.75, 1.2)
        drift = np.full(SLICES, 0.036)
        for first, end in ((22, 32), (33, 42), (70, 84)):
            drift[random.integers(first, end)] -= random.uniform(3, 8)
        low, high, start = np.full(SLICES, 45.0), 68.0, _between(random, 48, 58)
    else:
        keep, gain = _between(random, 0.994, 0.997), power * random.uniform(0.08, 0.11)
        swing = 4 * np.cos((np.arange(SLICES) - 10) * 2 * np.pi / SLICES)
        drift = (1 - keep) * (random.uniform(6, 10) + swing)
        low, high, start = np.full(SLICES, 20.0), 22.0, _between(random, 20.2, 21)
        low[random.integers(38, 46) : random.integers(70, 78)] = 19.0
    return {
        "power_kw": power,
        "temperature": start,
        "keep": keep,
        "gain": round(gain, 4),
        "drift": _listed(drift, 4),
        "min": _listed(low),
        "max": [high] * SLICES,
    }


_DEVICES = {
    "appliance": _appliance,
    "charger": _charger,
    "thermostatic": _thermostatic,
    "runtime": _runtime,
    "battery": _battery,
}


def _rows(name: str) -> list[list[str]]:
    with gzip.open(SHARED / "data" / name, "rt") as file:
        return list(csv.reader(file))[1:]


def _days(rows: list[list[str]], columns: slice) -> Series:
    """Return the quarter hours from noon to noon, by column and day."""
    noon = next(at for at, row in enumerate(rows) if f" {START_HOUR}:00" in row[0])
    values = np.array(
        [[float(v or "nan") for v in row[columns]] for row in rows[noon:]]
    )
    whole = len(values) // SLICES * SLICES
    return values[:whole].T.reshape(values.shape[1], -1, SLICES)


@cache
def _sources(day: str) -> Sources:
    if not (SHARED / "data").exists():
        return _made_up()
    prices = _rows("prices/de-lu_15min_2025-10_2026-08.csv.gz")
    at = [row[1][:13] for row in prices].index(f"{day}T{START_HOUR}")
    meters = _days(_rows("home/load/hslu-4flats_15min_meter.csv.gz"), slice(1, 5))
    loads = np.diff(meters.ravel(), append=np.nan).reshape(-1, SLICES) / HOURS
    plant = _days(_rows("home/load_pv/aew-plant-a_15min_2019.csv.gz"), slice(1, 2))[0]
    today = datetime.fromisoformat(day).timetuple().tm_yday
    sessions = []
    for _, _, came, left, kwh in _rows("home/ev/norway-residential_sessions.csv.gz"):
        if left and 3 <= float(kwh) <= 50:  # noqa: PLR2004
            plugged = datetime.fromisoformat(came)
            first = (plugged.hour - START_HOUR) % 24 * 4 + plugged.minute // 15
            stay = (datetime.fromisoformat(left) - plugged).total_seconds() // 900
            if (end := min(first + int(stay), SLICES)) - first >= 2 / HOURS:
                sessions.append((first, end, float(kwh)))
    return Sources(
        real=True,
        exchange=np.array([float(row[2]) for row in prices[at : at + SLICES]]) / 1000,
        loads=loads[((loads >= 0) & (loads < 8)).all(axis=1)],  # noqa: PLR2004
        suns=plant[max(today - 3, 0) : today + 2] / plant.max(),
        profiles=[
            device["profile_kw"]
            for path in sorted((SHARED / "bench/cases").glob("*.json"))
            for device in json.loads(path.read_text())["devices"]
            if device["kind"] == "appliance"
        ],
        sessions=sessions,
    )


def _made_up() -> Sources:
    random = np.random.default_rng(0)
    angle = np.arange(SLICES) * 2 * np.pi / SLICES
    return Sources(
        real=False,
        exchange=0.1 - 0.05 * np.cos(2 * angle) + random.normal(0, 0.005, SLICES),
        loads=random.gamma(2, 0.2, (500, SLICES)),
        suns=np.cos(angle).clip(0) * random.uniform(0.3, 0.7, (5, SLICES)),
        profiles=[[2.0, 0.3, 0.2, 0.4], [1.9, 0.1, 0.1, 1.8, 0.2], [2.4, 2.3, 1.0]],
        sessions=[(first, first + 50, 5 + first / 3) for first in range(10, 45)],
    )
