"""Which devices take part in an event, and how far."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from math import inf
from typing import Any, Final

from ..devices.battery.flexibility import Storage
from ..devices.resource import NOTHING_KW, Event, Hold, Resource

type Holds = dict[Resource[Any], Hold]

ROUNDING_KW: Final = 1e-6
_LOWER_BY_KW: Final = (0.0, 0.25, 0.5, 0.75, 1.0)
"""What is tried, since a charger rounds up to its step."""


@dataclass(frozen=True)
class Selection:
    """Counts what the batteries make of each choice, as the meter would."""

    event: Event
    batteries: Sequence[Storage]
    room_kw: float
    """The most change that the grid's limits allow."""
    left_alone: Container[str] = ()

    def pick(self, holds: Holds, power_kw: float) -> Holds:
        """Add loads in their order until they give a power. With inf, add all."""
        picked: Holds = {}

        def lacking_kw() -> float:
            if power_kw == inf:
                return inf
            whole = total(self._with_batteries(picked, power_kw).values())
            return power_kw - whole.firm_kw

        for each, full in holds.items():
            if lacking_kw() <= ROUNDING_KW:
                break
            left_kw = self.room_kw - total(picked.values()).most_kw
            hold = self._fitted(each, full, left_kw)
            if hold and (hold.firm_kw or power_kw == inf):
                picked[each] = hold
        # The most harmful is let off as far as the others make up for it.
        for each in reversed(list(picked)) if power_kw < inf else ():
            hold = picked.pop(each)
            if (want_kw := lacking_kw()) > ROUNDING_KW:
                less = each.hold(self.event, want_kw)
                picked[each] = less if less and less.most_kw < hold.most_kw else hold
                if lacking_kw() > ROUNDING_KW:
                    picked[each] = hold
        return self._with_batteries(picked, power_kw)

    def lengthened(
        self, resource: Resource[Any], picked: Holds, tail: timedelta
    ) -> Hold | None:
        """Return a device's part with a tail, if that changes nothing in the event."""
        hold, longer = picked[resource], None
        if isinstance(resource, Storage):
            rest = (x for each, x in picked.items() if not isinstance(each, Storage))
            if hold.schedule:
                longer = resource.respond(self.event, total(rest), hold.firm_kw, tail)
        else:
            want_kw = inf if resource.hold(self.event) == hold else hold.firm_kw
            longer = resource.hold(self.event, want_kw, tail)
        same = longer and (
            longer.firm_kw >= hold.firm_kw - ROUNDING_KW
            and longer.most_kw <= hold.most_kw + ROUNDING_KW
            and (longer.schedule is None) == (hold.schedule is None)
        )
        return longer if same else None

    def _fitted(self, load: Resource[Any], full: Hold, left_kw: float) -> Hold | None:
        if full.most_kw <= left_kw:
            return full
        want_kw = full.firm_kw - (full.most_kw - left_kw)
        tries = (load.hold(self.event, want_kw - each) for each in _LOWER_BY_KW)
        return next((each for each in tries if each and each.most_kw <= left_kw), None)

    def _with_batteries(self, loads: Holds, power_kw: float) -> Holds:
        found, event = dict(loads), self.event
        for battery in self.batteries:
            others = total(found.values())
            left_kw = self.room_kw - others.most_kw
            hold = battery.respond(
                event, others, min(power_kw - others.firm_kw, left_kw)
            )
            if (excess_kw := hold.most_kw - left_kw) > NOTHING_KW:
                hold = battery.respond(event, others, hold.firm_kw - excess_kw)
            too_much = hold.most_kw > left_kw + NOTHING_KW
            if too_much or battery.device.id in self.left_alone:
                hold = battery.respond(event, others, -inf)
            found[battery] = hold
        return found


def total(holds: Iterable[Hold]) -> Hold:
    """Return what some devices give together."""
    first = firm = most = 0.0
    for each in holds:
        first, firm = first + each.first_kw, firm + each.firm_kw
        most += each.most_kw
    return Hold(None, first, firm, most)
