"""Decides when a quarter hour or an activation is settled, and on which figures."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain
from typing import Final

from custom_components.loadflex.engine.community.messages import MOST_SLICES, Call
from custom_components.loadflex.engine.devices.resource import Direction
from custom_components.loadflex.engine.model.slices import (
    EPOCH,
    HOUR,
    MINUTE,
    SLICE,
    slice_start,
)

from .activations import Called, calls_by_activation, delivered_kwh
from .config import Config
from .market import Market
from .members import Member
from .settlement import (
    COMMUNITY,
    Part,
    Settlement,
    activation_id,
    settle_activation,
    settle_energy,
    slice_id,
)
from .slices import Slices
from .status import measured_kw

RECONNECT_WITHIN: Final = 10 * MINUTE
"""After the broker was away, how long the homes get to come back."""


class Ledger:
    """Makes each settlement once. The host's journal says which there already are."""

    def __init__(
        self,
        config: Config,
        market: Market,
        settled: Iterable[str],
        earned: Mapping[str, float],
    ) -> None:
        self.earned = dict(earned)
        self.patient_until = EPOCH
        self._config, self._market = config, market
        self._settled = set(settled)

    def has_settled(self, name: str, end: datetime) -> bool:
        """Return whether an activation has been settled."""
        return activation_id(name, end) in self._settled

    def close(self, now: datetime, members: Sequence[Member]) -> list[Settlement]:
        """Return the settlements that have become due."""
        slices = Slices(slice_start(now) - MOST_SLICES * SLICE, MOST_SLICES)
        starts = [slices.time(index) for index in range(slices.count)]
        reported = [
            start
            for start, each in zip(starts, measured_kw(members, slices), strict=True)
            if each is not None and slice_id(start) not in self._settled
        ]
        made = []
        # One by one, since each depends on the community's debt after the last.
        for settlement in chain(
            self._slices(now, reported, members), self._activations(now, members)
        ):
            made.append(settlement)
            self._settled.add(settlement.id)
            for each in settlement.records:
                total = self.earned.get(each.member, 0.0) + each.gain
                self.earned[each.member] = round(total, 6)
        waiting = {x for x in starts if slice_id(x) not in self._settled}
        for member in members:
            lines = member.book.lines
            kept = tuple(
                x for x in lines if x.start + SLICE > now or x.start in waiting
            )
            if len(kept) < len(lines):
                member.book = replace(member.book, lines=kept)
        return made

    @property
    def _debt(self) -> float:
        return -self.earned.get(COMMUNITY, 0.0)

    def _slices(
        self, now: datetime, starts: list[datetime], members: Sequence[Member]
    ) -> Iterator[Settlement]:
        reports = [(each, each.report) for each in members if each.report]
        for start in starts:
            if (prices := self._market.at(start)) is None:
                continue
            if self._waits(now, start + SLICE) and self._awaits(now, start, members):
                continue
            known = self._market.around(start)
            spread = max(map(max, known)) - min(map(min, known))
            parts = {
                member.name: _part(member, start, energy, spread)
                for member, report in reports
                if (energy := report.at(start)) is not None
            }
            bill, records = settle_energy(parts, *prices, self._debt)
            yield Settlement(
                id=slice_id(start),
                start=start,
                end=start + SLICE,
                bill=bill,
                records=records,
            )

    def _waits(self, now: datetime, end: datetime) -> bool:
        return now < max(end + self._config.report_within, self.patient_until)

    def _awaits(
        self, now: datetime, start: datetime, members: Sequence[Member]
    ) -> bool:
        """Return whether a member may yet report a slice."""
        patient = now < self.patient_until
        reporting = (each.name for each in members if each.report)
        if patient and self.earned.keys() - {COMMUNITY, *reporting}:
            return True  # the broker may have lost their messages
        for member in members:
            state, report = member.state, member.report
            if report and report.start + len(report.energy_kwh) * SLICE > start:
                continue
            was_there = report or member.book.lines or (state and state.start <= start)
            if was_there and (patient or (state and state.end > start)):
                return True
        return False

    def _activations(
        self, now: datetime, members: Sequence[Member]
    ) -> Iterator[Settlement]:
        for (name, end), called in sorted(calls_by_activation(members).items()):
            if now < end or self.has_settled(name, end):
                continue
            awaited = any(
                delivered_kwh(member, call) is None or not member.reply_to(call)
                for member, call in called
            )
            if awaited and self._waits(now, end):
                continue
            price = called[0][1].price
            bill, records = settle_activation(self._parts(called), price, self._debt)
            yield Settlement(
                id=activation_id(name, end),
                start=min(call.start for _, call in called),
                end=end,
                bill=bill,
                records=records,
            )

    def _parts(self, called: Called) -> dict[str, Part]:
        parts: dict[str, Part] = {}
        loss = self._loss(called[0][1])
        for member, call in called:
            if member.reply_to(call) and (held_kw := member.held_kw(call)):
                part = parts.get(member.name, Part())
                energy = part.activated_kwh + (delivered_kwh(member, call) or 0.0)
                parts[member.name] = Part(
                    offered_kwh=part.offered_kwh
                    + held_kw * ((call.end - call.start) / HOUR),
                    activated_kwh=energy,
                    compensation=energy * loss,
                )
        return parts

    def _loss(self, call: Call) -> float:
        """Return the most that it costs to move a kWh out of or into an event."""
        count = (call.end - call.start) // SLICE
        starts = (call.start + index * SLICE for index in range(count))
        during = [prices[0] for each in starts if (prices := self._market.at(each))]
        if not during:
            return 0.0
        others = [buy for buy, _ in self._market.around(call.start)]
        if call.direction is Direction.UP:
            return max(max(others) - sum(during) / len(during), 0.0)
        return max(sum(during) / len(during) - min(others), 0.0)


def _part(member: Member, start: datetime, energy_kwh: float, spread: float) -> Part:
    """Return a member's part. Compensation is capped by its metered energy."""
    lines = [each for each in member.book.lines if each.start == start]
    return Part(
        energy_kwh=energy_kwh,
        offered_kwh=sum(each.offered_kwh for each in lines),
        activated_kwh=sum(each.activated_kwh for each in lines),
        compensation=min(sum(x.compensation for x in lines), abs(energy_kwh) * spread),
    )
