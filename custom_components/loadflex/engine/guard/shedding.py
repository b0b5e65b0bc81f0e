"""Sheds load to keep under the caps with the least harm, and releases it again."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from math import inf
from typing import Final

from ..model.leeway import Harm, Leeway, Nudge
from ..model.slices import HOUR, MINUTE
from ..model.status import Reason
from .caps import Cap
from .nudges import MARGIN_KW, NOISE_KW, STEP_KW, HeldNudge, Nudges

CALM: Final = 2 * MINUTE
"""How long there must have been room before a device is released."""
DWELL: Final = 5 * MINUTE
"""How long a shed device stays off, before any back-off."""
LEAD: Final = MINUTE
"""How long before a planned start its room is checked."""
_LONGEST_DWELL: Final = 20 * MINUTE
_RELAPSE: Final = 10 * MINUTE
_KETTLE: Final = 4 * MINUTE
_REACTION_HOURS: Final = 1.5 * MINUTE / HOUR


class Shedding:
    """The nudges for a power limit."""

    def __init__(self, nudges: Nudges) -> None:
        self._nudges = nudges
        self._dwell: dict[str, timedelta] = {}

    def keep_under(self, now: datetime, cap: Cap) -> None:
        """Shed what is above a cap."""
        nudges = self._nudges
        if nudges.grid_kw <= cap.power_kw + NOISE_KW:
            return
        able = self._able(now, cap)
        if not self._can_wait(now, cap, able):
            self._shed(now, cap, able, nudges.grid_kw - cap.power_kw)

    def hold_starts(self, now: datetime, cap: Cap) -> None:
        """Delay a start that would break a cap, as a pump has a minimum run time."""
        nudges = self._nudges
        for key, device in nudges.devices.items():
            start = device.next_start
            if key in nudges.holds or not start or not now < start <= now + LEAD:
                continue
            leeway = nudges.leeways(now).get(key)
            if (
                leeway
                and leeway.harm in (Harm.CHARGING, Harm.RUNTIME)
                and abs(leeway.power_kw) < NOISE_KW
                and self._binds(key, leeway, cap)
            ):
                room_kw = cap.power_kw - nudges.grid_kw
                if leeway.most_kw > room_kw + NOISE_KW:
                    self._give(now, cap, key, _settable(leeway, room_kw))

    def tidy(self, now: datetime) -> None:
        """Take back the nudges that a device's own limits or its plan have ended."""
        nudges = self._nudges
        for key, hold in nudges.held_for(Reason.POWER_LIMIT).items():
            if (leeway := nudges.leeways(now).get(key)) is None:
                nudges.take_back(now, key)
            elif leeway.urgent:
                if not hold.nudge.for_fuse:
                    # It resumed for its deadline, which the meter may show already.
                    nudges.take_back(now, key, leeway.power_kw)
                    nudges.look_again()
            elif leeway.harm is Harm.STORAGE:
                if hold.set_kw > max(leeway.planned_kw, 0.0):
                    nudges.take_back(now, key, leeway.planned_kw)
            elif leeway.least_kw > hold.set_kw + NOISE_KW or (
                leeway.harm is Harm.TEMPERATURE
                and nudges.devices[key].reason is not Reason.POWER_LIMIT
            ):
                back_kw = max(leeway.power_kw, _wanted_kw(leeway, hold))
                nudges.take_back(now, key, back_kw)

    def hand_back_all(self, now: datetime, caps: Sequence[Cap]) -> None:
        """Release at once every device that fits, after a cap has eased."""
        for key, hold, leeway in self._held(now):
            wanted_kw = _wanted_kw(leeway, hold)
            cap = self._tightest(key, leeway, caps)
            room_kw = cap.lasting_kw - self._nudges.grid_kw if cap else inf
            if cap is None or wanted_kw - leeway.power_kw <= max(room_kw, 0.0):
                self._nudges.take_back(now, key, wanted_kw)
            else:
                self._raise(now, cap, key, leeway, room_kw)

    def hand_back_one(self, now: datetime, caps: Sequence[Cap]) -> None:
        """Release the device that is harmed most, of those for which there is room."""
        nudges = self._nudges
        for key, hold, leeway in self._held(now):
            wanted_kw = _wanted_kw(leeway, hold)
            if (cap := self._tightest(key, leeway, caps)) is None:
                nudges.take_back(now, key, wanted_kw)
                return
            throttled = leeway.stepless_from_kw is not None and hold.set_kw
            rest = DWELL if leeway.urgent else self._dwell.get(key, DWELL)
            dwell = CALM if throttled else rest
            if nudges.underway.change_kw or now < hold.changed_at + dwell:
                if leeway.urgent:
                    return  # the others would take its room
                continue
            room_kw = cap.lasting_kw - nudges.grid.high(now, CALM)
            more_kw = wanted_kw - leeway.power_kw
            if more_kw <= max(room_kw, NOISE_KW):
                nudges.take_back(now, key, wanted_kw)
                return
            if (
                self._raise(now, cap, key, leeway, room_kw)
                or self._make_way(now, cap, leeway, more_kw, room_kw)
                or (leeway.urgent and throttled)
            ):
                return

    def _make_way(
        self, now: datetime, cap: Cap, leeway: Leeway, more_kw: float, room_kw: float
    ) -> bool:
        """Shed devices of lower rank, to make room for this one at a later step."""
        lesser = self._able(now, cap, below=leeway.rank)
        useful_kw = more_kw
        if leeway.urgent and leeway.stepless_from_kw is not None:
            least_kw = max(leeway.stepless_from_kw - leeway.power_kw, STEP_KW)
            useful_kw = min(least_kw, more_kw)
        if not lesser or useful_kw - room_kw + MARGIN_KW > _sheddable_kw(lesser):
            return False
        self._shed(now, cap, lesser, more_kw - room_kw)
        return True

    def _held(self, now: datetime) -> list[tuple[str, HeldNudge, Leeway]]:
        nudges = self._nudges
        held = [
            (key, hold, nudges.leeways(now)[key])
            for key, hold in nudges.held_for(Reason.POWER_LIMIT).items()
        ]
        return sorted(held, key=lambda each: (-each[2].rank, each[1].since))

    def _binds(self, key: str, leeway: Leeway, cap: Cap) -> bool:
        if leeway.urgent:
            return cap.is_fuse
        outside = self._nudges.devices[key].has_outside_schedule
        return cap.is_firm or (leeway.harm <= cap.worst and not outside)

    def _tightest(self, key: str, leeway: Leeway, caps: Sequence[Cap]) -> Cap | None:
        binding = (each for each in caps if self._binds(key, leeway, each))
        return min(binding, key=lambda each: each.lasting_kw, default=None)

    def _able(self, now: datetime, cap: Cap, below: float = inf) -> dict[str, Leeway]:
        return {
            key: each
            for key, each in self._nudges.leeways(now).items()
            if each.rank < below
            and each.power_kw - each.least_kw > NOISE_KW
            and self._binds(key, each, cap)
        }

    def _can_wait(self, now: datetime, cap: Cap, able: Mapping[str, Leeway]) -> bool:
        """Return whether a new load may be brief, and the mean leaves time to see."""
        if cap.hours is None or cap.hours < 2 * _REACTION_HOURS:
            return False
        grid_kw = self._nudges.grid_kw
        before_kw = self._nudges.grid.low(now, _KETTLE)
        if before_kw > grid_kw - STEP_KW:
            return False
        left_kwh = cap.power_kw * cap.hours - grid_kw * _REACTION_HOURS
        then_kw = min(before_kw, grid_kw - _sheddable_kw(able))
        return left_kwh >= max(then_kw, 0.0) * (cap.hours - _REACTION_HOURS)

    def _shed(
        self, now: datetime, cap: Cap, able: Mapping[str, Leeway], over_kw: float
    ) -> None:
        def order(key: str) -> tuple[int, float]:
            return able[key].rank, able[key].least_kw - able[key].power_kw

        chosen: dict[str, Leeway] = {}
        for key in sorted(able, key=order):
            if _sheddable_kw(chosen) < over_kw:
                chosen[key] = able[key]
        # From the highest rank down, shed only what the lower ranks cannot cover.
        while chosen:
            key, leeway = chosen.popitem()
            if (part_kw := over_kw - _sheddable_kw(chosen)) > 0:
                power_kw = _settable(leeway, leeway.power_kw - part_kw)
                self._give(now, cap, key, power_kw)
                over_kw -= leeway.power_kw - power_kw

    def _raise(
        self, now: datetime, cap: Cap, key: str, leeway: Leeway, room_kw: float
    ) -> bool:
        if leeway.stepless_from_kw is None:
            return False
        power_kw = _settable(leeway, leeway.power_kw + room_kw)
        if power_kw < self._nudges.holds[key].nudge.power_kw + STEP_KW:
            return False
        self._give(now, cap, key, power_kw)
        return True

    def _give(self, now: datetime, cap: Cap, key: str, power_kw: float) -> None:
        nudges = self._nudges
        if key not in nudges.holds:
            # Back off: double the wait each time it is shed soon after a release.
            last = nudges.ended_within(key, now, _RELAPSE)
            again = last and last.nudge.reason is Reason.POWER_LIMIT
            dwell = 2 * self._dwell.get(key, DWELL) if again else DWELL
            self._dwell[key] = min(dwell, _LONGEST_DWELL)
        nudges.give(now, key, Nudge(power_kw, Reason.POWER_LIMIT, cap.is_fuse))


def _sheddable_kw(leeways: Mapping[str, Leeway]) -> float:
    return sum(each.power_kw - each.least_kw for each in leeways.values())


def _settable(leeway: Leeway, most_kw: float) -> float:
    """Return the highest power that a device can be set to, up to `most_kw`."""
    least_kw = leeway.stepless_from_kw
    if least_kw is not None and most_kw >= least_kw:
        return max(most_kw - MARGIN_KW, least_kw)
    return 0.0 if leeway.least_kw < 0 <= most_kw else leeway.least_kw


def _wanted_kw(leeway: Leeway, hold: HeldNudge) -> float:
    """Return what a device will draw once it is released."""
    if leeway.harm is Harm.TEMPERATURE and leeway.planned_kw > 0:
        # Its plan is a mean power, but after a break it resumes at full power.
        return max(leeway.planned_kw, hold.before_kw)
    return leeway.planned_kw
