"""Sorts needs into fleets."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Final

import numpy as np

from custom_components.loadflex.engine.planning.needs import (
    ChargeNeed,
    RunNeed,
    RuntimeNeed,
    StoreNeed,
    Switching,
    ThermalNeed,
)
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import Indices

from ..problem import MemberNeed, OfferNeed
from .base import Fleet
from .batteries import Batteries
from .chargers import Chargers
from .others import Others
from .profiles import Offers, Runs
from .runtimes import Runtimes
from .thermals import Thermals

type AnyFleet = Fleet[Any]

_ORDER: Final[Sequence[type[AnyFleet]]] = (
    Runs,
    Thermals,
    Runtimes,
    Offers,
    Chargers,
    Batteries,
    Others,
)
"""The least flexible are planned first, and those that can fill in last."""
_LEAST_KEEP: Final = 0.5
_SHORT_PROFILE: Final = 16


def fleets_of(
    needs: Sequence[MemberNeed], outlook: Outlook
) -> list[tuple[AnyFleet, Indices]]:
    """Return the fleets in the order of planning, each with its needs' numbers."""
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    for number, need in enumerate(needs):
        kind, variant = _kind(need)
        groups[_ORDER.index(kind), variant].append(number)
    return [
        (_ORDER[kind]([needs[at] for at in numbers], outlook), np.array(numbers))
        for (kind, _), numbers in sorted(groups.items())
    ]


def _kind(need: MemberNeed) -> tuple[type[AnyFleet], int]:  # noqa: PLR0911
    # Long profiles are kept apart, since a fleet pads all to its longest.
    match need:
        case OfferNeed():
            return Offers, len(need.min_kwh) > _SHORT_PROFILE
        case RunNeed() if need.options:
            return Runs, len(need.options[0].power_kw) > _SHORT_PROFILE
        case RuntimeNeed(quotas=[_]) if _free(need.switching):
            return Runtimes, 0
        case ChargeNeed() if not need.taper_kwh and not any(need.forced or ()):
            return Chargers, 0
        case StoreNeed(grid_charge=True, grid_export=True) if (
            all(need.steered or ()) and need.min_kwh <= need.stored_kwh <= need.max_kwh
        ):
            return Batteries, 0
        case ThermalNeed(modulates=False) if (
            _free(need.switching)
            and need.power_kw
            and min(need.keep) >= _LEAST_KEEP
            and min(need.gain) * max(need.gain) > 0
        ):
            return Thermals, 0
    return Others, isinstance(need, StoreNeed)


def _free(switching: Switching) -> bool:
    return max(switching.min_on, switching.min_off) <= 1 and not switching.locked
