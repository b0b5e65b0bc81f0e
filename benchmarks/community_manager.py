"""How the community manager's work grows with its members, without a broker.

Run `python -m benchmarks.community_manager 10000`.
"""

from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from math import cos, sin, tau
from random import Random
import resource
import sys
from time import process_time
from typing import Final

from custom_components.loadflex.engine.community.messages import (
    Activation,
    FirmMatrix,
    Message,
    Presence,
    Prices,
    Report,
    State,
)
from custom_components.loadflex.engine.community.topics import Kind, Topics
from custom_components.loadflex.engine.devices.resource import Direction
from custom_components.loadflex.engine.model.offer import Offer, OfferSlice
from custom_components.loadflex.engine.model.schedule import Schedule, energy_steps
from custom_components.loadflex.engine.model.slices import HOUR, SLICE
from loadflex_cli.community.manager.config import Config
from loadflex_cli.community.manager.manager import Manager

NOON: Final = datetime(2026, 6, 15, 12, tzinfo=UTC)
TOPICS: Final = Topics("town")
SLICES: Final = 96
LIMIT_KW: Final = 1.3
"""Of the shared connection, for each member."""


def main() -> None:
    """Print the CPU time of each step."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("members", type=int)
    count, random = parser.parse_args().members, Random(1)  # noqa: S311
    names = [f"home-{each}" for each in range(count)]
    manager = Manager(Config(community="town", import_limit_kw=count * LIMIT_KW))

    def send(now: datetime, kind: Kind, name: str, message: Message) -> None:
        manager.receive(now, TOPICS.of(kind, name), message.encode())

    def plan(now: datetime) -> None:
        if (asked := manager.ask(now)) is None:
            raise SystemExit("no round was due")
        if (answers := asked.answer()).failure:
            raise SystemExit(answers.failure)
        manager.adopt(now, answers)

    buy = tuple(
        0.3 + 0.12 * sin(2 * tau * each / SLICES) + random.uniform(0, 0.03)
        for each in range(SLICES)
    )
    send(NOON, Kind.PRICES, "", Prices(NOON, buy, (0.05,) * SLICES))
    states = [_state(random, index).encode() for index in range(count)]
    with _timed("read all states"):
        for name, payload in zip(names, states, strict=True):
            manager.receive(NOON, TOPICS.of(Kind.STATE, name), payload)
            send(NOON, Kind.PRESENCE, name, Presence(online=True))
        manager.resume(NOON)
        manager.advance(NOON)
    with _timed("first round"):
        plan(NOON)
        manager.advance(NOON)
    peak_kw = max(manager.status(NOON).planned_kw)

    with _timed("spread an activation"):
        sold = Activation(
            direction=Direction.UP,
            start=NOON + HOUR,
            end=NOON + 2 * HOUR,
            power_kw=count / 2,
        )
        send(NOON, Kind.ACTIVATION, "sold", sold)
        manager.advance(NOON)
    for name in names:
        send(NOON + SLICE, Kind.REPORT, name, Report(NOON, (random.uniform(-1, 1),)))
    with _timed("settle a quarter hour"):
        (settlement,) = manager.advance(NOON + SLICE).settlements
    manager.receive(NOON + SLICE, TOPICS.of(Kind.ACTIVATION, "sold"), b"")
    manager.advance(NOON + SLICE)
    with _timed("later round"):
        plan(NOON + SLICE)
        manager.advance(NOON + SLICE)
    _say(f"peak: {peak_kw:.1f} of {count * LIMIT_KW:.1f} kW")
    _say(f"records: {len(settlement.records)}")
    _say(f"mean state: {sum(map(len, states)) / count:.0f} bytes")
    _say(f"memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


def _say(line: str) -> None:
    sys.stdout.write(f"{line}\n")


@contextmanager
def _timed(step: str) -> Iterator[None]:
    began = process_time()
    yield
    _say(f"{step}: {process_time() - began:.2f} s")


def _state(random: Random, index: int) -> State:
    """Return a home. A quarter are steered, the rest offer a run, half a charge too."""
    base_kw = random.uniform(0.2, 0.6)
    solar_kw = random.uniform(2, 6) if index % 3 == 0 else 0.0
    offers = []
    if index % 4:
        run = [random.uniform(0.05, 0.5) for _ in range(random.randint(4, 8))]
        first = random.randrange(2, 40)
        starts = first, first + random.randrange(8, 40)
        offers.append(_offer("run", starts, run, [OfferSlice(x, x) for x in run]))
    if index % 2:
        first, length = random.randrange(16, 36), random.randrange(36, 56)
        usual = [random.uniform(5, 25) / length] * length
        bounds = [OfferSlice(0.0, random.choice((0.925, 1.85, 2.75)))] * length
        offers.append(_offer("charge", (first, first), usual, bounds))
    up, down = (((round(random.uniform(0, 2), 2),) * 4,) * 12 for _ in Direction)
    return State(
        start=NOON,
        base_kw=tuple(
            round(base_kw * random.uniform(0.7, 1.3) - solar_kw * max(sun, 0.0), 2)
            for sun in (cos(tau * each / SLICES) for each in range(SLICES))
        ),
        plan_kw=(0.0,) * SLICES,
        steered=not offers,
        import_limit_kw=random.choice((11.0, 17.0, 24.0)),
        matrix=FirmMatrix(NOON + SLICE, up, down),
        offers=tuple(offers),
    )


def _offer(
    key: str, starts: tuple[int, int], usual: list[float], bounds: list[OfferSlice]
) -> Offer:
    first, last = (NOON + each * SLICE for each in starts)
    return Offer(
        id=key,
        device_id="",
        created_at=NOON,
        earliest_start=first,
        latest_start=last,
        respond_by=last,
        slices=tuple(bounds),
        min_total_kwh=sum(usual),
        max_total_kwh=sum(usual),
        baseline=Schedule(first, energy_steps(usual)),
    )


if __name__ == "__main__":
    main()
