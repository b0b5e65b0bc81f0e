"""The members' matrices as one, and the hours of it that are large enough to sell."""

from collections.abc import Iterable
from datetime import datetime
from typing import Final

import numpy as np

from custom_components.loadflex.engine.community.messages import Bid, Bids, FirmMatrix
from custom_components.loadflex.engine.community.messages.from_member import (
    MOST_DURATIONS,
    MOST_STARTS,
)
from custom_components.loadflex.engine.devices.resource import Direction
from custom_components.loadflex.engine.flexibility.survey import rounded_down
from custom_components.loadflex.engine.model.slices import HOUR, SLICE
from custom_components.loadflex.engine.planning.simple.market import Floats

from .config import Config
from .members import Member
from .slices import Slices

_PER_HOUR: Final = HOUR // SLICE


def free_kw(
    member: Member, direction: Direction, start: datetime, end: datetime
) -> float:
    """Return what a member can still be asked for."""
    if (matrix := member.matrix) is None:
        return 0.0
    held = (x for x in member.uncounted if x.start < end and start < x.end)
    firm_kw = matrix.firm_kw(direction, start, end)
    return max(firm_kw - sum(map(member.held_kw, held)), 0.0)


def baseline_kw(members: Iterable[Member], slices: Slices) -> Floats:
    """Return what the community is expected to draw, with the calls that are out."""
    total = np.zeros(slices.count)
    for member in members:
        total += member.load_kw(slices)
        for call in member.uncounted:
            span = slice(*(max(slices.index(x), 0) for x in (call.start, call.end)))
            total[span] += call.direction.sign * member.held_kw(call)
    return total


def room_kw(config: Config, direction: Direction, total_kw: Floats) -> Floats:
    """Return how far the shared connection lets the power change in each slice."""
    if direction is Direction.UP:
        return np.maximum(total_kw + config.export_limit_kw, 0.0)
    return np.maximum(config.import_limit_kw - total_kw, 0.0)


def summed_matrix(
    config: Config, members: Iterable[Member], slices: Slices, total_kw: Floats
) -> FirmMatrix:
    """Return what the members online can hold together, within the shared limits."""
    sums = np.zeros((len(Direction), MOST_STARTS, MOST_DURATIONS))
    starts = durations = 0
    for member in members:
        if (matrix := member.matrix) is None:
            continue
        offset = slices.index(matrix.start)
        low, high = max(offset, 0), min(offset + matrix.table.shape[1], MOST_STARTS)
        if low >= high:
            continue
        own = matrix.table[:, low - offset : high - offset]
        for call in member.uncounted:
            first = np.arange(low, high)[:, None]
            last = first + np.arange(own.shape[2])
            begin, end = slices.index(call.start), slices.index(call.end)
            own = own - ((first < end) & (last >= begin)) * member.held_kw(call)
        # Round down to the step of a call, so that all of a bid can be called.
        sums[:, low:high, : own.shape[2]] += np.floor(own.clip(0) * 100 + 1e-6) / 100
        starts, durations = max(starts, high), max(durations, own.shape[2])
    sides = []
    for side, direction in enumerate((Direction.UP, Direction.DOWN)):
        room = room_kw(config, direction, total_kw)
        least = (np.minimum.accumulate(room[x : x + durations]) for x in range(starts))
        sides.append(
            tuple(
                tuple(map(rounded_down, np.minimum(row[:durations], each).tolist()))
                for row, each in zip(sums[side], least, strict=False)
            )
        )
    return FirmMatrix(slices.start, *sides)


def hourly_bids(config: Config, matrix: FirmMatrix, total_kw: Floats) -> Bids:
    """Return a bid for each full hour. The baseline begins where the matrix does."""
    bids = []
    for index in range(len(matrix.up)):
        if (start := matrix.start + index * SLICE).minute:
            continue
        firm = (matrix.firm_kw(each, start, start + HOUR) for each in Direction)
        up, down = (each if each >= config.min_bid_kw else 0.0 for each in firm)
        baseline = float(total_kw[index : index + _PER_HOUR].mean())
        bids.append(Bid(start, round(baseline, 2), up, down))
    return Bids(tuple(bids))
