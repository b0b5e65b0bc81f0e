"""LoadFlex's actions."""

from typing import Any, Final

from homeassistant.const import ATTR_DEVICE_ID, ATTR_TEMPERATURE
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.util import dt as dt_util
import probatio

from . import fields
from .const import DOMAIN
from .coordinator import LoadFlexCoordinator
from .engine.connection import PowerLimit
from .engine.devices.appliance import RemoteAppliance
from .engine.grid import SLICE
from .engine.schedule import Schedule, Step, energy_steps
from .engine.series import Series
from .responses import offer_response, plan_response, schedule_response
from .runners import DeviceRunner
from .sources.prices import UnreadablePrices, prices_from_rows
from .sources.readings import celsius
from .text import refusal

ATTR_DURATION: Final = "duration"
ATTR_ENERGY: Final = "energy_kwh"
ATTR_EXPORT_PRICES: Final = "export_prices"
ATTR_FINISH_BY: Final = "finish_by"
ATTR_FORMAT: Final = "format"
ATTR_LIMIT: Final = "limit_kw"
ATTR_OFFER_ID: Final = "offer_id"
ATTR_PRICES: Final = "prices"
ATTR_START: Final = "start"


def _home(call: ServiceCall) -> LoadFlexCoordinator:
    for entry in call.hass.config_entries.async_loaded_entries(DOMAIN):
        coordinator: LoadFlexCoordinator = entry.runtime_data
        return coordinator
    raise refusal("not_loaded")


def _runner(call: ServiceCall) -> DeviceRunner[Any]:
    """Return the device that a call names, by its own id or by its offer's."""
    device_id, offer_id = (
        fields.text(call, field) if field in call.data else None
        for field in (ATTR_DEVICE_ID, ATTR_OFFER_ID)
    )
    runners = list(_home(call).runners.values())
    if device_id is None and offer_id is None:
        raise refusal("no_target")
    if device_id is not None:
        runners = [each for each in runners if each.device_id == device_id]
        if not runners:
            raise refusal("unknown_device", device_id=device_id)
    if offer_id is None:
        return runners[0]
    for runner in runners:
        if (offer := runner.device.state.offer) and offer.id == offer_id:
            return runner
    raise refusal("unknown_offer", offer_id=offer_id)


async def _get_offers(call: ServiceCall) -> ServiceResponse:
    wanted = fields.text(call, ATTR_FORMAT) if ATTR_FORMAT in call.data else "native"
    if wanted != "native":
        raise refusal("unknown_format", format=wanted, known="native")
    await _home(call).planning.async_wait()
    named = ATTR_DEVICE_ID in call.data
    runners = [_runner(call)] if named else _home(call).runners.values()
    return {"offers": [offer for each in runners if (offer := offer_response(each))]}


async def _set_schedule(call: ServiceCall) -> ServiceResponse:
    runner, start = _runner(call), fields.instant(call, ATTR_START)
    steps: tuple[Step, ...] = ()
    if ATTR_ENERGY in call.data and ATTR_TEMPERATURE in call.data:
        raise refusal("energy_or_temperature")
    if ATTR_ENERGY in call.data:
        steps = energy_steps(fields.numbers(call, ATTR_ENERGY))
    elif ATTR_TEMPERATURE in call.data:
        unit = call.hass.config.units.temperature_unit
        steps = tuple(
            Step(SLICE, temperature=celsius(each, unit))
            for each in fields.numbers(call, ATTR_TEMPERATURE)
        )
    with runner.acting() as now:
        schedule = runner.device.accept(
            now, Schedule(start, steps), answering=ATTR_OFFER_ID in call.data
        )
    return schedule_response(runner, schedule)


async def _reject_offer(call: ServiceCall) -> None:
    runner = _runner(call)
    with runner.acting() as now:
        runner.device.reject(now)


async def _cancel_schedule(call: ServiceCall) -> None:
    runner = _runner(call)
    with runner.acting() as now:
        runner.device.cancel_schedule(now)


