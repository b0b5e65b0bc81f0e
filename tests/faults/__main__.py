"""Runs episodes, and prints what struck, what was judged and what broke."""

from argparse import ArgumentParser
from collections import Counter, defaultdict
from functools import partial
import gc
from multiprocessing import get_context
from signal import SIGINT, default_int_handler, signal
import sys
from time import process_time

from .episode import DEVICES, Episode


def say(line):
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


def parse():
    parser = ArgumentParser(prog="python -m tests.faults", description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=0, help="of the first episode")
    add("--episodes", type=int, default=1)
    add("--days", type=float, default=2, help="of each episode")
    add("--devices", nargs="+", choices=DEVICES, default=list(DEVICES))
    add("--lean", action="store_true", help="drop most plans, and show no entities")
    add("--trace", action="store_true", help="print every event")
    add("--jobs", type=int, default=1, help="how many processes")
    return parser.parse_args()


def run(options, seed):
    began = process_time()
    episode = Episode(
        seed,
        days=options.days,
        devices=options.devices,
        lean=options.lean,
        trace=say if options.trace else None,
    ).run()
    world = episode.world
    for breach in world.breaches:
        say(f"seed {seed}: {breach}")
    return {
        "Struck": world.faults,
        "Judged": world.occasions,
        "Rounds of planning": episode.planner.rounds,
        "Broken": Counter(each.check for each in world.breaches),
        "In all": {
            "episodes": 1,
            "device-days": options.days * len(options.devices),
            "steps": world.steps,
            "breaches": len(world.breaches),
            "seconds of CPU": process_time() - began,
        },
    }


def main():
    options, totals = parse(), defaultdict(Counter)
    seeds = range(options.seed, options.seed + options.episodes)
    gc.freeze()
    gc.set_threshold(50_000)
    with get_context("fork").Pool(options.jobs) as pool:
        signal(SIGINT, default_int_handler)
        try:
            for tallies in pool.imap(partial(run, options), seeds):
                for title, counts in tallies.items():
                    totals[title].update(counts)
        except KeyboardInterrupt:
            say("Interrupted. The totals are of the first episodes.")
    for title, counts in totals.items():
        say(f"\n{title}")
        for name, count in sorted(counts.items()):
            say(f"{count:9.0f} {name}")
    return bool(totals["Broken"])


if __name__ == "__main__":
    sys.exit(main())
