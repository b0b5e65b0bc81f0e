"""Offers placed by the planner: for the community, and for each home alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, isnan
from typing import Final

import numpy as np

from custom_components.loadflex.engine.model.connection import Connection
from custom_components.loadflex.engine.model.slices import SLICE_HOURS
from custom_components.loadflex.engine.planning.needs import Allocation
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple.market import Floats

from ..planning import (
    CommunityProblem,
    Household,
    OfferNeed,
    plan_apart,
    plan_community,
)
from ..planning.bill import Bill
from .aggregation import Aggregate, Placement, Shape, grouped
from .filling import cheapest_energy
from .market import MarketTerms
from .totals import wanted_totals

OVER_KW: Final = 0.01
_SWEEPS: Final = 2

type Key = tuple[str, str]
"""A member and one of its offers."""
type Placements = dict[str, Placement]
"""A home's, by offer."""


@dataclass(frozen=True, eq=False)
class Site:
    """A home in a round: its fixed power, and the offers that may be placed."""

    given_kw: Floats
    shapes: Mapping[str, Shape]
    import_limit_kw: float
    export_limit_kw: float

    def grid_kw(self, placements: Placements) -> Floats:
        """Return the power that it would draw or give, limits aside."""
        count = len(self.given_kw)
        return sum((x.power_kw(count) for x in placements.values()), self.given_kw)

    def metered_kw(self, placements: Placements) -> Floats:
        """Return the power at its meter, with export cut to its limit."""
        return self.grid_kw(placements).clip(-self.export_limit_kw)

    def keeping(self, placements: Placements) -> Site:
        """Return the home with some of its offers fixed in place."""
        shapes = {key: x for key, x in self.shapes.items() if key not in placements}
        return replace(self, given_kw=self.grid_kw(placements), shapes=shapes)

    def narrowed(self, shape: Shape, placement: Placement, grid_kw: Floats) -> Shape:
        """Return a placed shape with only the changes that its own limits allow."""
        start, energy = placement
        own_kw = grid_kw[start : start + len(energy)]
        less = (self.export_limit_kw + own_kw).clip(0) * SLICE_HOURS
        more = (self.import_limit_kw - own_kw).clip(0) * SLICE_HOURS
        low, high = shape.low.clip(energy - less), shape.high.clip(max=energy + more)
        return replace(shape, low=low, high=high)

    @cached_property
    def has_room(self) -> bool:
        """Whether its own limits hold wherever its offers lie."""
        shapes = self.shapes.values()
        drawn = sum(max(each.high.max(), 0.0) for each in shapes) / SLICE_HOURS
        made = sum(max(-each.low.min(), 0.0) for each in shapes) / SLICE_HOURS
        return bool(
            self.given_kw.max() + drawn <= self.import_limit_kw
            and made - self.given_kw.min() <= self.export_limit_kw
        )


def place_together(
    sites: Mapping[str, Site], terms: MarketTerms
) -> dict[str, Placements]:
    """Place all offers, aggregating those that their home's limits cannot bind."""
    placed: dict[str, Placements] = {name: {} for name in sites}
    every = {(name, key): x for name in sites for key, x in sites[name].shapes.items()}
    if not every:
        return placed
    groups = grouped({key: x for key, x in every.items() if sites[key[0]].has_room})
    aggregates = [Aggregate([every[key] for key in group]) for group in groups]
    # No member has an empty name, so that stands for the community.
    shapes = {("", str(index)): x.shape for index, x in enumerate(aggregates)}
    shapes |= {key: x for key, x in every.items() if not sites[key[0]].has_room}
    found = _solved(sites, shapes, terms)
    for index, (group, aggregate) in enumerate(zip(groups, aggregates, strict=True)):
        parts = aggregate.split(found.pop(("", str(index))))
        found.update(zip(group, parts, strict=True))
    for (name, key), placement in found.items():
        placed[name][key] = placement
    return placed


def place_apart(sites: Mapping[str, Site], terms: MarketTerms) -> dict[str, Placements]:
    """Place each home's offers as it would without the community."""
    homes = {}
    for name, site in sites.items():
        own = replace(
            terms,
            import_limit_kw=site.import_limit_kw,
            export_limit_kw=site.export_limit_kw,
        )
        totals = wanted_totals(site.shapes, site.given_kw, own)
        needs = {key: _need(x, totals[key]) for key, x in site.shapes.items()}
        homes[name] = _household(site, needs)
    plans = plan_apart(CommunityProblem(outlook=_outlook(terms), homes=homes))
    return {
        name: {
            key: _placement(shape, plans[name].allocations[key])
            for key, shape in site.shapes.items()
        }
        for name, site in sites.items()
    }


