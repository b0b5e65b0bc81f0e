"""Units of price, and how to get from each to the main currency unit per kWh."""

from collections.abc import Mapping
from typing import Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.generated.currencies import ACTIVE_CURRENCIES, HISTORIC_CURRENCIES

_KWH_IN: Final = {"wh": 0.001, "kwh": 1, "mwh": 1000}
_MAIN: Final = frozenset(
    {code.casefold() for code in ACTIVE_CURRENCIES | HISTORIC_CURRENCIES}
    | {"€", "$", "£", "¥", "₹", "₴", "₺", "₩", "₪", "a$", "au$", "c$", "nz$", "r$"}
    | {"us$", "euro", "kr", "dkr", "nkr", "skr", "zł", "kč", "ft", "lei", "лв", "fr"}
)
_HUNDREDTHS: Final = frozenset(
    {"c", "¢", "ct", "cts", "cent", "cents", "snt", "c€", "€c", "€ct", "ct€", "€cent"}
    | {"eurct", "eurocent", "öre", "øre", "ore", "p", "pence", "gbx", "gr", "rappen"}
)
# Only their case tells these from pounds. Rp is Swiss here: the rupiah goes by IDR.
_HUNDREDTHS_AS_WRITTEN: Final = frozenset({"GBp", "Rp"})


def stated_unit(attributes: Mapping[str, object]) -> str | None:
    """Return the unit that an entity gives for its prices, if it gives one."""
    shown = str(attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "")
    # Nord Pool and Energi Data Service also give the unit in parts.
    energy = attributes.get("unit")
    if isinstance(energy, str) and energy.casefold() in _KWH_IN:
        if (
            attributes.get("price_in_cents") is True
            or attributes.get("use_cent") is True
        ):
            return f"c/{energy}"
        if "/" not in shown and (money := shown or attributes.get("currency")):
            return f"{money}/{energy}"
    return shown or None


def scale_of(unit: str) -> float | None:
    """Return the factor from a unit to main currency per kWh, or None if unknown."""
    money, _, energy = unit.replace(" per ", "/").partition("/")
    money = "".join(money.split()).removesuffix(".")
    kwh = _KWH_IN.get(energy.strip().casefold())
    if kwh is None:
        return None
    if money in _HUNDREDTHS_AS_WRITTEN or money.casefold() in _HUNDREDTHS:
        return 0.01 / kwh
    return 1 / kwh if money.casefold() in _MAIN else None
