"""A battery's charge and its limits: what may be forced, and what must not be."""

from datetime import datetime
from math import copysign, floor
from typing import Final, NamedTuple

from ...model.slices import HOUR, MINUTE
from ...model.status import Reason
from .balance import NOISE_KW, Balance
from .model import BatteryState, Hardware

RELEASE: Final = 0.02
"""How far the charge must move off a limit before it is driven towards it again."""
_AT_LIMIT: Final = 1e-4
_COARSE_KW: Final = 0.25


class Wish(NamedTuple):
    """A power to force, or None for normal operation."""

    power_kw: float | None
    reason: Reason
    until: datetime | None = None
    takes_surplus: bool = False
    """Whether it gives way to a solar surplus that is larger."""


class Store:
    """Keeps every wish within the limits, whoever made it."""

    def __init__(self, hardware: Hardware, state: BatteryState) -> None:
        self.hardware = hardware
        self.state = state
        self.balance = Balance()
        self.soc: float | None = None
        self.kwh = 0.0
        """The last reading plus the flow since then, as a sensor may lag or freeze."""

    @property
    def min_kwh(self) -> float:
        """The reserve."""
        return self.state.limits.reserve * self.hardware.capacity_kwh

    @property
    def max_kwh(self) -> float:
        """The most that it is charged to."""
        return self.state.limits.max_soc * self.hardware.capacity_kwh

    def read(self, soc: float | None) -> None:
        """Take a state of charge. A repeated value keeps the energy counted since."""
        if soc is not None and soc != self.soc:
            self.kwh = soc * self.hardware.capacity_kwh
        self.soc = soc

    def flow(self, energy_kwh: float) -> None:
        """Count an energy at its terminals."""
        hardware = self.hardware
        stored = self.kwh + hardware.stored(energy_kwh)
        self.kwh = min(max(stored, 0.0), hardware.capacity_kwh)

    def note_limits(self) -> None:
        """Note whether it has reached or left the reserve or the top."""
        if self.soc is not None:
            state, share = self.state, self.kwh / self.hardware.capacity_kwh
            top, reserve = state.limits.max_soc, state.limits.reserve
            state.full = share >= top - (RELEASE if state.full else _AT_LIMIT)
            state.empty = share <= reserve + (RELEASE if state.empty else _AT_LIMIT)

    def limit_reached_at(self, now: datetime, power_kw: float) -> datetime:
        """Return when a power brings it to a limit, or an hour from now if sooner."""
        left = (self.max_kwh if power_kw > 0 else self.min_kwh) - self.kwh
        hours = min(left / self.hardware.stored(power_kw), 1.0)
        return now + max(hours * HOUR, MINUTE / 60)

    def may_use_grid(self, *, charging: bool) -> bool:
        """Return whether the household lets it charge from, or export to, the grid."""
        limits = self.state.limits
        return limits.allow_grid_charging if charging else limits.allow_grid_export

    def guarded(self, now: datetime, wish: Wish) -> Wish:
        """Return the nearest thing to a wish that the limits and the controls allow."""
        if wish.power_kw:
            wish = self._moving(wish, wish.power_kw)
        if wish.power_kw is not None and self._gives_way(wish, wish.power_kw):
            wish = wish._replace(power_kw=None, reason=Reason.SOLAR_SURPLUS)
        if wish.power_kw == 0 and not self.hardware.can_hold:
            wish = wish._replace(power_kw=None)
        if wish.power_kw is None and (reason := self._must_hold(now)):
            wish = wish._replace(power_kw=0.0, reason=reason)
        return wish

    def _moving(self, wish: Wish, power_kw: float) -> Wish:
        charging = power_kw > 0
        if self.state.full if charging else self.state.empty:
            reason = Reason.BATTERY_FULL if charging else Reason.BATTERY_RESERVE
            return wish._replace(power_kw=0.0, reason=reason)
        normal = Wish(None, Reason.SELF_CONSUMPTION, wish.until)
        if (powers := self.hardware.forcible(power_kw)) is None:
            return normal
        size = min(max(abs(power_kw), powers.least_kw), powers.most_kw)
        if not self.may_use_grid(charging=charging):
            spare = self.balance.spare_kw(charging=charging)
            if size > spare:
                # Prefer normal operation: it follows the meter and needs no writes.
                size = floor(spare / _COARSE_KW) * _COARSE_KW
                if self.hardware.follows_home or not size or size < powers.least_kw:
                    return normal
        return wish._replace(power_kw=copysign(size, power_kw))

    def _gives_way(self, wish: Wish, power_kw: float) -> bool:
        if not wish.takes_surplus or self.state.full or not self.hardware.follows_home:
            return False
        if power_kw == 0:
            return self.balance.low_kw < -NOISE_KW
        return 0 < power_kw < self.balance.spare_kw(charging=True) - NOISE_KW

    def _must_hold(self, now: datetime) -> Reason | None:
        """Return the limit that normal operation would cross, if that is known.

        Without a known load, a hold could keep solar out of an empty battery for good.
        """
        state, hardware = self.state, self.hardware
        if not (hardware.can_hold and hardware.follows_home):
            return None
        if not (state.empty or state.full) or not (loads := self.balance.extremes(now)):
            return None
        if state.empty and loads[0] >= -NOISE_KW:
            return Reason.BATTERY_RESERVE
        if state.full and state.limits.max_soc < 1 and loads[1] <= NOISE_KW:
            return Reason.BATTERY_FULL
        return None
