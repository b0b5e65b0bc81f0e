"""What a charger has measured, and what it concludes about the battery."""

from datetime import datetime, tzinfo
from typing import Final, override

from ...model.agenda import Doing
from ...model.slices import DAY, HOUR, MINUTE, SLICE_HOURS, slice_start
from ...model.status import ActivityType
from ..steered import SteeredDevice
from .curve import EFFICIENCY, TAPER_FROM, Demand
from .past import KEPT, Tally, needed_kwh, standby_kw
from .state import Charge, ChargerState, Hardware, Visit

OFF: Final = Charge(0.0)
ON: Final = Charge(None)

_SETTLES_IN: Final = 2 * MINUTE
_TYPICAL_KW: Final = 3.7
_TYPICAL_HOURS: Final = 6.0
_BOOKED_FOR: Final = 7 * DAY


class MeteredCharger(SteeredDevice[ChargerState]):
    """Counts the energy, and knows how much is missing."""

    doings = Doing.CHARGES, Doing.DISCHARGES

    def __init__(
        self, device_id: str, zone: tzinfo, state: ChargerState, hardware: Hardware
    ) -> None:
        super().__init__(device_id, zone, state)
        self.hardware = hardware
        self.on: bool | None = None
        """What the control shows."""
        self._drawing_since: datetime | None = None
        """Since when it has drawn power with no limit set."""
        self._step_kwh = 0.0
        self._news: list[ActivityType] = []

    @property
    def rated_kw(self) -> float:
        """The power that it charges with: a car may take less than is on offer."""
        state, most = self.state, self.hardware.max_kw
        visit = state.visit
        if measured := (visit and visit.steady_kw) or state.steady_kw:
            return min(measured, most or measured)
        seen = max(visit.seen_kw if visit else 0.0, self.flowing_kw)
        return most or (seen if seen > standby_kw(None) else _TYPICAL_KW)

    @property
    def flowing_kw(self) -> float:
        """The power now. Many plugs go on showing their last one once they are off."""
        if self.on is False or self.power_kw is None:
            return 0.0
        # Not every meter has a sign.
        return -abs(self.power_kw) if (self._limit_kw or 0.0) < 0 else self.power_kw

    @property
    def drawing(self) -> bool:
        """Whether it takes more than its standby power."""
        hardware, visit = self.hardware, self.state.visit
        scale = (
            self.state.steady_kw
            or hardware.max_kw
            or (hardware.capacity_kwh or 0.0) / _TYPICAL_HOURS
        )
        peak = visit.tally.peak_kw if visit else 0.0
        return self.flowing_kw > standby_kw(max(scale, peak))

    @property
    def whole_kwh(self) -> float | None:
        """What the battery draws from empty to full, if that is known."""
        return self.state.gauge.whole_kwh(self.hardware.capacity_kwh)

    @property
    def share(self) -> float | None:
        """The state of charge, if it is known."""
        return self.state.gauge.share(self.whole_kwh) if self.hardware.has_soc else None

    @property
    def knows_demand(self) -> bool:
        """Whether its demand rests on more than a guess."""
        state, visit = self.state, self.state.visit
        power = self.hardware.max_kw or state.steady_kw or (visit and visit.steady_kw)
        return bool(power and (state.charges if self.share is None else self.whole_kwh))

    def demand(self, visit: Visit) -> Demand:
        """Return what is still to be charged."""
        rated, state = self.rated_kw, self.state
        whole = self.whole_kwh or rated * _TYPICAL_HOURS
        if (share := self.share) is not None:
            return Demand.of_battery(rated, whole, share, state.limits.target_soc)
        usual = needed_kwh(state.charges) if state.charges else whole
        return Demand(rated, max(usual - visit.tally.energy_kwh, 0.0))

    def adopt_history(self, now: datetime, charges: list[Tally]) -> None:
        """Take charges from before it was set up."""
        with self.taking(now):
            state = self.state
            state.charges = [*charges, *state.charges][-KEPT:]
            if charges and not state.steady_kw:
                peaks = (max(each.slice_kwh) for each in charges)
                state.steady_kw = max(peaks) / SLICE_HOURS

    @property
    def _limit_kw(self) -> float | None:
        command = self.command
        return command.power_kw if isinstance(command, Charge) else None

    @property
    def _can_discharge(self) -> bool:
        return bool(
            self.hardware.discharge_kw
            and self.state.limits.use_ready_by
            and self.whole_kwh
            and self.share is not None
        )

    @property
    def _spare_kwh(self) -> float:
        """What the car may give back now. Nothing, unless both sensors show it."""
        if not self._can_discharge or self.state.gauge.lost_at or self.power_kw is None:
            return 0.0
        above = (self.share or 0.0) - self.state.limits.min_soc
        return max(above, 0.0) * (self.whole_kwh or 0.0) * EFFICIENCY**2

    @override
    def _count(self, since: datetime, until: datetime) -> None:
        if (visit := self.state.visit) is None:
            return
        power, limit, hours = self.flowing_kw, self._limit_kw, (until - since) / HOUR
        if self.power_kw is None and limit != 0:
            visit.whole = False
            self.state.gauge.start_over()
            self._step_kwh += (limit or self.rated_kw) * hours
        discharging = power < 0 and bool(self.hardware.discharge_kw)
        if not discharging and not self.drawing:
            return
        self.state.gauge.add(power * hours)
        self._step_kwh += power * hours
        if visit.finished or since - visit.since > _BOOKED_FOR:
            return
        start = slice_start(since)
        visit.slice_kwh[start] = visit.slice_kwh.get(start, 0.0) + power * hours
        if discharging:
            visit.discharged_kwh -= power * hours
            return
        pace = min(limit / self.rated_kw, 1.0) if limit else 1.0
        visit.tally.add(hours * 3600 * pace, power / pace)
        settled = self._drawing_since and until - self._drawing_since >= _SETTLES_IN
        if settled and (self.share or 0.0) < TAPER_FROM:
            visit.steady_kw = max(visit.steady_kw, power)

    @override
    def _settle(self, now: datetime) -> None:
        super()._settle(now)
        if visit := self.state.visit:
            visit.seen_kw = max(visit.seen_kw, visit.tally.peak_kw, self.flowing_kw)
        free = self.drawing and self._limit_kw is None
        self._drawing_since = (self._drawing_since or now) if free else None
        # Report only now, so that each activity carries the new decision's reason.
        while self._news:
            self._report(self._news.pop(0))
