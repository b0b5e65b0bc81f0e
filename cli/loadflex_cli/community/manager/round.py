"""One round of planning, which moves a schedule only for a real gain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Final

import numpy as np

from custom_components.loadflex.engine.community.messages import Assignment
from custom_components.loadflex.engine.devices.job_need import MIN_GAIN
from custom_components.loadflex.engine.model.offer import Offer
from custom_components.loadflex.engine.model.slices import SLICE_HOURS
from custom_components.loadflex.engine.planning.simple.market import Floats

from .aggregation import Placement, Shape
from .market import MarketTerms
from .members import Member, digest
from .placing import OVER_KW, Placements, Site, place_apart, place_together

_OVERLOAD_COST: Final = 1000.0
"""Of a kWh beyond a limit, in usual prices."""
_SAME_KWH: Final = 0.001
_DIGITS: Final = 6

type Plan = dict[str, Placements]


@dataclass(frozen=True)
class Answers:
    """Each member's assignments for the offers that could be placed."""

    assignments: Mapping[str, Sequence[Assignment]]
    failure: str | None = None
    """Why the planner gave no plan. New offers then get their baselines."""


@dataclass(frozen=True)
class Round:
    """One planning problem. It shares no state, so another thread can answer it."""

    now: datetime
    terms: MarketTerms
    members: Sequence[Member]

    def answer(self) -> Answers:
        """Plan, and work out what the plan costs each member."""
        try:
            planned, failure = self._planned(), None
        except Exception as error:  # noqa: BLE001  # no run may wait on a solver's fault
            planned, failure = {}, f"{type(error).__name__}: {error}"
        for member in self.members:
            found = planned.setdefault(member.name, [])
            known = {*member.assignments, *(each.offer for each in found)}
            found += (
                self._baseline(each)
                for each in member.offers
                if member.online and each.id not in known
            )
        return Answers(planned, failure)

    def _planned(self) -> dict[str, list[Assignment]]:
        sites, before = {}, {}
        for member in self.members:
            sites[member.name], before[member.name] = self._site(member)
        kept = {name: site.keeping(before[name]) for name, site in sites.items()}
        new = place_together(kept, self.terms)
        plan = {name: before[name] | new[name] for name in sites}
        if any(before.values()):
            plan = self._better(sites, before, plan, place_together(sites, self.terms))
        offering = {name: site for name, site in sites.items() if site.shapes}
        alone = place_apart(offering, self.terms) if offering else {}
        return {
            name: self._assignments(
                x, sites[name], plan[name], before[name], alone[name]
            )
            for x in self.members
            if (name := x.name) in offering
        }

    def _site(self, member: Member) -> tuple[Site, Placements]:
        """Return a member's home, and where its movable offers lie now."""
        slices, assignments = self.terms.slices, member.assignments
        given_kw, shapes, before = member.rest_kw(slices), {}, {}
        for offer in member.offers:
            old = assignments.get(offer.id)
            fixed = old and not member.may_move(old, self.now + offer.latency)
            shape = Shape.of(offer, slices, self.now) if member.online else None
            if shape and old and not fixed:
                start = slices.index(old.start)
                if slices.time(start) == old.start and start in shape.starts:
                    before[offer.id] = Placement(start, np.array(old.energy_kwh))
            if shape and not fixed:
                shapes[offer.id] = shape
            else:
                given_kw = given_kw + member.offer_kw(offer, slices)
        return Site(given_kw, shapes, *member.limits_kw), before

    def _better(
        self, sites: Mapping[str, Site], before: Plan, steady: Plan, fresh: Plan
    ) -> Plan:
        """Return the fresh plan less its needless moves, if it beats the steady one."""

        def own(name: str, plan: Plan) -> float:
            moves = sum(
                not _same(x, plan[name][key]) for key, x in before[name].items()
            )
            return self._own_score(sites[name], plan[name]) + MIN_GAIN * moves

        def grid_kw(plan: Plan) -> Floats:
            each_kw = (x.metered_kw(plan[name]) for name, x in sites.items())
            return sum(each_kw, np.zeros(self.terms.slices.count))

        total_kw = grid_kw(fresh)
        for name, site in sites.items():
            others_kw = total_kw - site.metered_kw(fresh[name])
            back_kw = others_kw + site.metered_kw(steady[name])
            back = self._score(back_kw) + own(name, steady)
            if back <= self._score(total_kw) + own(name, fresh):
                fresh[name], total_kw = steady[name], back_kw
        return min(
            (steady, fresh),
            key=lambda x: self._score(grid_kw(x)) + sum(own(name, x) for name in sites),
        )

    def _score(self, grid_kw: Floats) -> float:
        terms = self.terms
        over = self._beyond(grid_kw, terms.import_limit_kw, terms.export_limit_kw)
        missed = float(np.nansum((grid_kw - terms.target_kw) ** 2)) * SLICE_HOURS
        # Where there is a target, price energy at its worth, so that cost is neutral.
        aimed = ~np.isnan(terms.target_kw)
        neutral = terms.worth * float(grid_kw[aimed].sum()) * SLICE_HOURS
        bill = terms.bill(np.where(aimed, 0.0, grid_kw)) + neutral
        return bill + missed * self._usual_price + over

    def _own_score(self, site: Site, placements: Placements) -> float:
        limits = site.import_limit_kw, site.export_limit_kw
        return self._beyond(site.grid_kw(placements), *limits) - self._worth(placements)

    def _beyond(self, grid_kw: Floats, import_kw: float, export_kw: float) -> float:
        over_kw = np.maximum(grid_kw - import_kw - OVER_KW, 0.0).sum()
        lost_kw = np.maximum(-grid_kw - export_kw, 0.0).sum()
        return (
            float(over_kw * _OVERLOAD_COST + lost_kw) * SLICE_HOURS * self._usual_price
        )

    @property
    def _usual_price(self) -> float:
        return abs(self.terms.worth) or 1.0

    def _worth(self, placements: Placements) -> float:
        energy = sum(float(each.energy_kwh.sum()) for each in placements.values())
        return self.terms.worth * energy

    def _assignments(
        self,
        member: Member,
        site: Site,
        placed: Placements,
        before: Placements,
        alone: Placements,
    ) -> list[Assignment]:
        def cost(placements: Placements) -> float:
            bill = self.terms.bill(site.metered_kw(placements))
            return bill - self._worth(placements)

        # Carry over earlier compensation: the cheap hour given up may have passed.
        old = member.assignments
        carried = sum(old[key].compensation for key in before) - cost(alone | before)
        owed = max(cost(placed) + max(carried, -cost(alone)), 0.0)
        sizes = {
            key: np.abs(x.energy_kwh).sum() + _SAME_KWH for key, x in placed.items()
        }
        return [
            replace(
                old[key]
                if key in before and _same(before[key], each)
                else _assignment(
                    key, self.terms.slices.time(each.start), each.energy_kwh
                ),
                compensation=round(
                    float(owed * sizes[key] / sum(sizes.values())), _DIGITS
                ),
            )
            for key, each in placed.items()
        ]

    def _baseline(self, offer: Offer) -> Assignment:
        """Return the offer's baseline, at its earliest possible start."""
        baseline = offer.baseline
        start = offer.start_from(max(baseline.start, self.now + offer.latency))
        energies = baseline.energy_by_slice(baseline.start, len(offer.slices))
        return _assignment(offer.id, start, energies)


def _assignment(
    offer: str, start: datetime, energies: Sequence[float] | Floats
) -> Assignment:
    rounded = tuple(round(float(each), _DIGITS) + 0.0 for each in energies)
    return Assignment(
        id=digest(offer, start.timestamp(), rounded),
        offer=offer,
        start=start,
        energy_kwh=rounded,
    )


def _same(one: Placement, other: Placement) -> bool:
    apart = np.abs(one.energy_kwh - other.energy_kwh).sum()
    return one.start == other.start and bool(apart < _SAME_KWH)
