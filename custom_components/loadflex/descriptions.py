"""The rows in which a kind of device lists its entities."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from typing import Any

from homeassistant.components.number import NumberDeviceClass, NumberEntityDescription
from homeassistant.components.sensor import SensorEntityDescription
from homeassistant.components.switch import SwitchEntityDescription
from homeassistant.components.time import TimeEntityDescription
from homeassistant.const import PERCENTAGE, UnitOfTemperature, UnitOfTime
from homeassistant.helpers.typing import StateType


class Measure(Enum):
    """What a limit is, where the engine's unit is not the one that is shown."""

    PLAIN = auto()
    MINUTES = auto()
    """A timedelta."""
    SHARE = auto()
    """From 0 to 1, shown in per cent."""
    DEGREES_APART = auto()
    """A difference in °C, shown in the installation's unit."""
    PRICE = auto()


@dataclass(frozen=True, kw_only=True)
class LoadFlexNumberDescription(NumberEntityDescription):
    """A limit that is a number. Its range is in the unit shown, or in °C."""

    measure: Measure = Measure.PLAIN


@dataclass(frozen=True, kw_only=True)
class LoadFlexSensorDescription(SensorEntityDescription):
    """A sensor that reads the home's coordinator or a device's runner."""

    value_fn: Callable[[Any], StateType | datetime]
    attributes_fn: Callable[[Any], dict[str, Any]] | None = None
    money_unit: str | None = None
    """The unit, with a gap for the installation's currency."""


# Platforms pick their rows with isinstance, which fails on Home Assistant's own types.
@dataclass(frozen=True, kw_only=True)
class LoadFlexSwitchDescription(SwitchEntityDescription):
    """A limit that is on or off."""


@dataclass(frozen=True, kw_only=True)
class LoadFlexTimeDescription(TimeEntityDescription):
    """A limit that is a local time of day."""


def flag(key: str) -> LoadFlexSwitchDescription:
    """Return the row for a limit that is on or off."""
    return LoadFlexSwitchDescription(key=key)


def time_of_day(key: str) -> LoadFlexTimeDescription:
    """Return the row for a time of day."""
    return LoadFlexTimeDescription(key=key)


def amount(  # noqa: PLR0913
    key: str,
    least: float,
    most: float,
    step: float = 1,
    *,
    unit: str | None = None,
    measure: Measure = Measure.PLAIN,
    device_class: NumberDeviceClass | None = None,
) -> LoadFlexNumberDescription:
    """Return the row for a limit that is a number."""
    return LoadFlexNumberDescription(
        key=key,
        native_min_value=least,
        native_max_value=most,
        native_step=step,
        native_unit_of_measurement=unit,
        measure=measure,
        device_class=device_class,
    )


def minutes(key: str, least: int, most: int) -> LoadFlexNumberDescription:
    """Return the row for a duration."""
    return amount(
        key,
        least,
        most,
        unit=UnitOfTime.MINUTES,
        measure=Measure.MINUTES,
        device_class=NumberDeviceClass.DURATION,
    )


def percent(key: str, least: int = 0, most: int = 100) -> LoadFlexNumberDescription:
    """Return the row for a share."""
    return amount(key, least, most, unit=PERCENTAGE, measure=Measure.SHARE)


def degrees(key: str, least: float, most: float) -> LoadFlexNumberDescription:
    """Return the row for a temperature."""
    return amount(
        key,
        least,
        most,
        0.5,
        unit=UnitOfTemperature.CELSIUS,
        device_class=NumberDeviceClass.TEMPERATURE,
    )


def degrees_apart(key: str, most: float) -> LoadFlexNumberDescription:
    """Return the row for a difference in temperature."""
    return amount(key, 0, most, 0.1, measure=Measure.DEGREES_APART)


def price(key: str, *, signed: bool = False) -> LoadFlexNumberDescription:
    """Return the row for an amount of money per kWh. Some currencies count high."""
    return amount(key, -10_000 if signed else 0, 10_000, 0.001, measure=Measure.PRICE)
