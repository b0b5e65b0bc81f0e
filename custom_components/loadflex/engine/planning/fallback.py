"""Plans a whole home with no solver, one need after another."""

from dataclasses import replace
from typing import Final

import numpy as np

from .needs import (
    Allocation,
    ChargeNeed,
    GeneratorNeed,
    InterruptionNeed,
    RunNeed,
    RuntimeNeed,
    SequenceNeed,
    StoreNeed,
    ThermalNeed,
)
from .problem import Problem
from .simple import Market, plan_need

_ORDER: Final = (
    InterruptionNeed,
    SequenceNeed,
    RunNeed,
    ThermalNeed,
    RuntimeNeed,
    ChargeNeed,
    GeneratorNeed,
    StoreNeed,
)
"""Those with least room to give way come first, and those that serve the rest last."""


def plan_in_turn(problem: Problem, market: Market) -> dict[str, Allocation]:
    """Return each need's cheapest plan on top of those before it."""
    found = {}
    for key, need in sorted(
        problem.needs.items(), key=lambda item: _ORDER.index(type(item[1]))
    ):
        found[key] = plan_need(market, need)
        market = replace(market, net_kw=market.net_kw + np.array(found[key].power_kw))
    return {key: found[key] for key in problem.needs}
