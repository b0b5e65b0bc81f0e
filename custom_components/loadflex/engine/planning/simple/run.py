"""The cheapest start: the least sum of profile times price."""

from typing import Final

import numpy as np

from ..needs import Allocation, RunNeed, RunOption
from .market import Market

_SAME_COST_DIGITS: Final = 9


def plan_run(market: Market, need: RunNeed) -> Allocation:
    """Return the cheapest option."""

    def slices(option: RunOption) -> slice:
        return slice(option.first, option.first + len(option.power_kw))

    costs = [
        round(
            market.cost(each.power_kw, slices(each)).sum() + each.penalty,
            _SAME_COST_DIGITS,
        )
        for each in need.options
    ]
    best = costs.index(min(costs))
    power = np.zeros(len(market))
    power[slices(need.options[best])] = need.options[best].power_kw
    return Allocation(power_kw=power.tolist(), option=best)
