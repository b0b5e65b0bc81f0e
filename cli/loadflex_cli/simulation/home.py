"""A simulated home: its devices, its weather, and the meter that sums them."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from mashumaro import DataClassDictMixin

from .battery import Battery
from .tariff import Tariff
from .thermal import Room, Tank
from .twin import Twin
from .unmanaged import BaseLoad, Panels
from .weather import Conditions, Weather

_STEP: Final = timedelta(minutes=1)
_HOUR: Final = timedelta(hours=1)


@dataclass(kw_only=True)
class Home(DataClassDictMixin):
    """Twins by key, which all live in the same time, behind one meter."""

    clock: datetime
    zone: ZoneInfo
    tariff: Tariff
    weather: Weather = field(default_factory=Weather)
    base_load: BaseLoad = field(default_factory=BaseLoad)
    panels: Panels = field(default_factory=Panels)
    twins: dict[str, Twin] = field(default_factory=dict)
    imported_kwh: float = 0.0
    exported_kwh: float = 0.0

    def __post_init__(self) -> None:
        self.clock = self.clock.astimezone(UTC)
        self.settle()

    @property
    def conditions(self) -> Conditions:
        """Return the weather now."""
        return self.weather.actual(self.clock)

    @property
    def base_kw(self) -> float:
        """Return what the household draws beside the twins."""
        return self.base_load.power_kw(self.clock.astimezone(self.zone))

    @property
    def solar_kw(self) -> float:
        """Return what the panels make."""
        return self.panels.output_kw(self.conditions)

    @property
    def grid_kw(self) -> float:
        """Return what the meter shows. Import is positive."""
        twins = sum(twin.power_kw for twin in self.twins.values())
        return self.base_kw - self.solar_kw + twins

    def settle(self) -> None:
        """Tell the twins of their surroundings. Call it after changing one."""
        weather, rest = self.conditions, self.base_kw - self.solar_kw
        for twin in self._others():
            if isinstance(twin, Room):
                twin.outdoor, twin.sun = weather.outdoor, weather.sun
            elif isinstance(twin, Tank):
                twin.clock = self.clock.astimezone(self.zone)
            rest += twin.power_kw
        for battery in self._batteries():
            battery.home_kw = rest
            rest += battery.power_kw

    def advance(self, duration: timedelta) -> float:
        """Let time pass, and return the kWh that the meter counted, less export."""
        end, total = self.clock + duration, 0.0
        self.settle()
        while self.clock < end:
            total += self._step(min(end - self.clock, _STEP))
            self.settle()
        return total

    def _step(self, step: timedelta) -> float:
        hours = step / _HOUR
        energy = (self.base_kw - self.solar_kw) * hours
        energy += sum(twin.advance(step) for twin in self._others())
        for battery in self._batteries():
            battery.home_kw = energy / hours
            energy += battery.advance(step)
        self.imported_kwh += max(energy, 0.0)
        self.exported_kwh += max(-energy, 0.0)
        self.clock += step
        return energy

    def _batteries(self) -> list[Battery]:
        return [twin for twin in self.twins.values() if isinstance(twin, Battery)]

    def _others(self) -> list[Twin]:
        return [twin for twin in self.twins.values() if not isinstance(twin, Battery)]
