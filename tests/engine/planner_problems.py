"""Random planning problems with every kind of need."""

from datetime import UTC, datetime
from math import inf

from custom_components.loadflex.engine.model.connection import Connection
from custom_components.loadflex.engine.model.slices import MINUTE
from custom_components.loadflex.engine.planning.needs import (
    ChargeNeed,
    GeneratorNeed,
    InterruptionNeed,
    Quota,
    RunNeed,
    RunOption,
    RuntimeNeed,
    SequenceNeed,
    StoreNeed,
    Switching,
    ThermalNeed,
)
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.problem import Problem

NOON = datetime(2026, 6, 15, 12, tzinfo=UTC)


def outlook(buy, *, sell=0.0, load=0.2, solar=0.0, minute=0, peak_kw=0.0, **connection):
    def series(value):
        return value if isinstance(value, list) else [value] * len(buy)

    return Outlook(
        now=NOON + minute * MINUTE,
        buy=buy,
        sell=series(sell),
        estimated=series(value=False),
        base_load_kw=series(load),
        solar_kw=series(solar),
        connection=Connection(**connection),
        peak_kw=peak_kw,
    )


def run(profile, starts):
    return RunNeed(options=[RunOption(first, profile) for first in starts])


def random_outlook(rng, count, *, minutes=(0, 0, 7, 14)):
    buy = [rng.randint(-10, 50) / 100 for _ in range(count)]
    spread = rng.choice([(0, 20), (-15, 20)])
    return outlook(
        buy,
        sell=[each - rng.randint(*spread) / 100 for each in buy],
        load=[rng.randint(1, 2) * 1.0 for _ in buy],
        solar=[rng.choice([0.0, 0.0, 2.0, 5.0]) for _ in buy],
        minute=rng.choice(minutes),
        import_limit_kw=rng.choice([inf, 4, 6]),
        export_limit_kw=rng.choice([inf, inf, 0, 2]),
        contracted_kw=rng.choice([inf, 3]),
        excess_price=0.2,
        peak_price=rng.choice([0, 0, 0.1]),
        peak_kw=rng.choice([0, 3]),
    )


def _switching(rng):
    return Switching(
        min_on=rng.randint(1, 3),
        min_off=rng.randint(1, 3),
        on=rng.random() < 0.3,
        locked=rng.choice([0, 0, 1, 2]),
    )


def _flags(rng, count, share):
    return [rng.random() < share for _ in range(count)]


def _run(rng, count):
    profile = [rng.randint(1, 3) * 1.0 for _ in range(rng.randint(1, 2))]
    return RunNeed(
        options=[
            RunOption(first, profile, rng.choice([0, 0, 0.02]))
            for first in range(count - len(profile) + 1)
        ]
    )


def _sequence(rng, count):
    return SequenceNeed(
        parts=[_run(rng, count), _run(rng, count)], max_gaps=[rng.randint(0, 2)]
    )


def _runtime(rng, count):
    split = rng.choice([count, count // 2])
    return RuntimeNeed(
        power_kw=rng.randint(1, 3),
        quotas=[
            Quota(first, end, rng.uniform(0, (end - first) / 4))
            for first, end in ((0, split), (split, count))
            if first < end
        ],
        switching=_switching(rng),
    )


def _charge(rng, count):
    energy = rng.uniform(0.1, count * 0.8)
    return ChargeNeed(
        min_kw=rng.choice([0, 1.4, 3, 4]),
        max_kw=4,
        energy_kwh=energy,
        first=rng.randint(0, 1),
        end=count + rng.randint(-1, 1),
        taper_kwh=rng.choice([0, 0, 2]),
        headroom_kwh=energy + rng.choice([0, 0.2, 1, 5]),
        forced=rng.choice([None, None, _flags(rng, count, 0.3)]),
    )


def _store(rng, count):
    return StoreNeed(
        stored_kwh=rng.uniform(0, 3.2),
        min_kwh=0.5,
        max_kwh=3,
        charge_kw=3,
        discharge_kw=2,
        efficiency=rng.choice([0.9, 1]),
        wear=rng.choice([0, 0.03]),
        grid_charge=rng.random() < 0.6,
        grid_export=rng.random() < 0.6,
        end=rng.choice([None, None, count - 1]),
        final_kwh=rng.choice([None, 2]),
        steered=rng.choice([None, None, _flags(rng, count, 0.6)]),
    )


def _thermal(rng, count, *, modulates=False):
    sign = rng.choice([1, -1])
    return ThermalNeed(
        power_kw=2,
        temperature=20 + sign * rng.uniform(-1, 1),
        keep=[0.98] * count,
        gain=[sign * 0.8] * count,
        drift=[0.4 - sign * rng.uniform(0.1, 0.6) for _ in range(count)],
        low=[19] * count,
        high=[21] * count,
        modulates=modulates,
        switching=Switching() if modulates else _switching(rng),
        final=rng.choice([None, 20]),
    )


def _modulated(rng, count):
    return _thermal(rng, count, modulates=True)


def _interruptions(rng, count):
    return InterruptionNeed(
        expected_kw=[rng.randint(1, 3) * 1.0 for _ in range(count)],
        allowed=_flags(rng, count, 0.8),
        max_length=2,
        distance=rng.randint(0, 2),
        day=[int(index > count // 2) for index in range(count)],
        per_day=[rng.randint(0, 2), 1],
        rebound=rng.choice([[1.0], [0.6, 0.3]]),
        min_gain=rng.choice([0, 0.01]),
    )


def _generator(rng, count):
    return GeneratorNeed(
        power_kw=2,
        fuel_cost=0.2,
        allowed=_flags(rng, count, 0.8),
        switching=_switching(rng),
    )


KINDS = {
    "run": _run,
    "sequence": _sequence,
    "runtime": _runtime,
    "charge": _charge,
    "store": _store,
    "thermal": _thermal,
    "modulated": _modulated,
    "interruptions": _interruptions,
    "generator": _generator,
}


def random_problem(rng, count, needs):
    kinds = rng.choices(list(KINDS), k=needs)
    return Problem(
        outlook=random_outlook(rng, count),
        needs={f"{kind}{at}": KINDS[kind](rng, count) for at, kind in enumerate(kinds)},
        given_kw=rng.choice([None, [rng.choice([0, 1.0]) for _ in range(count)]]),
        import_cap_kw=rng.choice([None, [rng.choice([inf, 3]) for _ in range(count)]]),
    )
