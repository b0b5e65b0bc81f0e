"""Measures what LoadFlex adds to Home Assistant, beside the same home without it.

Run `python -m benchmarks.footprint [DEVICES ...]`. `docs/footprint.md` has the method.
"""

import argparse
from collections.abc import Iterable, Iterator
import json
from pathlib import Path
import subprocess
import sys
from tempfile import TemporaryDirectory
from typing import Any, Final

from loadflex_cli.demo.config_dir import prepare
from loadflex_cli.demo.layout import DASHBOARD_FILE
from loadflex_cli.demo.process import usable_port

ROOT: Final = Path(__file__).parents[1]
PHASES: Final = {
    "set-up": ("set_up", "set_up_again", "unload"),
    "the evening": ("living",),
    "actions": ("get_plan", "get_offers", "get_flexibility", "turn_off", "turn_on"),
}

type Figures = dict[str, Any]


def measure(devices: int, *options: str) -> Figures:
    """Return the figures of one home, from a process of its own."""
    with TemporaryDirectory() as folder:
        prepare(Path(folder), usable_port(0))
        # With a dashboard in place, the demo does not add LoadFlex by itself.
        Path(folder, DASHBOARD_FILE).touch()
        worker = [sys.executable, "-m", "benchmarks.footprint_worker", folder]
        done = subprocess.run(  # noqa: S603
            [*worker, f"--devices={devices}", *options],
            check=True,
            cwd=ROOT,
            stdout=subprocess.PIPE,
        )
    figures: Figures = json.loads(done.stdout)
    return figures


def compare(devices: int, hours: float) -> dict[str, str]:
    """Return the figures of a home with LoadFlex, beside the same home without."""
    bare = measure(devices, f"--hours={hours}")
    own = measure(devices, f"--hours={hours}", "--loadflex")
    added = own["mb"] - bare["mb"] + own["imports_mb"]
    return {
        "Entities": str(own["entities"]),
        "Blocking calls": "; ".join(own["blocking"]) or "0",
        **{
            f"Longest callback: {name}": _longest(own[each] for each in phases)
            for name, phases in PHASES.items()
        },
        "Longest callback without LoadFlex": _longest([bare["living"]]),
        "Longest garbage collection": f"{own['collection'] * 1e3:.0f} ms, "
        f"without {bare['collection'] * 1e3:.0f} ms",
        **dict(_readings(own, bare)),
        "First set-up": _set_up(own["set_up"]),
        "Later set-up": _set_up(own["set_up_again"]),
        "Memory added": f"{added:.0f} MB, {own['imports_mb']:.0f} MB of it modules",
        "Recorder rows while readings waver": str(sum(own["wavering_rows"].values())),
        "Recorder rows in the evening": str(sum(own["living_rows"].values())),
    }


def _longest(phases: Iterable[Figures]) -> str:
    phases = list(phases)
    took, name = max((x, key) for each in phases for key, x in each["longest"].items())
    over, count = (sum(each[key] for each in phases) for key in ("over", "callbacks"))
    return f"{took * 1e3:.1f} ms ({name}), {over} of {count} over 10 ms"


def _set_up(took: Figures) -> str:
    return f"{took['wall']:.2f} s, {took['cpu']:.2f} s of CPU on the loop"


def _readings(own: Figures, bare: Figures) -> Iterator[tuple[str, str]]:
    for kind in own["wavering"]:
        wavering, moving = (
            (own[each][kind] - bare[each][kind]) * 1e6
            for each in ("wavering", "moving")
        )
        yield f"Reading: {kind}", f"{wavering:.0f} µs, moving {moving:.0f} µs"


def month(devices: int, days: int) -> dict[str, str]:
    """Return the memory after each day, with LoadFlex and without."""
    own = measure(devices, f"--days={days}", "--loadflex")["days"]
    bare = measure(devices, f"--days={days}")["days"]
    return {
        f"Day {day}": f"{a['mb']:.0f} MB and {a['blocks']} blocks, "
        f"without {b['mb']:.0f} MB and {b['blocks']}"
        for day, (a, b) in enumerate(zip(own, bare, strict=True), 1)
    }


def main() -> None:
    """Print a table for each size of home."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("devices", nargs="*", type=int, default=[10, 100])
    parser.add_argument("--hours", type=float, default=0.5, help="of the evening")
    parser.add_argument("--days", type=int, help="follow the memory for so long")
    options = parser.parse_args()
    for devices in options.devices:
        if options.days:
            rows = month(devices, options.days)
        else:
            rows = compare(devices, options.hours)
        lines = [f"| {name} | {value} |" for name, value in rows.items()]
        print(f"| | {devices} devices |", "|---|---|", *lines, "", sep="\n", flush=True)  # noqa: T201


if __name__ == "__main__":
    main()
