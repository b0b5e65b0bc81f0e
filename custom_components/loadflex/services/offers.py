"""The actions on offers and schedules."""

from typing import Final

from homeassistant.const import ATTR_DEVICE_ID, ATTR_TEMPERATURE
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse

from .. import fields
from ..engine.devices.appliance import RemoteAppliance
from ..engine.grid import SLICE
from ..engine.schedule import Schedule, Step, energy_steps
from ..responses import offer_response, schedule_response
from ..sources.readings import celsius
from ..text import refusal
from .calls import ATTR_FORMAT, ATTR_OFFER_ID, ATTR_START, Action, home_of, runner_of

ATTR_ENERGY: Final = "energy_kwh"
ATTR_FINISH_BY: Final = "finish_by"


async def _get_offers(call: ServiceCall) -> ServiceResponse:
    wanted = fields.text(call, ATTR_FORMAT) if ATTR_FORMAT in call.data else "native"
    if wanted != "native":
        raise refusal("unknown_format", format=wanted, known="native")
    await home_of(call).planning.async_wait()
    named = ATTR_DEVICE_ID in call.data
    runners = [runner_of(call)] if named else home_of(call).runners.values()
    return {"offers": [offer for each in runners if (offer := offer_response(each))]}


async def _set_schedule(call: ServiceCall) -> ServiceResponse:
    runner, start = runner_of(call), fields.instant(call, ATTR_START)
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
    runner = runner_of(call)
    with runner.acting() as now:
        runner.device.reject(now)


async def _cancel_schedule(call: ServiceCall) -> None:
    runner = runner_of(call)
    with runner.acting() as now:
        runner.device.cancel_schedule(now)


async def _request_run(call: ServiceCall) -> ServiceResponse:
    runner = runner_of(call)
    if not isinstance(runner.device, RemoteAppliance):
        raise refusal("no_remote_start", name=runner.name)
    given = ATTR_FINISH_BY in call.data
    finish_by = fields.instant(call, ATTR_FINISH_BY) if given else None
    with runner.acting() as now:
        runner.device.request(now, finish_by)
    await home_of(call).planning.async_wait()
    return offer_response(runner) or {}


ACTIONS: Final = {
    "get_offers": Action(
        _get_offers,
        fields.schema(optional=(ATTR_DEVICE_ID, ATTR_FORMAT)),
        SupportsResponse.ONLY,
    ),
    "set_schedule": Action(
        _set_schedule,
        fields.schema(
            (ATTR_START,),
            optional=(ATTR_OFFER_ID, ATTR_DEVICE_ID, ATTR_ENERGY, ATTR_TEMPERATURE),
        ),
        SupportsResponse.OPTIONAL,
    ),
    "reject_offer": Action(
        _reject_offer,
        fields.schema((ATTR_OFFER_ID,)),
    ),
    "cancel_schedule": Action(
        _cancel_schedule,
        fields.schema((ATTR_DEVICE_ID,)),
    ),
    "request_run": Action(
        _request_run,
        fields.schema((ATTR_DEVICE_ID,), optional=(ATTR_FINISH_BY,)),
        SupportsResponse.OPTIONAL,
    ),
}
