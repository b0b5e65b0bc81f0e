"""Larger homes, put together from the devices of the benchmark's cases."""

from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from typing import Any

type Case = dict[str, Any]

SLICES_PER_DAY = 96
# Three phases of 25 A.
LARGE_CONNECTION_KW = 17.25
TWENTY = (
    ("full", "thermostatic", 2),
    ("family", "thermostatic", 3),
    ("full", "appliance", 10),
    ("full", "charger", 2),
    ("full", "runtime", 2),
    ("full", "battery", 1),
)


def warm_up(case: Case) -> Case:
    """Return a problem that loads a planner's code, and is none of those measured."""
    return case | {"buy": case["buy"][::-1], "sell": case["sell"][::-1]}


def twenty_devices(families: dict[str, list[Case]], day: int) -> Case:
    """Return a `full` day with twenty devices, five of them on/off thermal ones."""
    case = families["full"][day]
    devices = [
        _lengthened(device, len(case["buy"]))
        for family, kind, count in TWENTY
        for device in islice(_of_kind(families[family], day, kind), count)
    ]
    return case | {
        "import_limit_kw": LARGE_CONNECTION_KW,
        "devices": _renamed(devices),
    }


def tenfold(homes: Sequence[Case], day: int) -> Case:
    """Return one day's prices with ten homes' devices behind ten times the limits."""
    case = homes[day]
    ten = islice(cycle(homes), day, day + 10)
    return case | {
        "import_limit_kw": 10 * case["import_limit_kw"],
        "export_limit_kw": 10 * case["export_limit_kw"],
        "base_load_kw": [10 * power for power in case["base_load_kw"]],
        "solar_kw": [10 * power for power in case["solar_kw"]],
        "devices": _renamed([device for home in ten for device in home["devices"]]),
    }


def _of_kind(cases: Sequence[Case], day: int, kind: str) -> Iterator[Case]:
    for case in islice(cycle(cases), day, None):
        yield from (device for device in case["devices"] if device["kind"] == kind)


def _lengthened(device: Case, slices: int) -> Case:
    """Repeat a thermal device's last day to fill a longer case."""
    return device | {
        key: (device[key] + device[key][-SLICES_PER_DAY:])[:slices]
        for key in ("drift", "min", "max")
        if key in device
    }


def _renamed(devices: Sequence[Case]) -> list[Case]:
    return [each | {"id": f"{each['id']}_{at}"} for at, each in enumerate(devices)]
