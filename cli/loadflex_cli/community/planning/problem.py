"""The planning problem of many homes behind one connection, and its answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

from custom_components.loadflex.engine.planning.needs import Allocation, Need
from custom_components.loadflex.engine.planning.outlook import Outlook


@dataclass(frozen=True, kw_only=True)
class OfferNeed:
    """An offer on an outlook's slices. Its allocation's `option` indexes `starts`."""

    starts: Sequence[int]
    """The slices in which it may start. From each, it must end within the outlook."""
    min_kwh: Sequence[float]
    max_kwh: Sequence[float]
    """Both have a value for each of its own slices. Generation is negative."""
    min_total_kwh: float = -inf
    max_total_kwh: float = inf


type MemberNeed = Need | OfferNeed


@dataclass(frozen=True, kw_only=True)
class Household:
    """One home: what it draws anyway, its own limits, and what can be planned."""

    base_load_kw: Sequence[float]
    solar_kw: Sequence[float]
    needs: Mapping[str, MemberNeed] = field(default_factory=dict)
    import_limit_kw: float = inf
    export_limit_kw: float = inf


@dataclass(frozen=True, kw_only=True)
class CommunityProblem:
    """Homes that share one meter. It is plain data, so it can go to another thread."""

    outlook: Outlook
    """The prices, the shared connection, and the load and solar that are in no home."""
    homes: Mapping[str, Household]
    needs: Mapping[str, MemberNeed] = field(default_factory=dict)
    """Those of devices that are in no home."""
    import_cap_kw: Sequence[float] | None = None
    """A limit for each slice beside the shared connection's own."""
    target_kw: Sequence[float | None] | None = None
    """What the shared meter should show. Slices with None are planned for cost."""


@dataclass(frozen=True, kw_only=True)
class HouseholdPlan:
    """One home's part of a plan."""

    allocations: Mapping[str, Allocation]
    grid_kw: Sequence[float]
    cost: float
    """What this would cost at a meter of its own, with fuel and wear."""
    overload_kw: float
    """The most by which it exceeds its own import limit."""


@dataclass(frozen=True, kw_only=True)
class CommunityPlan:
    """An allocation for every need."""

    homes: Mapping[str, HouseholdPlan]
    allocations: Mapping[str, Allocation]
    """For the devices that are in no home."""
    grid_kw: Sequence[float]
    curtailed_kw: Sequence[float]
    """The solar power that is expected to be lost to export limits."""
    cost: float
    """The bill at the shared meter, with fuel and wear."""
    overload_kw: float
    """The most by which the shared import limit or cap is exceeded."""
    prices: Sequence[float]
    """What one more kWh in each slice would cost the community, limits included."""
    bound: float | None
    """If it was asked for and can be proven: no plan within the limits costs less."""
