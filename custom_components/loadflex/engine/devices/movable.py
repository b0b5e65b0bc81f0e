"""Runs that move as a whole: an appliance's, or a charge without Ready by."""

from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any, Final, override

import numpy as np

from ..model.offer import Offer
from ..model.schedule import Schedule, energy_steps
from ..model.slices import slice_start
from ..model.status import Status
from .appliance.job import JobDevice
from .base import Device
from .resource import Course, Direction, Event, Hold, Resource

_SPREADS: Final = 2
"""By how many standard deviations a slice may differ from the learned one."""
_HEATER_KW: Final = 2.3
"""What a run under way may draw at any moment, whatever its mean."""


class Movable(Resource[Device[Any]]):
    """Moves a held run to after an event or to its start, or pauses a running one."""

    @cached_property
    @override
    def course(self) -> Course:
        expected, offer = self.device.expected, self.device.state.offer
        if expected and offer and offer.is_open and not offer.parts:
            return self._run_from(offer, expected.start)
        usual = self.minutes.sample(expected)
        high = usual
        if isinstance(self.device, JobDevice):
            high = np.where(usual > 0, np.maximum(usual, _HEATER_KW), 0.0)
        return Course(usual, usual * 0, high)

    @override
    def _hold(self, event: Event, want_kw: float, until: datetime) -> Hold | None:
        up, offer = event.direction is Direction.UP, self.device.open_offer
        if offer and offer.has_begun and self.device.status is Status.RUNNING:
            return None
        if offer and not up:
            moved = self._run_from(offer, event.start)
            span = self.minutes.span(event.start, event.end)
            schedule = Schedule(event.start, sender=event.sender)
            usual, low, high = (self._at(event, schedule, x[span]) for x in moved)
            return usual._replace(firm_kw=low.firm_kw, most_kw=high.most_kw)
        if offer and (start := offer.start_from(until)) >= until:
            return self._at(event, Schedule(start, sender=event.sender), 0.0)
        if not up or (run := self.device.pausable) is None:
            return None
        if (paused := run.pause_power(self.now, event.start, until)) is None:
            return None
        return Hold(None, paused.expected_kw, paused.firm_kw, paused.expected_kw)

    def _run_from(self, offer: Offer, start: datetime) -> Course:
        """Return the run from a start. Only a learned one is sure to draw anything."""
        device = self.device
        guessed = isinstance(device, JobDevice) and not device.profile.runs
        usual = [each.max_kwh for each in offer.slices]
        spreads = [_SPREADS * each.spread_kwh for each in offer.slices]
        low = np.maximum(np.subtract(usual, spreads), 0.0) * (not guessed)
        high = np.add(usual, spreads)
        # It was held partway into its run, so take the least of neighbouring slices.
        before = low if start == slice_start(start) else [0.0, *low[:-1]]
        low = np.minimum(np.minimum(before, low), [*low[1:], 0.0])
        run = Schedule(start)
        return Course(
            *(
                self.minutes.sample(replace(run, steps=energy_steps(each)))
                for each in (usual, low.tolist(), high.tolist())
            )
        )
