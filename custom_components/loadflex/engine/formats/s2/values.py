"""Our units in S2's: watts, milliseconds, and ids that are UUIDs."""

from datetime import timedelta
from typing import Any, Final
from uuid import NAMESPACE_OID, uuid5

from s2python.common import CommodityQuantity

from ...devices.base import Device
from ...devices.battery import Battery
from ...devices.charger import Charger

type Fields = dict[str, Any]

_MILLISECOND: Final = timedelta(milliseconds=1)
_MOST_ON_ONE_PHASE_KW: Final = 7.4


def id_of(*names: object) -> str:
    """Return the same UUID for the same names, which it does not give away."""
    return str(uuid5(NAMESPACE_OID, "/".join(map(str, names))))


def milliseconds(duration: timedelta) -> int:
    """Return a duration as S2 counts it."""
    return max(duration // _MILLISECOND, 0)


def rounded(value: float) -> float:
    """Return three digits of a learned value, so that its drift is no news."""
    return float(f"{value:.3g}") + 0.0


def watts(power_kw: float) -> float:
    """Return a power to a tenth of a watt."""
    return round(power_kw * 1000, 1) + 0.0


def span(start: float, end: float) -> Fields:
    """Return a range."""
    return {"start_of_range": start, "end_of_range": end}


def forecast_value(quantity: str, power_kw: float, spread_kw: float = 0.0) -> Fields:
    """Return an expected power. The spread is a consumer's standard deviation."""
    value = {"commodity_quantity": quantity, "value_expected": watts(power_kw)}
    for share, deviations in ((68, 1.0), (95, 1.96)) if spread_kw else ():
        width = deviations * spread_kw
        value[f"value_lower_{share}PPR"] = watts(max(power_kw - width, 0.0))
        value[f"value_upper_{share}PPR"] = watts(power_kw + width)
    return value


def quantity_of(device: Device[Any]) -> str:
    """Return what its power is told as. Only its size tells of three phases."""
    most_kw = 0.0
    if isinstance(device, Charger):
        most_kw = device.hardware.max_kw or 0.0
    elif isinstance(device, Battery):
        most_kw = device.store.hardware.charge_kw
    if most_kw > _MOST_ON_ONE_PHASE_KW:
        return CommodityQuantity.ELECTRIC_POWER_3_PHASE_SYMMETRIC.value
    return CommodityQuantity.ELECTRIC_POWER_L1.value
