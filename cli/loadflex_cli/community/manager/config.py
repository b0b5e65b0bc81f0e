"""What the operator decides."""

from dataclasses import dataclass
from datetime import timedelta
from math import inf

from custom_components.loadflex.engine.model.slices import HOUR, MINUTE


@dataclass(frozen=True, kw_only=True)
class Config:
    """A community's terms."""

    community: str
    currency: str = "EUR"
    import_limit_kw: float = inf
    export_limit_kw: float = inf
    member_limit_kw: float = 100.0
    """A member's message that claims more import or export than this is refused."""
    min_bid_kw: float = 10.0
    gather: timedelta = timedelta(seconds=5)
    """How long changes are collected before a round, and a cost profile turn lasts."""
    reply_within: timedelta = MINUTE
    report_within: timedelta = HOUR
    """How long a settlement waits for a member's figures."""
