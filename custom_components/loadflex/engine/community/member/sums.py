"""The sums that leave a home. Nothing in them tells of a single device or reading."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain
from typing import Final

import numpy as np

from ...devices.resource import Direction
from ...flexibility.survey import Matrix
from ...formats.flexoffer.shapes import renews_offers
from ...home import Home
from ...model.offer import Offer
from ...model.slices import SLICE, SLICE_HOURS, boundaries, slice_start
from ..messages import MOST_SLICES, FirmMatrix, Report, State

_NEWS_KW: Final = 0.05


def state_of(
    home: Home,
    now: datetime,
    shared: Container[str],
    offers: Mapping[str, Offer],
    matrix: Matrix | None,
) -> State:
    """Return a home's future. Devices that are not shared vanish in its base load."""
    outlook = home.unpriced(now)
    base = np.subtract(outlook.base_load_kw, outlook.solar_kw)
    plan = np.zeros(len(outlook))
    for key, device in home.devices.items():
        power = np.array(outlook.power_of(device.expected))
        if offer := offers.get(key):
            if not renews_offers(device):
                continue
            # It also runs before and after the time that it offers.
            end = offer.latest_start + len(offer.slices) * SLICE
            power[outlook.index(offer.earliest_start) : outlook.index(end)] = 0.0
        if key in shared:
            plan += power
        else:
            base += power
    return State(
        start=slice_start(now),
        base_kw=_rounded(base[:MOST_SLICES]),
        plan_kw=_rounded(plan[:MOST_SLICES]),
        steered=True,
        import_limit_kw=home.connection.import_limit_kw,
        export_limit_kw=home.connection.export_limit_kw,
        matrix=_firm(matrix) if matrix else None,
        # Their order would tell which device is which.
        offers=tuple(sorted(offers.values(), key=lambda each: each.id)),
    )


def is_news(told: State, state: State) -> bool:
    """Return whether a state is worth telling, and so a round of the manager's.

    The present slice does not count, or the states would trace the home's power.
    """
    if _outline(told) != _outline(state):
        return True
    pairs = zip(_powers(told), _powers(state), strict=True)
    return any(abs(old - new) >= _NEWS_KW for old, new in pairs)


def report_of(home: Home, now: datetime, joined_at: datetime) -> Report | None:
    """Return the energy of each finished quarter hour since the home joined."""
    if (meter := home.meter) is None:
        return None
    meter.advance(now)
    starts = boundaries(max(joined_at, now - (MOST_SLICES + 1) * SLICE), now - SLICE)
    starts = starts[-MOST_SLICES:]
    means = [meter.grid_by_slice.value_at(each) for each in starts]
    if all(each is None for each in means):
        return None
    energies = (x if x is None else round(x * SLICE_HOURS, 3) for x in means)
    return Report(starts[0], tuple(energies))


def _rounded(powers_kw: Iterable[float]) -> tuple[float, ...]:
    return tuple(round(float(each), 2) + 0.0 for each in powers_kw)


def _firm(matrix: Matrix) -> FirmMatrix:
    up, down = (matrix.firm[each] for each in (Direction.UP, Direction.DOWN))
    return FirmMatrix(matrix.starts[0], tuple(map(tuple, up)), tuple(map(tuple, down)))


def _outline(state: State) -> tuple[State, datetime | None]:
    bare = replace(state, base_kw=(), plan_kw=(), matrix=None)
    return bare, state.matrix.start if state.matrix else None


def _powers(state: State) -> Iterable[float]:
    rows: Sequence[Sequence[float]] = ()
    if matrix := state.matrix:
        rows = matrix.up + matrix.down
    return chain(state.base_kw[1:], state.plan_kw[1:], *rows)
