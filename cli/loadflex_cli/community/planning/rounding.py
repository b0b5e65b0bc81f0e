"""From a mix of plans to one plan for each home."""

from copy import deepcopy
from typing import Final

import numpy as np

from custom_components.loadflex.engine.planning.simple.market import Floats, Indices

from .bill import Bill
from .coordination import Coordination
from .homes import TINY_KW, Homes, Plans, Tariff

_LEAST_WEIGHT: Final = 0.02
_SWEEPS: Final = 3
_BATCH: Final = 48
_POLISHES: Final = 10
_TARGET_POLISHES: Final = 40
"""The number of passes while the mean miss of a target is above `_MISS_KW`."""
_MISS_KW: Final = 0.01
_REPAIRS: Final = 150
_PATIENCE: Final = 12
_URGENCY: Final = 1.0
"""The bonus for ending an overload, in usual prices, per turn without progress."""
_TINY_GAIN: Final = 1e-6


def choose(mix: Coordination) -> Indices:
    """Return a slot for each home, so that the homes' rounding errors cancel."""
    weights = mix.weights
    columns = mix.columns[: len(weights)]
    slots: Indices = weights.argmax(axis=0)
    mean = np.einsum("kn,knt->nt", weights.astype(np.float32), columns)
    errors = columns[slots, np.arange(len(slots))] - mean
    sizes = np.abs(errors).sum(axis=1)
    used = weights >= np.minimum(_LEAST_WEIGHT, weights.max(axis=0))
    torn = np.flatnonzero(used.sum(axis=0) > 1)
    torn = torn[np.argsort(-sizes[torn])]
    error = errors.sum(axis=0) - errors[torn].sum(axis=0)
    errors[torn] = 0.0
    for _ in range(_SWEEPS):
        for home in torn:
            tried = error - errors[home] - mean[home] + columns[:, home]
            size = np.where(used[:, home], np.einsum("kt,kt->k", tried, tried), np.inf)
            slots[home] = slot = size.argmin()
            error, errors[home] = tried[slot], columns[slot, home] - mean[home]
    return slots


def polish(homes: Homes, plans: Plans, bill: Bill, common_kw: Floats) -> None:
    """Let batches of homes respond to the exact bill, and keep the improvements."""
    everyone, random = np.arange(len(homes)), np.random.default_rng(0)
    power, costs = homes.outcome(everyone, plans)
    grid = common_kw + power.sum(axis=0)
    trial, waited, least = deepcopy(plans), 0, np.inf
    for turn in range(_POLISHES + _REPAIRS):
        overload = bill.overload(grid).sum()
        waited = 0 if overload < 0.98 * least else waited + 1
        least = min(least, overload)
        missed = np.nansum(np.abs(grid - bill.target_kw)) > _MISS_KW * len(grid)
        polished = turn >= (_TARGET_POLISHES if missed else _POLISHES)
        if polished and (overload < 10 * TINY_KW or waited > _PATIENCE):
            return
        batch = np.sort(random.permutation(len(homes))[:_BATCH])
        knee, below, above = bill.side(grid).knee_near(grid)
        shape = len(batch), len(grid)
        # Half of the homes try for all of the way to the knee, the others for a part.
        shares = random.uniform(0, 2, (len(batch), 1)).clip(max=1)
        scatter = 1e-3 * bill.usual * random.standard_normal(shape)
        knees = power[batch] + shares * (knee - grid)
        careful = turn < _POLISHES
        tariff = Tariff(above + scatter, (knees, below + scatter), careful)
        homes.respond(batch, tariff, trial, turn)
        offered, asked = homes.outcome(batch, trial)
        kept = np.zeros(len(batch), dtype=bool)
        # The last watts of an overload cost too little to pay for moving a device.
        urgency = _URGENCY * bill.usual * waited / max(overload, TINY_KW)
        harmless = homes.overload(batch, trial.grid_kw[batch]) <= homes.overload(
            batch, plans.grid_kw[batch]
        )
        while True:
            tried = grid + offered - power[batch]
            gains = (
                (bill.cost(grid) - bill.cost(tried)).sum(axis=1) + costs[batch] - asked
            )
            relief = (bill.overload(grid) - bill.overload(tried)).sum(axis=1)
            gains += urgency * np.where(harmless, relief, relief.clip(max=0))
            best = gains.argmax()
            if gains[best] <= _TINY_GAIN * bill.usual:
                break
            kept[best], grid = True, tried[best]
            power[batch[best]], costs[batch[best]] = offered[best], asked[best]
        _copy(homes, batch[kept], trial, plans)
        _copy(homes, batch[~kept], plans, trial)


def _copy(homes: Homes, chosen: Indices, source: Plans, target: Plans) -> None:
    devices = homes.devices_of(chosen)
    target.power_kw[devices] = source.power_kw[devices]
    target.extra[devices] = source.extra[devices]
    target.choice[devices] = source.choice[devices]
    target.grid_kw[chosen] = source.grid_kw[chosen]
