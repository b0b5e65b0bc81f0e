"""A home's past load, pieced together from the statistics of its meters."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .statistic import SLICES_A_DAY, SLICES_AN_HOUR, Powers

_NOTHING_KW: Final = 0.001
_ASLEEP_KW: Final = 0.05


class Term(NamedTuple):
    """A statistic, and its sign in a sum."""

    statistic_id: str
    sign: int = 1


type Flow = Sequence[Sequence[Term]]
"""Sums that each measure the same flow, the best first."""


@dataclass(frozen=True, kw_only=True)
class Balance:
    """The flows that add up to the base load. What supplies the home is positive."""

    grid: Flow
    solar: Flow = ()
    batteries: Sequence[Flow] = ()
    generators: Sequence[Flow] = ()
    loads: Sequence[Flow] = ()

    @property
    def flows(self) -> list[Flow]:
        """All of them."""
        return [self.grid, self.solar, *self.batteries, *self.generators, *self.loads]

    @property
    def statistic_ids(self) -> set[str]:
        """The statistics that it may use."""
        return {each for flow in self.flows for each in _ids(flow)}

    def lacking(self, present: Iterable[str]) -> list[str]:
        """Return the statistics for want of which a flow cannot be measured."""
        have = set(present)
        return sorted(
            {
                each
                for flow in self.flows
                if not any(terms and _ids([terms]) <= have for terms in flow)
                for each in _ids(flow) - have
            }
        )

    def base_load(self, powers: Mapping[str, Powers], count: int) -> Powers:
        """Return what the home used beside the managed devices."""
        nothing = np.zeros(count)
        if (grid := flow_power(self.grid, powers)) is None:
            return nothing * np.nan
        arrays = {
            each: _zero_at_night(powers[each])
            for each in _ids(self.solar) & powers.keys()
        }
        solar = flow_power(self.solar, arrays)
        stored = [flow_power(each, powers) for each in self.batteries]
        used = sum((each for each in (solar, *stored) if each is not None), grid)
        used = used + _metered(self.generators, powers, nothing)
        if solar is not None and not any(each is not None for each in stored):
            # With no battery to hold it there, a meter that stays at zero is out.
            for first, end in _runs((grid == 0) & (solar > _ASLEEP_KW)):
                if end - first > 3 * SLICES_AN_HOUR:
                    used[first:end] = np.nan
        return without_outages(used) - _metered(self.loads, powers, nothing)


def flow_power(flow: Flow, powers: Mapping[str, Powers]) -> Powers | None:
    """Return a flow by the best sum known in each slice, or None without any."""
    found = [[each for each in terms if each[0] in powers] for terms in flow]
    whole = [
        have
        for have, terms in zip(found, flow, strict=True)
        if 0 < len(terms) == len(have)
    ]
    best: Powers | None = None
    for terms in whole or filter(None, found):
        total = np.sum([sign * powers[key] for key, sign in terms], axis=0)
        best = total if best is None else np.where(np.isnan(best), total, best)
    return best


def without_outages(used: Powers) -> Powers:
    """Return a home's whole consumption without the zeros that no home shows."""
    used = used.copy()
    zeros = _runs(np.abs(used) < _NOTHING_KW)
    days = np.isfinite(used).sum() / SLICES_A_DAY
    # Zeros on most days come from a meter that counts coarsely or reports seldom.
    coarse = len(zeros) >= max(2, 2 * days / 3)
    for first, end in zeros:
        if coarse and end < len(used) and end - first <= SLICES_A_DAY:
            # An hourly value fills four slices.
            same = np.cumprod(used[end : end + SLICES_AN_HOUR] == used[end]).sum()
            used[first : end + same] = used[first : end + same].mean()
        else:
            # The hour after an outage is partial, or makes up for it.
            used[first : end + SLICES_AN_HOUR] = np.nan
    return used


def _ids(flow: Flow) -> set[str]:
    return {each.statistic_id for terms in flow for each in terms}


def _metered(
    flows: Iterable[Flow], powers: Mapping[str, Powers], nothing: Powers
) -> Powers:
    """Add up devices, either way round. A plug that is out of reach is mostly off."""
    found = (flow_power(each, powers) for each in flows)
    return sum(
        (np.abs(np.nan_to_num(each)) for each in found if each is not None), nothing
    )


def _zero_at_night(solar: Powers) -> Powers:
    """Fill the gaps of an inverter that sleeps, at times of day that never see sun."""
    days = np.pad(np.nan_to_num(solar), (-len(solar) % SLICES_A_DAY, 0))
    dark = days.reshape(-1, SLICES_A_DAY).max(axis=0) < _ASLEEP_KW
    asleep = np.tile(dark, len(days) // SLICES_A_DAY)[-len(solar) :]
    return np.where(np.isnan(solar) & asleep, 0.0, solar)


def _runs(mask: NDArray[np.bool_]) -> list[list[int]]:
    """Return where each stretch of true values begins and ends."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    runs: list[list[int]] = edges.reshape(-1, 2).tolist()
    return runs
