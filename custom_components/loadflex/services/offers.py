"""The actions on offers and schedules."""

from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from reprlib import repr as brief
from typing import Any, Final

from homeassistant.const import ATTR_DEVICE_ID, ATTR_TEMPERATURE
from homeassistant.core import ServiceCall, ServiceResponse, SupportsResponse

from ..engine.devices.appliance.sequence import SequenceAppliance
from ..engine.formats.flexoffer import Dialect, write_offer
from ..engine.model.offer import Offer, OfferPart
from ..engine.model.schedule import Schedule, Step, energy_steps
from ..engine.model.slices import SLICE
from ..feeds.flexibility import FlexibilityFeed
from ..responses import offer_response, schedule_response
from ..rights import DEVICE
from ..runners import DeviceRunner
from ..sources.readings import celsius
from ..text import refusal
from . import efi, fields
from .calls import (
    ATTR_FORMAT,
    ATTR_OFFER_ID,
    ATTR_START,
    Action,
    async_rights_of,
    home_of,
    runner_of,
)
from .profiles import MAX_PROFILES, read_latency, read_profiles

ATTR_ENERGY: Final = "energy_kwh"
ATTR_FINISH_BY: Final = "finish_by"
ATTR_LATENCY: Final = "latency"
ATTR_PART: Final = "part"
ATTR_PROFILES: Final = "profiles"

type Writer = Callable[[DeviceRunner[Any], Offer], dict[str, Any] | None]
"""States a device's open offer in a format, if the format can."""


def _flexoffer(
    dialect: Dialect, runner: DeviceRunner[Any], offer: Offer
) -> dict[str, Any] | None:
    return write_offer(offer, runner.device.state.schedule, runner.device_id, dialect)


FORMATS: Final[dict[str, Writer]] = {
    "native": lambda runner, _: offer_response(runner),
    **{str(each): partial(_flexoffer, each) for each in Dialect},
    "time_shifter": efi.time_shifter_offer,
    "efi_xml": efi.xml_offer,
}


async def _get_offers(call: ServiceCall) -> ServiceResponse:
    wanted = fields.choice(call, ATTR_FORMAT) if ATTR_FORMAT in call.data else "native"
    if wanted not in FORMATS:
        raise refusal("unknown_format", format=wanted, known=", ".join(FORMATS))
    await home_of(call).planning.async_wait()
    named, rights = ATTR_DEVICE_ID in call.data, await async_rights_of(call)
    found: defaultdict[str, list[Any]] = defaultdict(list, offers=[])
    for runner in [runner_of(call)] if named else home_of(call).runners.values():
        if not rights.may_read(runner.device_id, *DEVICE):
            continue
        if (offer := runner.device.open_offer) is None:
            if wanted == "efi_xml" and (revocation := efi.xml_revocation(runner)):
                found["revocations"].append(revocation)
        elif stated := FORMATS[wanted](runner, offer):
            found["offers"].append(stated)
        else:
            found["left_out"].append(runner.device_id)
    return dict(found)


def _part_index(call: ServiceCall, parts: tuple[OfferPart, ...]) -> int:
    """Return the part that a call names, or else the first that waits."""
    if ATTR_PART not in call.data:
        return next((index for index, part in enumerate(parts) if part.waits), 0)
    wanted = fields.as_text(ATTR_PART, call.data[ATTR_PART]).removesuffix(".0")
    numbers = [str(number) for number in range(1, len(parts) + 1)]
    for known in (numbers, [part.name and part.name.casefold() for part in parts]):
        if wanted.casefold() in known:
            return known.index(wanted.casefold())
    raise refusal("unknown_part", part=brief(wanted), count=len(parts))


def _part_schedule(call: ServiceCall, given: object, offer: Offer | None) -> Schedule:
    """Return the starts of one part, or of several in a row."""
    if ATTR_ENERGY in call.data or ATTR_TEMPERATURE in call.data:
        raise refusal("parts_take_no_values")
    values = given if isinstance(given, list) else [given]
    if not 0 < len(values) <= MAX_PROFILES:
        raise refusal("invalid_time", field=ATTR_START, value=brief(given))
    first = _part_index(call, offer.all_parts) if offer else 0
    if len(values) > 1 and offer and not offer.parts:
        raise refusal("unknown_part", part=len(values), count=1)
    return Schedule.of_parts(
        {
            index: fields.as_instant(ATTR_START, each)
            for index, each in enumerate(values, first)
        }
    )


def _whole_schedule(call: ServiceCall) -> Schedule:
    start = fields.instant(call, ATTR_START)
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
    return Schedule(start, steps)


async def _set_schedule(call: ServiceCall) -> ServiceResponse:
    runner = runner_of(call)
    start = fields.structure(ATTR_START, call.data[ATTR_START])
    if ATTR_PART in call.data or isinstance(start, list):
        schedule = _part_schedule(call, start, runner.device.state.offer)
    else:
        schedule = _whole_schedule(call)
    device, answering = runner.device, ATTR_OFFER_ID in call.data
    feed = home_of(call).feed(FlexibilityFeed)
    with runner.acting() as now:
        rest = feed.async_defer(now, device.id, schedule, answering=answering)
        schedule = rest or device.accept(now, schedule, answering=answering)
    return schedule_response(runner, schedule)


async def _reject_offer(call: ServiceCall) -> None:
    runner = runner_of(call)
    with runner.acting() as now:
        runner.device.reject(now)


async def _cancel_schedule(call: ServiceCall) -> None:
    runner = runner_of(call)
    with runner.acting() as now:
        runner.device.cancel_schedule(now)
    home_of(call).feed(FlexibilityFeed).async_forget_schedule(runner.device.id)


async def _request_run(call: ServiceCall) -> ServiceResponse:
    runner = runner_of(call)
    if not isinstance(runner.device, SequenceAppliance):
        raise refusal("no_remote_start", name=runner.name)
    given = ATTR_FINISH_BY in call.data
    finish_by = fields.instant(call, ATTR_FINISH_BY, timedelta()) if given else None
    with runner.acting() as now:
        if ATTR_PROFILES in call.data:
            parts = read_profiles(call.data[ATTR_PROFILES])
            latency = read_latency(call.data.get(ATTR_LATENCY, 0))
            runner.device.declare(now, parts, latency, finish_by)
        elif ATTR_LATENCY in call.data:
            raise refusal("missing_field", field=ATTR_PROFILES)
        else:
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
            optional=(
                ATTR_OFFER_ID,
                ATTR_DEVICE_ID,
                ATTR_PART,
                ATTR_ENERGY,
                ATTR_TEMPERATURE,
            ),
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
        fields.schema(
            (ATTR_DEVICE_ID,), optional=(ATTR_FINISH_BY, ATTR_PROFILES, ATTR_LATENCY)
        ),
        SupportsResponse.OPTIONAL,
    ),
}
