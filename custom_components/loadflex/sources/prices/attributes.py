"""Finds the price list among an entity's attributes. What is unreadable is a gap."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, date, datetime, time, timedelta, tzinfo
import re
from typing import Final, NamedTuple

from homeassistant.core import State

from ...engine.model.slices import HOUR
from ..times import parse_instant
from .providers import END_KEYS, PRICE_KEYS, PROVIDERS, START_KEYS, Provider
from .rows import Row, parse_price
from .units import stated_unit

_PROVIDER_ATTRIBUTES: Final = tuple(
    dict.fromkeys(name for known in PROVIDERS.values() for name in known.attributes)
)
LOOKED_FOR: Final = ", ".join((*_PROVIDER_ATTRIBUTES, "price_00h"))
# Words for a price that is not the one paid for electricity from the grid.
EXPORT: Final = re.compile(
    r"export|feed.?in|injection|sell|einspeis|teruglever", re.IGNORECASE
)
GAS: Final = re.compile(r"(?<![a-z])gas", re.IGNORECASE)
_PVPC_KEY: Final = re.compile(r"price_(next_day_)?([01]\d|2[0-3])h(_d)?")
_UNIX_SECONDS: Final = range(10**9, 10**10)
_PAIR: Final = 2
_SECOND: Final = timedelta(seconds=1)


class PriceList(NamedTuple):
    """An entity's rows, in order and still in their own unit."""

    rows: list[Row]
    unit: str | None
    factor: float = 1
    from_provider: bool = True


def find_prices(
    state: State, zone: tzinfo, *, export: bool = False
) -> PriceList | None:
    """Return the prices in a state's attributes, or None if there are none."""
    attributes = state.attributes
    unit = stated_unit(attributes)
    if export and (rows := _pooled(_other_lists(attributes, zone, export=True))):
        return PriceList(rows, unit, from_provider=False)
    for provider in PROVIDERS.values():
        if rows := _pooled(
            _rows(_items(attributes.get(name)), provider, zone)
            for name in provider.attributes
        ):
            if provider.unit_is_fixed or not unit:
                unit = provider.unit
            return PriceList(rows, unit, provider.factor)
    # The keys hold no date. They are for the day on which they were written.
    today = state.last_updated.astimezone(zone).date()
    if rows := _pooled([_pvpc_rows(attributes, today, zone)]):
        return PriceList(rows, unit or "€/kWh")
    if rows := _pooled(_other_lists(attributes, zone)):
        return PriceList(rows, unit, from_provider=False)
    return None


def rows_in(items: object, shape: Provider, zone: tzinfo) -> list[Row]:
    """Return the rows of one list of a known shape, in order."""
    return _pooled([_rows(_items(items), shape, zone)])


def _pooled(lists: Iterable[Iterable[Row]]) -> list[Row]:
    """Return lists as one. Each adds only the times outside those before it."""
    pool: dict[datetime, Row] = {}
    spans: list[tuple[datetime, datetime]] = []
    for unread in lists:
        rows = list(unread)
        if priced := [row.start for row in rows if row.price is not None]:
            for row in rows:
                held = pool.get(row.start)
                if held.price is None if held else not _within(row.start, spans):
                    pool[row.start] = row
            spans.append((min(priced), max(priced)))
    return [pool[start] for start in sorted(pool)]


def _within(start: datetime, spans: list[tuple[datetime, datetime]]) -> bool:
    return any(first <= start <= last for first, last in spans)


def _items(attribute: object) -> list[Mapping[object, object]]:
    if not isinstance(attribute, list | tuple):
        return []
    return [item for item in attribute if isinstance(item, Mapping)]


def _rows(
    items: Iterable[Mapping[object, object]], shape: Provider, zone: tzinfo
) -> Iterator[Row]:
    path = shape.price.split(".")
    for item in items:
        if path[0] in item and (start := _instant(item.get(shape.start), zone)):
            end = _instant(item.get(shape.end), zone)
            price: object = item
            for key in path:
                price = price.get(key) if isinstance(price, Mapping) else None
            # On the autumn day a source may give an end that reads as its start.
            yield Row(start, end if end and end > start else None, _price(price))


def _pvpc_rows(
    attributes: Mapping[str, object], today: date, zone: tzinfo
) -> Iterator[Row]:
    """Yield PVPC's prices, which have an attribute for each local hour."""
    for key, value in attributes.items():
        if match := _PVPC_KEY.fullmatch(str(key)):
            next_day, hour, repeated = match.groups()
            local = datetime.combine(
                today + timedelta(days=bool(next_day)),
                time(int(hour), fold=int(bool(repeated))),
                zone,
            )
            start = local.astimezone(UTC)
            if start.astimezone(zone).hour == local.hour:
                yield Row(start, start + HOUR, _price(value))


def _other_lists(
    attributes: Mapping[str, object], zone: tzinfo, *, export: bool = False
) -> Iterator[Iterable[Row]]:
    """Yield every attribute that holds times and prices, the likeliest first."""
    for name in sorted(attributes, key=_unlikeliness):
        if GAS.search(str(name)) or bool(EXPORT.search(str(name))) != export:
            continue
        attribute = attributes[name]
        if items := _items(attribute):
            keys = {_plain(key): str(key) for item in items for key in item}
            start, end, price = (
                next((keys[key] for key in map(_plain, wanted) if key in keys), None)
                for wanted in (START_KEYS, END_KEYS, PRICE_KEYS)
            )
            if start and price:
                shape = Provider(attributes=(name,), start=start, end=end, price=price)
                yield _rows(items, shape, zone)
        else:
            yield (
                Row(instant, None, _price(value))
                for key, value in _pairs(attribute)
                if (instant := _instant(key, zone))
            )


def _unlikeliness(name: object) -> tuple[bool, bool]:
    """Rank published prices above predicted ones, and usual names above others."""
    predicted = re.search("forecast|predict|estimate", str(name), re.IGNORECASE)
    return bool(predicted), name not in _PROVIDER_ATTRIBUTES


def _pairs(attribute: object) -> Iterable[tuple[object, object]]:
    if isinstance(attribute, Mapping):
        return attribute.items()
    if isinstance(attribute, list | tuple):
        return (
            (item[0], item[1])
            for item in attribute
            if isinstance(item, list | tuple) and len(item) == _PAIR
        )
    return ()


def _plain(key: object) -> str:
    return str(key).replace("_", "").casefold()


def _instant(value: object, zone: tzinfo) -> datetime | None:
    if value is None:
        return None
    if isinstance(value, int | float):
        for seconds in (value, value // 1000):
            if _UNIX_SECONDS.start <= seconds < _UNIX_SECONDS.stop:
                value = datetime.fromtimestamp(seconds, UTC)
    try:
        instant = parse_instant(value, zone)
    except ValueError:
        return None
    if not instant.second and not instant.microsecond:
        return instant
    # Amber's starts are a second late, and some lists end a second early.
    minute = (instant + _SECOND).replace(second=0, microsecond=0)
    return minute if abs(instant - minute) <= _SECOND else instant


def _price(value: object) -> float | None:
    try:
        return parse_price(value)
    except ValueError:
        return None
