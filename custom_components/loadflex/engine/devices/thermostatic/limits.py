"""What the household allows, and what is safe for each type."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Final, Self, override

from ...learning.thermal import ThermalPrior, ThermostaticType
from ...model.errors import Celsius, RefusedError
from ...model.slices import HOUR, MINUTE
from ...model.status import Mode
from ..base import Limits


@dataclass(frozen=True, kw_only=True)
class Traits:
    """A type's defaults and guards. Temperatures are in °C."""

    interruption: timedelta
    distance: timedelta
    comfort: float
    band: tuple[float, float]
    swing: float
    """The hysteresis: how far apart a thermostat of this type switches on and off."""
    power_kw: float
    usual_duty: float
    cools: bool = False
    holds_food: bool = False
    expiry: timedelta = 2 * HOUR
    """How long a temperature counts after it was last reported."""


TRAITS: Final = {
    ThermostaticType.HEATING: Traits(
        interruption=30 * MINUTE,
        distance=HOUR,
        comfort=1.0,
        band=(19.0, 23.0),
        swing=0.5,
        power_kw=2.0,
        usual_duty=0.4,
    ),
    ThermostaticType.COOLING: Traits(
        interruption=30 * MINUTE,
        distance=HOUR,
        comfort=1.0,
        band=(22.0, 26.0),
        swing=0.5,
        power_kw=1.0,
        usual_duty=0.4,
        cools=True,
    ),
    ThermostaticType.HOT_WATER: Traits(
        interruption=HOUR,
        distance=2 * HOUR,
        comfort=5.0,
        band=(45.0, 65.0),
        swing=3.0,
        power_kw=2.0,
        usual_duty=0.15,
    ),
    ThermostaticType.FRIDGE: Traits(
        interruption=15 * MINUTE,
        distance=2 * HOUR,
        comfort=1.0,
        band=(2.0, 7.0),
        swing=1.0,
        power_kw=0.1,
        usual_duty=0.3,
        cools=True,
        holds_food=True,
        expiry=HOUR,
    ),
    ThermostaticType.FREEZER: Traits(
        interruption=30 * MINUTE,
        distance=2 * HOUR,
        comfort=1.0,
        band=(-26.0, -18.0),
        swing=1.0,
        power_kw=0.1,
        usual_duty=0.4,
        cools=True,
        holds_food=True,
        expiry=HOUR,
    ),
}


@dataclass(frozen=True, kw_only=True)
class Hardware:
    """What a device was set up as."""

    prior: ThermalPrior
    has_thermometer: bool = False
    """Whether a temperature sensor was named for it."""
    has_meter: bool = False
    runs_when_powered: bool = False
    heat_pump: bool = False
    battery_powered: bool = False

    @property
    def traits(self) -> Traits:
        """The defaults and guards of its type."""
        return TRAITS[self.prior.kind]


@dataclass(frozen=True, kw_only=True)
class ThermostaticLimits(Limits):
    """Limits on interruptions, and a band: around the setpoint, or fixed on a plug."""

    max_interruptions_per_day: int = 4
    max_interruption_duration: timedelta = 15 * MINUTE
    min_interruption_distance: timedelta = HOUR
    comfort_below: float = 1.0
    comfort_above: float = 1.0
    min_temperature: float = 19.0
    max_temperature: float = 23.0
    use_hot_cycle: bool = False
    hot_cycle_temperature: float = 60.0

    @classmethod
    def safe_for(cls, kind: ThermostaticType) -> Self:
        """Return a type's defaults."""
        traits = TRAITS[kind]
        return cls(
            mode=Mode.OBSERVE if traits.holds_food else Mode.OPTIMIZE,
            max_interruption_duration=traits.interruption,
            min_interruption_distance=traits.distance,
            comfort_below=traits.comfort,
            comfort_above=traits.comfort,
            min_temperature=traits.band[0],
            max_temperature=traits.band[1],
        )

    @override
    def check(self) -> None:
        if self.min_temperature >= self.max_temperature:
            raise RefusedError(
                "temperature_band_empty",
                min=Celsius(self.min_temperature),
                max=Celsius(self.max_temperature),
            )
