"""A whole home's planning problem, and its answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from .needs import Allocation, Need
from .outlook import Outlook


@dataclass(frozen=True, kw_only=True)
class Problem:
    """All that a planner knows. It is plain data, so it can go to another thread."""

    outlook: Outlook
    needs: Mapping[str, Need]
    given_kw: Sequence[float] | None = None
    """What the devices draw that are running, or scheduled by someone else."""
    import_cap_kw: Sequence[float] | None = None
    """A limit for each slice beside the connection's own. Below 0, a least export."""
    previous_kw: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """The plan in force, on this outlook's slices. It moves only for a real gain."""


class Method(StrEnum):
    """How a plan was found."""

    OPTIMIZED = "optimized"
    SIMPLE = "simple"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """An allocation for every need."""

    allocations: Mapping[str, Allocation]
    grid_kw: Sequence[float]
    curtailed_kw: Sequence[float]
    """The solar power that is expected to be lost to the export limit."""
    cost: float
    """The bill over the outlook, with fuel and wear."""
    method: Method
    failure: str | None = None
    """Why the optimiser's plan could not be used, if it could not."""
