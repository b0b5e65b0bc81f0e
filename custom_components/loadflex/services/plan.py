"""The actions on the home's plan: reading it, and its prices and power limit."""

from typing import Any, Final

from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.util import dt as dt_util

from ..engine.model.connection import PowerLimit
from ..engine.model.series import Series
from ..responses import async_plan_response
from ..sources.prices import UnreadablePrices, prices_from_rows
from ..text import refusal
from . import fields
from .calls import ATTR_DURATION, ATTR_START, Action, async_rights_of, home_of

ATTR_EXPORT_PRICES: Final = "export_prices"
ATTR_LIMIT: Final = "limit_kw"
ATTR_PRICES: Final = "prices"


async def _get_plan(call: ServiceCall) -> ServiceResponse:
    home = home_of(call)
    await home.planning.async_wait()
    return await async_plan_response(home, await async_rights_of(call))


async def _set_power_limit(call: ServiceCall) -> None:
    now, limit_kw = home_of(call).clock.now(), fields.number(call, ATTR_LIMIT)
    start = fields.instant(call, ATTR_START) if ATTR_START in call.data else now
    if limit_kw < 0:
        raise refusal("negative_limit")
    end = None
    if ATTR_DURATION in call.data:
        end = start + fields.duration(call, ATTR_DURATION)
        if end <= now:
            raise refusal("limit_has_passed", end=end)
    limit = PowerLimit(
        limit_kw=limit_kw,
        start=start,
        end=end,
        from_then_on=ATTR_START not in call.data,
    )
    await home_of(call).async_set_power_limit(limit)


async def _clear_power_limit(call: ServiceCall) -> None:
    await home_of(call).async_set_power_limit(None)


async def _set_prices(call: ServiceCall) -> None:
    def read(field: str, rows: list[Any]) -> Series:
        try:
            series = prices_from_rows(
                rows, dt_util.get_default_time_zone(), fields.dated
            )
        except UnreadablePrices as error:
            raise refusal(
                error.translation_key, field=field, **error.placeholders
            ) from error
        fields.near(field, series.intervals[0].start)
        fields.near(field, series.intervals[-1].end)
        return series

    rows, export_rows = (
        [] if (given := call.data.get(field)) is None else fields.items(field, given)
        for field in (ATTR_PRICES, ATTR_EXPORT_PRICES)
    )
    if not rows:
        raise refusal("no_prices", field=ATTR_PRICES)
    export = read(ATTR_EXPORT_PRICES, export_rows) if export_rows else None
    await home_of(call).async_set_prices(read(ATTR_PRICES, rows), export)


ACTIONS: Final = {
    "get_plan": Action(_get_plan, fields.schema(), SupportsResponse.ONLY),
    "set_power_limit": Action(
        _set_power_limit,
        fields.schema((ATTR_LIMIT,), optional=(ATTR_DURATION, ATTR_START)),
    ),
    "clear_power_limit": Action(_clear_power_limit, fields.schema()),
    "set_prices": Action(
        _set_prices,
        fields.schema((ATTR_PRICES,), optional=(ATTR_EXPORT_PRICES,)),
    ),
}
