"""Notes what each member has offered and given up, for the settlement to pay."""

from dataclasses import replace
from datetime import datetime
from typing import Final

import numpy as np

from custom_components.loadflex.engine.community.messages import (
    Assignment,
    Schedules,
    Target,
)
from custom_components.loadflex.engine.community.messages.from_member import MOST_OFFERS
from custom_components.loadflex.engine.devices.resource import Direction
from custom_components.loadflex.engine.flexibility.rewards_contract import Quantities
from custom_components.loadflex.engine.model.offer import Offer
from custom_components.loadflex.engine.model.slices import (
    SLICE,
    SLICE_HOURS,
    next_boundary,
    slice_start,
    slices_in,
)

from .book import Line, Promise
from .market import MarketTerms
from .members import Member, fits, has_begun
from .slices import Slices
from .steering import rebates

# No offer's id has brackets.
_PLAN: Final = "(plan)"
_MATRIX: Final = "(matrix)"
_DIGITS: Final = 6
_MOST_ASSIGNMENTS: Final = 2 * MOST_OFFERS
"""This many fit in a message. The broker disconnects a client for a larger one."""


def update(now: datetime, member: Member, terms: MarketTerms | None) -> None:
    """Bring a member's book up to date. To do so twice changes nothing."""
    _tidy(now, member)
    _note_matrix(now, member)
    _note_plan(member, terms)
    note_promises(member)


def note_promises(member: Member, *, counted: bool = False) -> None:
    """Note the calls that it replied to, and whether its state includes them."""
    before = {each.call: each.counted for each in member.book.promises}
    promises = tuple(
        Promise(each.id, member.held_kw(each), counted or before.get(each.id, False))
        for each in member.calls.calls
        if each.id in before or member.reply_to(each)
    )
    if promises != member.book.promises:
        member.book = replace(member.book, promises=promises)


def assign(now: datetime, member: Member, assignments: list[Assignment]) -> None:
    """Give a member schedules, in place of those that their offers had."""
    merged = member.assignments | {each.offer: each for each in assignments}
    offers = {each.id: each for each in member.offers}
    listed_last = sorted(merged.values(), key=lambda each: each.offer in offers)
    member.schedules = Schedules(tuple(listed_last[-_MOST_ASSIGNMENTS:]))
    for each in assignments:
        lines = _lines(member, offers[each.offer], each)
        member.book = member.book.rewritten(each.offer, slice_start(now), lines)


def _tidy(now: datetime, member: Member) -> None:
    """Drop the schedules that are over or void. What is not done earns nothing."""
    offers, kept = {each.id: each for each in member.offers}, []
    for each in member.schedules.assignments:
        offer = offers.get(each.offer)
        holds = fits(offer, each) if offer else has_begun(each, now)
        if holds and each.end > now:
            kept.append(each)
        if not (holds and member.follows(each)):
            member.book = member.book.rewritten(each.offer, slice_start(now), [])
    if len(kept) < len(member.schedules.assignments):
        member.schedules = Schedules(tuple(kept))


def _note_matrix(now: datetime, member: Member) -> None:
    """Count the coming slice's firm power as offered, unless offers count for it."""
    start, matrix, firm_kw = next_boundary(now), member.matrix, 0.0
    if matrix and not member.offers:
        firm_kw = sum(matrix.firm_kw(x, start, start + SLICE) for x in Direction)
    line = Line(_MATRIX, start, offered_kwh=round(firm_kw * SLICE_HOURS, _DIGITS))
    member.book = member.book.rewritten(_MATRIX, start, [line])


def _note_plan(member: Member, terms: MarketTerms | None) -> None:
    """Owe a steered home a rebate on the energy that its load plan has newly placed."""
    state, before, plan = member.state, member.book.plan, None
    if state and state.steered and max(state.plan_kw) > 0:
        drawn_kw = np.maximum(state.plan_kw, 0.0).round(_DIGITS)
        plan = Target(state.start, tuple(drawn_kw.tolist()))
    if plan == before:
        return
    member.book = replace(member.book, plan=plan)
    if terms is None:
        return
    slices = terms.slices
    plan_kw, old_kw = (
        slices.placed(x.start, x.power_kw) if x else np.zeros(slices.count)
        for x in (plan, before)
    )
    owed = np.zeros(slices.count)
    for line in member.book.lines:
        if line.key == _PLAN and 0 <= slices.index(line.start) < slices.count:
            owed[slices.index(line.start)] = line.compensation
    owed *= np.minimum(plan_kw / np.maximum(old_kw, 1e-9), 1.0)
    owed += np.maximum(plan_kw - old_kw, 0.0) * SLICE_HOURS * rebates(member, terms)
    lines = [
        Line(_PLAN, slices.time(index), compensation=each)
        for index, each in enumerate(owed.round(_DIGITS).tolist())
        if each
    ]
    member.book = member.book.rewritten(_PLAN, slices.start, lines)


def _lines(member: Member, offer: Offer, assignment: Assignment) -> list[Line]:
    """Spread the compensation by expected power, and put the rest at the start."""
    start = slice_start(assignment.start)
    slices = Slices(start, slices_in(assignment.end - start))
    meter_kw = np.abs(member.load_kw(slices))
    own_kw = np.abs(slices.power_of(assignment.schedule))
    weights = next(x for x in (meter_kw * own_kw, meter_kw, own_kw + 1) if x.sum() > 0)
    owed = (assignment.compensation * weights / weights.sum()).round(_DIGITS).tolist()
    offered = Quantities.of_offer(offer).offered_kwh
    baseline = offer.baseline.energy_by_slice(offer.baseline.start, len(offer.slices))
    changed = np.abs(np.array(assignment.energy_kwh) - baseline).sum()
    if abs(assignment.start - offer.baseline.start) >= SLICE:
        changed = np.abs(assignment.energy_kwh).sum()
    activated = min(float(changed), offered)
    return [
        Line(
            offer.id, start, round(offered, _DIGITS), round(activated, _DIGITS), owed[0]
        ),
        *(
            Line(offer.id, slices.time(index), compensation=each)
            for index, each in enumerate(owed[1:], 1)
        ),
    ]
