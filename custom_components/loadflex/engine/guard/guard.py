"""Acts on the grid meter between plans: for power limits, and for spare sun."""

from collections.abc import Callable, Set as AbstractSet
from dataclasses import replace
from datetime import datetime
from math import inf
from typing import Final

from ..devices.base import Role
from ..devices.charger import Charger
from ..devices.loads.load import Load
from ..devices.loads.runtime import RuntimeDevice
from ..home import Home
from ..model.leeway import Harm, Leeway, Nudge
from ..model.slices import EPOCH, MINUTE, next_boundary
from ..model.status import Reason
from ..readings.signs import SignCheck
from .caps import Cap, caps_of, operator_limit_kw
from .nudges import NOISE_KW, HeldNudge, Nudges
from .shedding import DWELL, LEAD, Shedding
from .surplus import EXPORTING_KW, Surplus

FROZEN_AFTER: Final = 10 * MINUTE
"""Twice the time between the reports of the slowest meters."""
REVIEW: Final = MINUTE / 2
_WORSE_KW: Final = 0.2
_NONE: Final[AbstractSet[str]] = frozenset()


class Guard:
    """Nudges a home's devices. Call `step` after each reading, and at `wake_at`."""

    def __init__(
        self,
        home: Home,
        *,
        battery_kw: Callable[[], float | None] | None = None,
        device_kw: Callable[[str], float | None] | None = None,
        signs: SignCheck | None = None,
    ) -> None:
        """Take a home, and how to read its batteries (charging positive) and devices.

        Without those, the devices are asked.
        """
        self.home = home
        self.wake_at: datetime | None = None
        self._battery_kw = battery_kw or self._own_batteries_kw
        self._device_kw = device_kw
        self._signs = signs or SignCheck([], [], [])
        self._batteries = [x for x in home.devices.values() if x.role is Role.STORAGE]
        self._nudges = Nudges(home.devices)
        self._shedding = Shedding(self._nudges)
        self._surplus = Surplus(home, self._nudges)
        self._stepped_at = self._review_at = EPOCH
        self._alarm_kw = inf
        self._metered = False
        self._limit_kw = -inf
        self._charging_kw = 0.0
        self._grid_with_battery_kw: float | None = None

    @property
    def nudges(self) -> dict[str, Nudge]:
        """The nudges in force."""
        return {key: each.nudge for key, each in self._nudges.holds.items()}

    def resume(self, now: datetime) -> None:
        """At start-up, keep those devices off that a power limit may have held off."""
        if operator_limit_kw(self.home, now) == inf:
            return
        for key, device in self.home.devices.items():
            if isinstance(device, RuntimeDevice):
                off = not device.state.started_at
            elif isinstance(device, Charger) and self._device_kw:
                power_kw = self._device_kw(key)
                off = power_kw is not None and abs(power_kw) < NOISE_KW
            else:
                continue
            if off:
                device.nudged = Nudge(0.0, Reason.POWER_LIMIT)
                self._nudges.holds[key] = HeldNudge(device.nudged, 0.0, 0.0, now, now)

    def reconsider(self) -> None:
        """Have the next step look at everything, since a limit has changed."""
        self._review_at = EPOCH

    def step(
        self,
        now: datetime,
        reported_at: datetime | None = None,
        alive_at: datetime | None = None,
    ) -> AbstractSet[str]:
        """Act on `home.grid_kw`, and return the devices whose nudge has changed.

        The meter last reported at `reported_at`, which is now unless it is given.
        Another of its entities may have reported later, at `alive_at`.
        """
        if now < self._stepped_at - MINUTE:
            return self._start_over(now)
        now = self._stepped_at = max(now, self._stepped_at)
        nudges, grid_kw = self._nudges, self.home.grid_kw
        reported_at = reported_at or now
        if now - (alive_at or reported_at) >= FROZEN_AFTER:
            grid_kw = None
        if (metered := grid_kw is not None) != self._metered:
            self._forget_readings()
        if grid_kw is not None:
            self._read(now, nudges.underway.settled(grid_kw, reported_at))
        if now < self._review_at and not (metered and nudges.grid_kw > self._alarm_kw):
            return _NONE
        self._review(now, metered=metered)
        changed, nudges.changed = nudges.changed, set()
        return changed

    def _forget_readings(self) -> None:
        nudges = self._nudges
        nudges.grid.clear()
        nudges.grid_with_battery.clear()
        nudges.underway.clear()
        self.reconsider()

    def _start_over(self, now: datetime) -> AbstractSet[str]:
        """Drop all that was timed, since the clock was set back."""
        held = set(self._nudges.holds)
        for key in held:
            self.home.devices[key].nudge(now, None)
        self._nudges.holds.clear()
        self._nudges.ended.clear()
        self._forget_readings()
        self._stepped_at = now
        return held | self.step(now)

    def _read(self, now: datetime, grid_kw: float) -> None:
        nudges = self._nudges
        nudges.grid_kw = grid_kw
        nudges.grid.add(now, grid_kw)
        battery_kw = self._battery_kw() if self.home.has_battery else 0.0
        if battery_kw is None:
            self._grid_with_battery_kw = None
            nudges.grid_with_battery.clear()
            return
        # During export the battery takes all it wants. Reserve that power for it.
        if grid_kw < -EXPORTING_KW and not nudges.underway.change_kw:
            self._charging_kw = max(battery_kw, 0.0)
        self._grid_with_battery_kw = grid_kw + max(self._charging_kw - battery_kw, 0.0)
        nudges.grid_with_battery.add(now, self._grid_with_battery_kw)

    def _own_batteries_kw(self) -> float | None:
        total = 0.0
        for each in self._batteries:
            if each.power_kw is None:
                return None
            total += each.power_kw if each.follows_home else min(each.power_kw, 0.0)
        return total if self._batteries else None

    def _review(self, now: datetime, *, metered: bool) -> None:
        nudges, shedding = self._nudges, self._shedding
        nudges.look_again()
        caps = caps_of(self.home, now, metered=metered)
        limit_kw = operator_limit_kw(self.home, now)
        eased = limit_kw > self._limit_kw or (self._metered and not metered)
        self._limit_kw, self._metered = limit_kw, metered
        if caps and not metered:
            nudges.underway.clear()
            nudges.grid_kw = self._estimate_kw(now)
            nudges.grid.add(now, nudges.grid_kw)
        sunlit = (
            metered and self._grid_with_battery_kw is not None and not self._signs.wrong
        )
        if not sunlit or any(nudges.grid_kw > x.power_kw + NOISE_KW for x in caps):
            self._surplus.stop_all(now)
        shedding.tidy(now)
        if eased:
            shedding.hand_back_all(now, caps)
        for cap in caps:
            shedding.keep_under(now, cap)
        if caps and caps[0].is_firm:
            shedding.hold_starts(now, caps[0])
        if not nudges.changed:
            shedding.hand_back_one(now, caps)
        if sunlit and not nudges.changed and (nudges.holds or self._exporting):
            may_start = not nudges.held_for(Reason.POWER_LIMIT)
            self._surplus.review(
                now, may_start=may_start and not self._signs.impossible
            )
        self._set_alarms(now, caps)

    @property
    def _exporting(self) -> bool:
        spare = self._metered and self._grid_with_battery_kw is not None
        return spare and self._nudges.grid_kw < -EXPORTING_KW

    def _set_alarms(self, now: datetime, caps: list[Cap]) -> None:
        nudges, grid_kw = self._nudges, self._nudges.grid_kw
        # If already over a cap, review again only when the power rises further.
        self._alarm_kw = min(
            (
                grid_kw + _WORSE_KW if grid_kw > at else at
                for at in (each.power_kw + NOISE_KW for each in caps)
            ),
            default=inf,
        )
        due: list[datetime | None] = []
        if limit := self.home.state.power_limit:
            due += [limit.start, limit.end]
        if caps:
            starts = (each.next_start for each in self.home.devices.values())
            due += [next_boundary(now), *(each and each - LEAD / 2 for each in starts)]
        tight = any(not self._metered or grid_kw > each.lasting_kw for each in caps)
        if nudges.holds or tight or self._exporting:
            due.append(now + REVIEW)
        self.wake_at = min((x for x in due if x and x > now), default=None)
        self._review_at = min(self.wake_at or now + REVIEW, now + REVIEW)

    def _estimate_kw(self, now: datetime) -> float:
        """Return the import without a meter. The sun is not counted on."""
        total = self.home.base_load.value_at(now) or 0.0
        leeways = self._nudges.leeways(now)
        for key in self.home.devices:
            if leeway := leeways.get(key):
                leeway = leeways[key] = self._as_commanded(now, key, leeway)
                total += leeway.power_kw
            else:
                total += self._unsteered_kw(now, key)
        return total

    def _as_commanded(self, now: datetime, key: str, leeway: Leeway) -> Leeway:
        """Count the power of a device just released, as its sensor may lag."""
        nudges, power_kw = self._nudges, leeway.power_kw
        if hold := nudges.holds.get(key):
            power_kw = max(power_kw, min(hold.set_kw, leeway.planned_kw))
        elif last := nudges.ended_within(key, now, DWELL):
            heats = leeway.harm is Harm.TEMPERATURE
            power_kw = max(power_kw, last.before_kw if heats else leeway.planned_kw)
        return replace(leeway, power_kw=power_kw)

    def _unsteered_kw(self, now: datetime, key: str) -> float:
        device = self.home.devices[key]
        if isinstance(device, Load):
            return (device.drawn_kw or 0.0) if device.level else 0.0
        measured = device.power_kw
        if measured is None and self._device_kw and device.role is not Role.STORAGE:
            measured = self._device_kw(key)
        if measured is not None:
            return measured
        found = device.expected and device.expected.step_at(now)
        return found[1].power_kw if found else 0.0
