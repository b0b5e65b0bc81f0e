"""Where each price integration keeps its forecast, and under which keys."""

from dataclasses import dataclass
from typing import Final


@dataclass(frozen=True, slots=True, kw_only=True)
class Provider:
    """The shape of one integration's price lists."""

    # Where two lists cover the same time, the first counts.
    attributes: tuple[str, ...] = ()
    start: str
    end: str | None = None
    # Dots lead into nested items.
    price: str
    # The lists' unit where the entity states none.
    unit: str | None = None
    # The key names the unit, whatever the entity's own state is in.
    unit_is_fixed: bool = False
    factor: float = 1


PROVIDERS: Final = {
    "Nord Pool (custom)": Provider(
        attributes=("raw_today", "raw_tomorrow"),
        start="start",
        end="end",
        price="value",
    ),
    # Its `forecast` holds predictions, which must not pass for known prices.
    "Energi Data Service": Provider(
        attributes=("raw_today", "raw_tomorrow"), start="hour", price="price"
    ),
    "ENTSO-e": Provider(
        attributes=("prices_today", "prices_tomorrow", "prices"),
        start="time",
        price="price",
    ),
    "Amber Electric": Provider(
        attributes=("forecasts",),
        start="start_time",
        end="end_time",
        price="per_kwh",
        unit="$/kWh",
    ),
    "EPEX Spot": Provider(
        attributes=("data",),
        start="start_time",
        end="end_time",
        price="price_per_kwh",
        unit="€/kWh",
    ),
    "EPEX Spot, older releases in cents": Provider(
        attributes=("data",),
        start="start_time",
        end="end_time",
        price="price_ct_per_kwh",
        unit="ct/kWh",
        unit_is_fixed=True,
    ),
    "EPEX Spot, older releases per MWh": Provider(
        attributes=("data",),
        start="start_time",
        end="end_time",
        price="price_eur_per_mwh",
        unit="€/MWh",
        unit_is_fixed=True,
    ),
    "Octopus Energy": Provider(
        attributes=("rates",),
        start="start",
        end="end",
        price="value_inc_vat",
        unit="GBP/kWh",
    ),
    "Frank Energie": Provider(
        attributes=("prices",), start="from", end="till", price="price"
    ),
    "Zonneplan": Provider(
        attributes=("forecast",),
        start="start_date",
        end="end_date",
        price="price_tax_included.amount",
        unit="€/kWh",
        factor=1e-7,
    ),
    "Zonneplan, older sensor": Provider(
        attributes=("forecast",),
        start="datetime",
        price="electricity_price",
        unit="€/kWh",
        factor=1e-7,
    ),
}

# Any other entity's keys, best first. Case and underscores are ignored.
START_KEYS: Final = (
    *("start", "start_time", "starts_at", "start_date", "start_timestamp"),
    *("period_start", "from", "valid_from", "time", "datetime", "timestamp"),
    *("hour", "date"),
)
END_KEYS: Final = (
    *("end", "end_time", "ends_at", "end_date", "end_timestamp", "period_end"),
    *("till", "to", "until", "valid_to"),
)
PRICE_KEYS: Final = (
    *("total", "total_price", "price", "price_per_kwh", "per_kwh", "value_inc_vat"),
    *("value", "rate", "market_price"),
)
