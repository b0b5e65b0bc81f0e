"""Spreads what was sold over the homes, and passes on what one of them refuses."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from math import floor, fsum, isclose
from typing import Final

from custom_components.loadflex.engine.community.messages import (
    Activation,
    Call,
    Calls,
    Outcome,
)
from custom_components.loadflex.engine.community.messages.from_member import (
    MOST_REPLIES,
)
from custom_components.loadflex.engine.model.slices import HOUR, SLICE, next_boundary

from .bids import baseline_kw, free_kw, room_kw
from .books import note_promises
from .config import Config
from .members import Member, digest
from .slices import Slices

_STEP_KW: Final = 0.01
_WORTH_ASKING_KW: Final = 1.0
"""Devices switch in steps, so a small activation is better given to a few homes."""

type Called = list[tuple[Member, Call]]


def fair_shares(
    power_kw: float, free: Mapping[str, float], lot: str
) -> dict[str, float]:
    """Return shares in proportion to free power. If a few homes do, draw lots."""
    chosen, enough_kw = {}, 0.0
    for name in sorted(free, key=lambda each: digest(lot, each)):
        if enough_kw < power_kw and (steps := floor(free[name] / _STEP_KW + 1e-6)):
            chosen[name] = steps
            enough_kw += min(steps * _STEP_KW, _WORTH_ASKING_KW)
    total = sum(chosen.values())
    wanted = min(floor(power_kw / _STEP_KW + 1e-6), total)
    # Whole steps by the largest remainder, so that they add up.
    shares = {name: wanted * steps // total for name, steps in chosen.items()}
    by_remainder = sorted(chosen, key=lambda name: -(wanted * chosen[name] % total))
    for name in by_remainder[: wanted - sum(shares.values())]:
        shares[name] += 1
    return {name: round(x * _STEP_KW, 2) for name, x in shares.items() if x}


def calls_by_activation(
    members: Iterable[Member],
) -> dict[tuple[str, datetime], Called]:
    """Return the calls for each activation's id and end."""
    found: defaultdict[tuple[str, datetime], Called] = defaultdict(list)
    for member in members:
        for call in member.calls.calls:
            found[call.activation, call.end].append((member, call))
    return found


def delivered_kwh(member: Member, call: Call) -> float | None:
    """Return what counts of a member's delivery, or None while that is awaited."""
    reply = member.reply_to(call)
    if reply is None or not reply.promised_kw:
        return 0.0
    if reply.delivered_kwh is None:
        return None
    promised_kwh = member.held_kw(call) * ((call.end - call.start) / HOUR)
    return min(max(reply.delivered_kwh, 0.0), promised_kwh)


def outcome(activation: Activation, called: Called) -> Outcome:
    """Return how an activation stands."""
    promised = [(x, x.held_kw(call)) for x, call in called if x.reply_to(call)]
    promised_kw = fsum(power_kw for _, power_kw in promised)
    pending_kw = fsum(call.power_kw for x, call in called if not x.reply_to(call))
    return Outcome(
        promised_kw=round(promised_kw, 2),
        pending_kw=round(pending_kw, 2),
        lacking_kw=round(max(activation.power_kw - promised_kw - pending_kw, 0.0), 2),
        members=len({member.name for member, power_kw in promised if power_kw}),
        delivered_kwh=round(fsum(delivered_kwh(*each) or 0.0 for each in called), 6),
    )


def withdraw(called: Called) -> None:
    """Take calls from their members."""
    for member, call in called:
        member.calls = Calls(tuple(x for x in member.calls.calls if x is not call))
        note_promises(member)


def _is_for(call: Call, wanted: Activation) -> bool:
    """Return whether a call has an activation's terms, as a message spells them."""
    same = (call.direction, call.end) == (wanted.direction, wanted.end)
    return same and isclose(call.price, wanted.price, abs_tol=1e-6)


class Dispatch:
    """The operator's activations, and the members that left a call unanswered."""

    def __init__(self, config: Config) -> None:
        self.activations: dict[str, Activation] = {}
        self._config = config
        self._silent: set[tuple[str, str]] = set()

    def advance(
        self, now: datetime, members: Sequence[Member], *, patient: bool
    ) -> None:
        """Withdraw the calls that no longer hold, and call for what is lacking.

        `patient` holds after a reconnection, when the broker may have lost a reply.
        """
        self._silent = {each for each in self._silent if each[0] in self.activations}
        for (name, _), called in calls_by_activation(members).items():
            begun = any(call.start <= now for _, call in called)
            if not begun and not self._still_wanted(now, name, called):
                withdraw(called)
                continue
            late = [
                (x, c)
                for x, c in called
                if c.reply_by <= now and not x.reply_to(c) and (x.online or not patient)
            ]
            self._silent |= {(name, member.name) for member, _ in late}
            withdraw(late)
        calls = calls_by_activation(members)
        for name, activation in sorted(self.activations.items()):
            self._fill(now, name, members, calls.get((name, activation.end), []))

    def _still_wanted(self, now: datetime, name: str, called: Called) -> bool:
        if (wanted := self.activations.get(name)) is None:
            return False
        start = max(wanted.start, next_boundary(now))
        held_kw = sum(member.held_kw(call) for member, call in called)
        return held_kw < wanted.power_kw + _STEP_KW and all(
            call.start == start and _is_for(call, wanted) for _, call in called
        )

    def _fill(
        self, now: datetime, name: str, members: Sequence[Member], called: Called
    ) -> None:
        wanted = self.activations[name]
        start, end = max(wanted.start, next_boundary(now)), wanted.end
        lacking_kw = wanted.power_kw - sum(x.held_kw(call) for x, call in called)
        if start >= end or lacking_kw < _STEP_KW / 2:
            return
        # Keep the terms of an activation that has begun: it is settled as one.
        if not all(_is_for(call, wanted) for _, call in called):
            return
        spent = {x.name for x, call in called if x.held_kw(call) < call.power_kw}
        willing = {
            each.name: each
            for each in members
            if each.name not in spent
            and (name, each.name) not in self._silent
            and len(each.calls.calls) < MOST_REPLIES
        }
        free = {k: free_kw(x, wanted.direction, start, end) for k, x in willing.items()}
        if max(free.values(), default=0.0) < _STEP_KW / 2:
            return
        total_kw = baseline_kw(members, Slices(start, (end - start) // SLICE))
        room = float(room_kw(self._config, wanted.direction, total_kw).min())
        lot = f"{name} {end.timestamp()}"
        for key, power_kw in fair_shares(min(lacking_kw, room), free, lot).items():
            calls = willing[key].calls.calls
            call = Call(
                id=digest(lot, now.timestamp(), len(calls), power_kw),
                activation=name,
                direction=wanted.direction,
                start=start,
                end=end,
                power_kw=power_kw,
                reply_by=now + self._config.reply_within,
                price=wanted.price,
            )
            willing[key].calls = Calls((*calls, call))
