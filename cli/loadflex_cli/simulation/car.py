"""An electric car on a wallbox."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Final, override

from .twin import Twin

_STEP_SECONDS: Final = 60.0
_LEAST_AMPS: Final = 6
_KNEE: Final = 0.82
_CUT_OFF: Final = 0.997
_CONVERSION: Final = 0.96


@dataclass(kw_only=True)
class Car(Twin):
    """Takes what the wallbox allows, tapers, and stops at its own limit.

    Its electronics draw a fixed power while it charges, so slow charging loses more.
    """

    kind: str = "car"
    capacity_kwh: float = 58.0
    soc: float = 0.5
    own_limit: float = 1.0
    onboard_kw: float = 11.04
    overhead_kw: float = 0.25
    standby_kw: float = 0.004
    phases: int = 3
    voltage: float = 230.0
    plugged_in: bool = False
    switch_on: bool = True
    amps: float = 16.0
    """The wallbox's setting. Below zero, the car gives power back."""
    sleeps_after: float | None = None
    """The seconds without power after which it has to be woken, if it does sleep."""
    wake_ups_needed: int = 1
    idle_seconds: float = 0.0
    wake_ups: int = 0

    @property
    def asleep(self) -> bool:
        """Whether it ignores the wallbox."""
        return self.sleeps_after is not None and self.idle_seconds >= self.sleeps_after

    def plug_in(self) -> None:
        """Come home, awake."""
        self.plugged_in = True
        self.wake()

    def drive(self, energy_kwh: float) -> None:
        """Unplug, and use some of the battery."""
        self.plugged_in = False
        self.soc = max(self.soc - energy_kwh / self.capacity_kwh, 0.0)

    def wake(self) -> None:
        """Wake it, as its app does."""
        self.idle_seconds, self.wake_ups = 0.0, 0

    def switch(self, *, on: bool) -> None:
        """Throw the wallbox's switch. Off and on again may wake the car."""
        if on and not self.switch_on and self.asleep:
            self.wake_ups += 1
            if self.wake_ups > self.wake_ups_needed:
                self.wake()
        self.switch_on = on

    @property
    @override
    def power_kw(self) -> float:
        return self._car_kw() or (self.standby_kw if self.switch_on else 0.0)

    @override
    def advance(self, duration: timedelta) -> float:
        left, energy = duration.total_seconds(), 0.0
        while left > 0 and (power := self._car_kw()):
            inside = power - self.overhead_kw
            inside *= _CONVERSION if power > 0 else 1 / _CONVERSION
            rate = inside / 3600 / self.capacity_kwh
            bound = self._top if rate > 0 else 0.0
            seconds = min(left, _STEP_SECONDS)
            if rate and (bound - self.soc) / rate <= seconds:
                seconds, self.soc = (bound - self.soc) / rate, bound
            else:
                self.soc += rate * seconds
            energy += power * seconds / 3600
            left -= seconds
            self.idle_seconds = 0.0
        if self.plugged_in:
            self.idle_seconds += left
        return energy + self.power_kw * left / 3600

    @property
    def _top(self) -> float:
        return min(self.own_limit, _CUT_OFF)

    def _car_kw(self) -> float:
        ready = self.plugged_in and self.switch_on and not self.asleep
        if not ready or abs(self.amps) < _LEAST_AMPS:
            return 0.0
        power = min(abs(self.amps) * self.phases * self.voltage / 1000, self.onboard_kw)
        if self.amps < 0:
            return -power if self.soc > 0 else 0.0
        if self.soc >= self._top:
            return 0.0
        tapered = self.onboard_kw * (1 - self.soc) / (1 - _KNEE) + self.overhead_kw
        return min(power, tapered)
