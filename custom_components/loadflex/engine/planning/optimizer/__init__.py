"""One optimisation over every need and the whole bill."""

from collections.abc import Sequence

from ..needs import (
    Allocation,
    ChargeNeed,
    GeneratorNeed,
    InterruptionNeed,
    Need,
    RunNeed,
    RuntimeNeed,
    SequenceNeed,
    StoreNeed,
    ThermalNeed,
)
from ..problem import Problem
from ..simple.market import Market
from .block import Block, Setting
from .charge import Charge
from .interruptions import Interruptions
from .meter import BillColumns
from .model import Model
from .on_off import Generator, Runtime
from .runs import Runs
from .search import Search
from .solver import SolverError
from .store import StoreBlock
from .thermal import ModulatedThermal, SwitchedThermal

__all__ = ["SolverError", "optimize"]


def optimize(
    problem: Problem, market: Market, time_limit: float
) -> dict[str, Allocation]:
    """Return the best allocations that are found in time."""
    model = Model()
    blocks = {
        key: _block(model, market, need, problem.previous_kw.get(key))
        for key, need in problem.needs.items()
    }
    meter = BillColumns(model, market, list(blocks.values()))
    values = Search(model, meter, time_limit).run()
    found = {}
    # Stores come last, as they may have to follow all the rest.
    grid = meter.power(values)
    for key, block in sorted(
        blocks.items(), key=lambda it: isinstance(it[1], StoreBlock)
    ):
        others = grid - block.power(values)
        found[key] = block.allocation(values, others)
        grid = others + found[key].power_kw
    return {key: found[key] for key in blocks}


def _block(  # noqa: PLR0911
    model: Model, market: Market, need: Need, previous_kw: Sequence[float] | None
) -> Block:
    setting = Setting(model, market, previous_kw)
    match need:
        case RunNeed() | SequenceNeed():
            return Runs(setting, need)
        case RuntimeNeed():
            return Runtime(setting, need)
        case GeneratorNeed():
            return Generator(setting, need)
        case ChargeNeed():
            return Charge(setting, need)
        case StoreNeed():
            return StoreBlock(setting, need)
        case ThermalNeed():
            kind = ModulatedThermal if need.modulates else SwitchedThermal
            return kind(setting, need)
        case InterruptionNeed():
            return Interruptions(setting, need)