async def _request_run(call: ServiceCall) -> ServiceResponse:
    runner = _runner(call)
    if not isinstance(runner.device, RemoteAppliance):
        raise refusal("no_remote_start", name=runner.name)
    given = ATTR_FINISH_BY in call.data
    finish_by = fields.instant(call, ATTR_FINISH_BY) if given else None
    with runner.acting() as now:
        runner.device.request(now, finish_by)
    await _home(call).planning.async_wait()
    return offer_response(runner) or {}


async def _get_plan(call: ServiceCall) -> ServiceResponse:
    home = _home(call)
    await home.planning.async_wait()
    return plan_response(home)


async def _set_power_limit(call: ServiceCall) -> None:
    now, limit_kw = dt_util.utcnow(), fields.number(call, ATTR_LIMIT)
    start = fields.instant(call, ATTR_START) if ATTR_START in call.data else now
    if limit_kw < 0:
        raise refusal("negative_limit")
    end = None
    if ATTR_DURATION in call.data:
        end = start + fields.duration(call, ATTR_DURATION)
        if end <= now:
            raise refusal("limit_has_passed", end=end)
    limit = PowerLimit(limit_kw=limit_kw, start=start, end=end)
    await _home(call).async_set_power_limit(limit)


async def _clear_power_limit(call: ServiceCall) -> None:
    await _home(call).async_set_power_limit(None)


async def _set_prices(call: ServiceCall) -> None:
    def read(field: str) -> Series:
        if not (rows := cv.ensure_list(call.data[field])):
            raise refusal("no_prices", field=field)
        try:
            return prices_from_rows(rows, dt_util.get_default_time_zone())
        except UnreadablePrices as error:
            raise refusal(
                error.translation_key, field=field, **error.placeholders
            ) from error

    given = cv.ensure_list(call.data.get(ATTR_EXPORT_PRICES))
    export = read(ATTR_EXPORT_PRICES) if given else None
    await _home(call).async_set_prices(read(ATTR_PRICES), export)


_ACTIONS: Final[dict[str, tuple[Any, probatio.Schema, SupportsResponse]]] = {
    "get_offers": (
        _get_offers,
        fields.schema(optional=(ATTR_DEVICE_ID, ATTR_FORMAT)),
        SupportsResponse.ONLY,
    ),
    "set_schedule": (
        _set_schedule,
        fields.schema(
            (ATTR_START,),
            optional=(ATTR_OFFER_ID, ATTR_DEVICE_ID, ATTR_ENERGY, ATTR_TEMPERATURE),
        ),
        SupportsResponse.OPTIONAL,
    ),
    "reject_offer": (
        _reject_offer,
        fields.schema((ATTR_OFFER_ID,)),
        SupportsResponse.NONE,
    ),
    "cancel_schedule": (
        _cancel_schedule,
        fields.schema((ATTR_DEVICE_ID,)),
        SupportsResponse.NONE,
    ),
    "request_run": (
        _request_run,
        fields.schema((ATTR_DEVICE_ID,), optional=(ATTR_FINISH_BY,)),
        SupportsResponse.OPTIONAL,
    ),
    "get_plan": (_get_plan, fields.schema(), SupportsResponse.ONLY),
    "set_power_limit": (
        _set_power_limit,
        fields.schema((ATTR_LIMIT,), optional=(ATTR_DURATION, ATTR_START)),
        SupportsResponse.NONE,
    ),
    "clear_power_limit": (_clear_power_limit, fields.schema(), SupportsResponse.NONE),
    "set_prices": (
        _set_prices,
        fields.schema((ATTR_PRICES,), optional=(ATTR_EXPORT_PRICES,)),
        SupportsResponse.NONE,
    ),
}


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for name, (handler, schema, response) in _ACTIONS.items():
        hass.services.async_register(DOMAIN, name, handler, schema, response)