def _solved(
    sites: Mapping[str, Site], shapes: Mapping[Key, Shape], terms: MarketTerms
) -> dict[Key, Placement]:
    def problem(totals: Mapping[Key, float]) -> CommunityProblem:
        needs: dict[str, dict[str, OfferNeed]] = {each: {} for each in ("", *sites)}
        for (name, key), shape in shapes.items():
            needs[name][key] = _need(shape, totals.get((name, key)))
        homes = {name: _household(site, needs[name]) for name, site in sites.items()}
        return CommunityProblem(
            outlook=_outlook(terms),
            homes=homes,
            needs=needs[""],
            target_kw=target_kw if terms.has_target else None,
        )

    target_kw = [None if isnan(each) else each for each in terms.target_kw.tolist()]
    given_kw = np.sum([each.metered_kw({}) for each in sites.values()], axis=0)
    totals = wanted_totals(shapes, given_kw, terms)
    plan = plan_community(posed := problem(totals))
    # Where a target or a limit binds, free the totals so that it can be met.
    over = np.array(plan.grid_kw) > terms.import_limit_kw + OVER_KW
    bites = over | ~np.isnan(terms.target_kw)
    kept = {
        (name, key): totals[name, key]
        for (name, key), x in shapes.items()
        if not bites[x.starts[0] : x.starts[-1] + len(x.low)].any()
        and not (name and plan.homes[name].overload_kw > OVER_KW)
    }
    if any(x.min_total < x.max_total for key, x in shapes.items() if key not in kept):
        plan, totals = plan_community(posed := problem(kept)), kept
    found = {
        (name, key): _placement(
            x, (plan.homes[name] if name else plan).allocations[key]
        )
        for (name, key), x in shapes.items()
    }
    open_shapes = {
        key: replace(x, min_total=totals[key], max_total=totals[key])
        if key in totals
        else x
        for key, x in shapes.items()
        if (x.low < x.high).any()
    }
    _fill(sites, open_shapes, found, Bill.of(posed))
    return found


def _fill(
    sites: Mapping[str, Site],
    shapes: Mapping[Key, Shape],
    found: dict[Key, Placement],
    bill: Bill,
) -> None:
    """Give each shape in turn its cheapest energies, within its home's own limits."""
    count = len(bill.hours)
    homes_kw = {"": np.zeros(count)} | {k: x.given_kw for k, x in sites.items()}
    for (name, _), placement in found.items():
        homes_kw[name] = homes_kw[name] + placement.power_kw(count)

    def metered_kw(name: str) -> Floats:
        return homes_kw[name].clip(-sites[name].export_limit_kw if name else -inf)

    grid_kw = sum(map(metered_kw, homes_kw), np.zeros(count))
    bill = bill.side(grid_kw)
    for (name, key), shape in [*shapes.items()] * _SWEEPS:
        old = found[name, key]
        old_kw = old.power_kw(count)
        room = sites[name].narrowed(shape, old, homes_kw[name]) if name else shape
        energy = cheapest_energy(room, old.start, grid_kw - old_kw, bill)
        new = found[name, key] = Placement(old.start, energy)
        others_kw = grid_kw - metered_kw(name)
        homes_kw[name] = homes_kw[name] + new.power_kw(count) - old_kw
        grid_kw = others_kw + metered_kw(name)


def _need(shape: Shape, total_kwh: float | None) -> OfferNeed:
    return OfferNeed(
        starts=shape.starts,
        min_kwh=shape.low.tolist(),
        max_kwh=shape.high.tolist(),
        min_total_kwh=shape.min_total if total_kwh is None else total_kwh,
        max_total_kwh=shape.max_total if total_kwh is None else total_kwh,
    )


def _placement(shape: Shape, allocation: Allocation) -> Placement:
    start = shape.starts[allocation.option or 0]
    power_kw = np.array(allocation.power_kw[start : start + len(shape.low)])
    return Placement(start, (power_kw * SLICE_HOURS).clip(shape.low, shape.high))


def _household(site: Site, needs: Mapping[str, OfferNeed]) -> Household:
    return Household(
        base_load_kw=np.maximum(site.given_kw, 0.0).tolist(),
        solar_kw=np.maximum(-site.given_kw, 0.0).tolist(),
        needs=needs,
        import_limit_kw=site.import_limit_kw,
        export_limit_kw=site.export_limit_kw,
    )


def _outlook(terms: MarketTerms) -> Outlook:
    count = terms.slices.count
    return Outlook(
        now=terms.slices.start,
        buy=terms.buy.tolist(),
        sell=terms.sell.tolist(),
        estimated=[False] * count,
        base_load_kw=[0.0] * count,
        solar_kw=[0.0] * count,
        connection=Connection(
            import_limit_kw=terms.import_limit_kw, export_limit_kw=terms.export_limit_kw
        ),
    )
