"""A home battery with its inverter, which follows the home unless it is forced."""

from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from typing import Final, override

from .twin import Twin

_STEP_HOURS: Final = 1 / 60
_TAPER_FROM: Final = 0.92
_LEAST_TAPER: Final = 0.15


class BatteryMode(StrEnum):
    """The inverter's modes."""

    SELF_CONSUMPTION = "self_consumption"
    FORCE_CHARGE = "force_charge"
    FORCE_DISCHARGE = "force_discharge"
    HOLD = "hold"


@dataclass(kw_only=True)
class Battery(Twin):
    """Loses more at high power, tapers near the top, and keeps a floor of its own.

    Whoever runs the home sets `home_kw` before each `advance`.
    """

    kind: str = "battery"
    capacity_kwh: float = 10.0
    rated_kw: float = 5.0
    soc: float = 0.5
    floor: float = 0.05
    mode: BatteryMode = BatteryMode.SELF_CONSUMPTION
    charge_limit_kw: float = 5.0
    discharge_limit_kw: float = 5.0
    """Both apply in every mode, and are the powers of the forced ones."""
    home_kw: float = 0.0
    """What the rest of the home draws, less its solar power."""
    standby_kw: float = 0.01
    """What its electronics take from the cells."""

    @property
    @override
    def power_kw(self) -> float:
        taper = max(min((1 - self.soc) / (1 - _TAPER_FROM), 1.0), _LEAST_TAPER)
        most = min(self.charge_limit_kw, self.rated_kw * taper) if self.soc < 1 else 0.0
        least = -min(self.discharge_limit_kw, self.rated_kw) * (self.soc > self.floor)
        match self.mode:
            case BatteryMode.FORCE_CHARGE:
                return most
            case BatteryMode.FORCE_DISCHARGE:
                return least or 0.0
            case BatteryMode.HOLD:
                return 0.0
            case _:
                return min(max(-self.home_kw, least), most) or 0.0

    @override
    def advance(self, duration: timedelta) -> float:
        left, drawn = duration / timedelta(hours=1), 0.0
        while left > 0:
            power = self.power_kw
            tapering = power > 0 and self.soc + left * power / self.capacity_kwh > (
                _TAPER_FROM
            )
            hours = min(left, _STEP_HOURS) if tapering and self.soc < 1 else left
            drawn += self._flow(power, hours)
            left -= hours
        if self.soc > self.floor and not drawn > 0:
            lost = self.standby_kw * (duration / timedelta(hours=1)) / self.capacity_kwh
            self.soc = max(self.soc - lost, self.floor)
        return drawn

    def _flow(self, power_kw: float, hours: float) -> float:
        """Move energy as far as there is room, and return what the terminals saw."""
        if not power_kw:
            return 0.0
        efficiency = 0.97 - 0.035 * abs(power_kw) / self.rated_kw
        factor = (efficiency if power_kw > 0 else 1 / efficiency) / self.capacity_kwh
        before = self.soc
        after = before + power_kw * hours * factor
        self.soc = min(after, 1.0) if power_kw > 0 else max(after, self.floor)
        return (self.soc - before) / factor
