"""What the grid connection allows, and what power costs beside energy."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True, slots=True, kw_only=True)
class Connection:
    """Limits on the power at the meter, and charges for it."""

    import_limit_kw: float = inf
    export_limit_kw: float = inf
    contracted_kw: float = inf
    excess_price: float = 0.0
    """What each kWh costs more that is drawn above the contracted power."""
    peak_price: float = 0.0
    """For each kW of the month's highest quarter hour."""
