"""Puts solar power to use that the plan did not expect."""

from collections.abc import Sequence
from datetime import datetime
from itertools import dropwhile, takewhile
from math import inf
from statistics import fmean
from typing import Final

from ..devices.loads.generator import Generator
from ..home import Home
from ..model.leeway import Harm, Leeway, Nudge
from ..model.slices import HOUR, MINUTE, SLICE
from ..model.status import Mode, Reason
from .nudges import MARGIN_KW, NOISE_KW, STEP_KW, HeldNudge, Nudges

STEADY: Final = 3 * MINUTE
"""How long a solar surplus must last before it is used."""
CLOUD: Final = 5 * MINUTE
"""Over how long a shortfall is averaged."""
DWELL: Final = 10 * MINUTE
"""The least time on, and off."""
EXPORTING_KW: Final = 0.2
_BOUGHT_SHARE: Final = 0.25
"""Of a device's power, what may come from the grid before it stops."""
_KEPT_SHARE: Final = 0.8
"""Of energy that is stored as heat or charge, what is still there when needed."""
_LEAST_GAIN: Final = 0.02
"""The least gain, as a share of the mean price so that it suits any currency."""
_STORED_FOR: Final = 12 * HOUR // SLICE


class Surplus:
    """The nudges for spare solar power."""

    def __init__(self, home: Home, nudges: Nudges) -> None:
        self._home, self._nudges = home, nudges
        self._worth: dict[str, float] = {}

    def stop_all(self, now: datetime) -> None:
        """Return every device to its plan."""
        for key in self._nudges.held_for(Reason.SOLAR_SURPLUS):
            self._stop(now, key)

    def review(self, now: datetime, *, may_start: bool) -> None:
        """Make at most one move."""
        nudges = self._nudges
        if any(isinstance(x, Generator) and x.level for x in nudges.devices.values()):
            self.stop_all(now)
            return
        for key, hold in nudges.held_for(Reason.SOLAR_SURPLUS).items():
            leeway = nudges.leeways(now).get(key)
            if (
                leeway is None
                or leeway.urgent
                or leeway.most_kw < min(hold.set_kw, _least_kw(leeway)) - NOISE_KW
                or leeway.most_kw < NOISE_KW
                or not self._is_ours(key)
                or self._worth[key] <= self._export_price(now)
            ):
                self._stop(now, key)
        # An activation changes the grid's power, which would be misread as sun.
        if nudges.underway.change_kw or self._home.standstill.runs(now):
            return
        holds = nudges.held_for(Reason.SOLAR_SURPLUS)
        for key in sorted(holds, key=self._worth.__getitem__):
            if self._lower(now, key, holds[key]):
                return
        if (
            may_start
            and (spare_kw := -nudges.grid_with_battery.high(now, STEADY)) > MARGIN_KW
        ):
            self._use(now, spare_kw - MARGIN_KW)

    def _lower(self, now: datetime, key: str, hold: HeldNudge) -> bool:
        nudges = self._nudges
        leeway = nudges.leeways(now)[key]
        least_kw = _least_kw(leeway)
        if hold.set_kw > least_kw + NOISE_KW and leeway.stepless_from_kw is not None:
            short_kw = nudges.grid_with_battery.mean(now, MINUTE)
            if short_kw < EXPORTING_KW or now < hold.changed_at + MINUTE:
                return False
            power_kw = max(hold.set_kw - short_kw, least_kw)
            nudges.give(now, key, Nudge(power_kw, Reason.SOLAR_SURPLUS))
            return True
        short_kw = min(
            nudges.grid_with_battery.mean(now, CLOUD),
            nudges.grid_with_battery.mean(now, MINUTE),
        )
        if now < hold.since + DWELL or short_kw <= hold.set_kw * _BOUGHT_SHARE:
            return False
        self._stop(now, key)
        return True

    def _use(self, now: datetime, spare_kw: float) -> None:
        nudges, offers = self._nudges, []
        for key, leeway in nudges.leeways(now).items():
            power_kw = min(leeway.power_kw + spare_kw, leeway.most_kw)
            if hold := nudges.holds.get(key):
                rested = now >= hold.changed_at + STEADY
                if rested and power_kw >= hold.nudge.power_kw + STEP_KW:
                    offers.append((self._worth[key], power_kw, key))
            elif (
                power_kw >= _least_kw(leeway)
                and power_kw > max(leeway.power_kw, leeway.planned_kw) + NOISE_KW
                and leeway.planned_kw >= 0
                and not leeway.urgent
                and self._is_ours(key)
                and not nudges.ended_within(key, now, DWELL)
            ):
                offers.append((self._worth_of(now, key, leeway), power_kw, key))
        if offers and (best := max(offers))[0] > self._export_price(now):
            worth, power_kw, key = best
            self._worth[key] = worth
            nudges.give(now, key, Nudge(power_kw, Reason.SOLAR_SURPLUS))

    def _stop(self, now: datetime, key: str) -> None:
        leeway = self._nudges.leeways(now).get(key)
        self._nudges.take_back(now, key, leeway.planned_kw if leeway else 0.0)

    def _is_ours(self, key: str) -> bool:
        """Return whether LoadFlex may send a solar surplus to a device."""
        device = self._home.devices[key]
        if device.follows_home:
            return False
        optimized = device.state.limits.mode is Mode.OPTIMIZE
        return optimized and not device.has_outside_schedule

    def _export_price(self, now: datetime) -> float:
        if (answers := self._home.answers) is None:
            return 0.0
        outlook = answers.problem.outlook
        return outlook.sell[min(outlook.index(now), len(outlook) - 1)]

    def _worth_of(self, now: datetime, key: str, leeway: Leeway) -> float:
        """Return what a kWh that a device takes now would otherwise cost later."""
        if (answers := self._home.answers) is None:
            return inf
        outlook, plan = answers.problem.outlook, answers.plan
        later = range(min(outlook.index(now) + 1, len(outlook) - 1), len(outlook))
        mean_price = fmean(outlook.buy[each] for each in later[:_STORED_FOR])
        allocation, device = plan.allocations.get(key), self._home.devices[key]
        run = _next_run(allocation.power_kw, later) if allocation else []
        if self._home.standstill.keeps(now, device):
            # The planner leaves it out, but its plan stands.
            run = _next_run(outlook.power_of(device.expected), later)
        price = mean_price
        if run and leeway.harm is not Harm.STORAGE:
            price = fmean(
                (outlook.buy if plan.grid_kw[each] > NOISE_KW else outlook.sell)[each]
                for each in run
            )
        if leeway.harm in (Harm.STORAGE, Harm.TEMPERATURE):
            price *= _KEPT_SHARE
        return price - abs(mean_price) * _LEAST_GAIN


def _least_kw(leeway: Leeway) -> float:
    """Return the least power at which a device can use a solar surplus."""
    if leeway.stepless_from_kw is None:
        return leeway.most_kw
    return max(leeway.stepless_from_kw, STEP_KW)


def _next_run(power_kw: Sequence[float], slices: range) -> list[int]:
    waited = dropwhile(lambda each: power_kw[each] <= 0, slices)
    return list(takewhile(lambda each: power_kw[each] > 0, waited))
