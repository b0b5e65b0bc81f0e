"""What the home may import at this moment, and why."""

from dataclasses import dataclass
from datetime import datetime
from math import inf, isfinite
from typing import Final

from ..home import Home
from ..model.leeway import Harm
from ..model.meter import Meter, month_start
from ..model.slices import DAY, HOUR, SLICE, SLICE_HOURS
from ..planning.round import Answers

UNPLANNED_PEAK_KW: Final = 2.5
"""Without a plan, the month's peak is not held below this power."""
_LAST_HOURS: Final = 0.5 / 60
"""With less than this left of a quarter hour, no command acts in time."""
_CATCH_UP: Final = 1.1
"""A quarter hour that is under its target so far may draw this multiple of it."""
_ROUNDING_KW: Final = 0.01
_MADE_UP_WITHIN: Final = 8 * HOUR // SLICE


@dataclass(frozen=True, slots=True)
class Cap:
    """A power to stay under."""

    power_kw: float
    """For a quarter hour's mean, what the rest of the quarter may draw."""
    lasting_kw: float
    """The power that can be kept up without breaking the next quarter hour's cap."""
    hours: float | None = None
    """The time left in the quarter hour, if the cap is on a billed mean."""
    worst: Harm = Harm.FUEL
    """The most harm that may be done to keep to it."""
    is_fuse: bool = False
    """Whether it is the connection's import limit, which outranks a deadline too."""

    @property
    def is_firm(self) -> bool:
        """Whether it holds at each moment, and so outranks an outside schedule."""
        return self.hours is None


def operator_limit_kw(home: Home, now: datetime) -> float:
    """Return the limit that was asked for, which is infinite if none is in force."""
    limit = home.state.power_limit
    if limit and limit.start <= now and (limit.end is None or now < limit.end):
        return limit.limit_kw
    return inf


def caps_of(home: Home, now: datetime, *, metered: bool) -> list[Cap]:
    """Return the caps in force, the lowest firm one first.

    Without a meter, only a grid operator's limit applies.
    """
    connection, asked_kw = home.connection, operator_limit_kw(home, now)
    fuse_kw = connection.import_limit_kw if metered else inf
    caps = [Cap(asked_kw, asked_kw)] if asked_kw < fuse_kw else []
    if isfinite(fuse_kw):
        caps.append(Cap(fuse_kw, fuse_kw, is_fuse=True))
    if not metered or (meter := home.meter) is None:
        return caps
    meter.advance(now)
    if connection.peak_price > 0:
        caps.append(_for_mean(meter, now, _peak_kw(home, meter, now), Harm.FUEL))
    if _contract_pays(home, now):
        caps.append(_for_mean(meter, now, connection.contracted_kw, Harm.TEMPERATURE))
    return caps


def _for_mean(meter: Meter, now: datetime, mean_kw: float, worst: Harm) -> Cap:
    quarter = meter.quarter
    hours = (quarter.start + SLICE - now) / HOUR
    # Assume that the full mean was drawn while the meter was unavailable.
    unseen = max(SLICE_HOURS - hours - quarter.known_hours, 0.0)
    left_kwh = mean_kw * (SLICE_HOURS - unseen) - quarter.imported_kwh
    if hours < _LAST_HOURS:
        return Cap(inf, mean_kw if left_kwh > 0 else 0.0, hours, worst)
    power_kw = max(left_kwh / hours, 0.0)
    return Cap(power_kw, min(power_kw, mean_kw * _CATCH_UP), hours, worst)


def _peak_kw(home: Home, meter: Meter, now: datetime) -> float:
    """Return the peak that is paid for anyway, or that the plan chose to pay for."""
    paid_kw = max(home.peak_kw, meter.peak_kw)
    if (answers := home.answers) is None:
        return max(paid_kw, UNPLANNED_PEAK_KW)
    outlook, month = answers.problem.outlook, month_start(now, meter.zone)
    following = month_start(month + 35 * DAY, meter.zone)
    planned = answers.plan.grid_kw[outlook.index(now) : outlook.index(following)]
    return max([paid_kw, *planned])


def _contract_pays(home: Home, now: datetime) -> bool:
    connection = home.connection
    if connection.excess_price <= 0 or not isfinite(connection.contracted_kw):
        return False
    return home.answers is None or _cheaper_later(home.answers, now)


def _cheaper_later(answers: Answers, now: datetime) -> bool:
    """Return whether energy can be made up for less than the excess would cost."""
    outlook, grid_kw = answers.problem.outlook, answers.plan.grid_kw
    connection, index = outlook.connection, outlook.index(now)
    if (
        index >= len(outlook)
        or grid_kw[index] > connection.contracted_kw + _ROUNDING_KW
    ):
        return False
    allocations = answers.plan.allocations.values()

    def planned_kw(at: int) -> float:
        return sum(each.power_kw[at] for each in allocations)

    # Where the devices already draw as much as now, they cannot catch up.
    busy_kw = max(planned_kw(index) - _ROUNDING_KW, _ROUNDING_KW)
    return any(
        outlook.buy[at] < outlook.buy[index] + connection.excess_price
        and grid_kw[at] < connection.contracted_kw - _ROUNDING_KW
        and planned_kw(at) < busy_kw
        for at in range(index + 1, min(index + 1 + _MADE_UP_WITHIN, len(outlook)))
    )
