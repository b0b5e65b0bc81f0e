"""EFI's two formats, as `get_offers` gives them and `receive_message` takes them."""

from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any, Final

from homeassistant.exceptions import ServiceValidationError
from homeassistant.util import dt as dt_util
from homeassistant.util.json import JsonObjectType

from ..coordinator import LoadFlexCoordinator
from ..engine.devices.appliance.job import JobDevice
from ..engine.devices.appliance.sequence import SequenceAppliance
from ..engine.devices.charger import Charger
from ..engine.formats import efi_xml, time_shifter
from ..engine.formats.time_shifter import Instruction, InstructionStatus
from ..engine.model.offer import Offer, OfferState
from ..engine.model.schedule import Schedule
from ..runners import DeviceRunner
from ..text import refusal
from .calls import start_of

_start: Final = partial(start_of, field="startTime")
_VOID: Final = OfferState.CANCELLED, OfferState.EXPIRED, OfferState.REJECTED


def time_shifter_offer(
    runner: DeviceRunner[Any], offer: Offer
) -> dict[str, Any] | None:
    """Return a device's registration and update, if its offer is a time shifter's."""
    if not _is_shiftable(runner, offer):
        return None
    header = runner.device_id, _now(), runner.device.zone
    return {
        "device_id": runner.device_id,
        "registration": time_shifter.write_registration(*header),
        "update": time_shifter.write_update(offer, *header),
    }


def xml_offer(runner: DeviceRunner[Any], offer: Offer) -> dict[str, Any] | None:
    """Return a device's registration and update, if its offer is a Shiftable's."""
    if not _is_shiftable(runner, offer):
        return None
    device, writer = runner.device, _writer(runner.device_id)
    kind = "Electrical Vehicle"
    if isinstance(device, JobDevice):
        kind = efi_xml.DEVICE_CLASSES.get(device.machine, "Miscellaneous")
    return {
        "device_id": runner.device_id,
        "registration": writer.registration(offer, kind, runner.name),
        "update": writer.update(offer),
    }


def xml_revocation(runner: DeviceRunner[Any]) -> dict[str, Any] | None:
    """Return what voids a device's last update, if that was never carried out."""
    offer = runner.device.state.offer
    if not (offer and offer.state in _VOID and _is_shiftable(runner, offer)):
        return None
    revocation = _writer(runner.device_id).revocation()
    return {"device_id": runner.device_id, "revocation": revocation}


async def async_receive_allocation(
    home: LoadFlexCoordinator, given: Mapping[Any, Any] | str
) -> JsonObjectType:
    """Follow a TimeShifterAllocation, and return its status."""
    instruction = time_shifter.read_allocation(given, _start)
    return {"controlSpaceUpdateId": instruction.update_id} | _reply(
        *_outcome(home, instruction)
    )


async def async_receive_xml(
    home: LoadFlexCoordinator, given: Mapping[Any, Any] | str
) -> JsonObjectType:
    """Follow an instruction or its revocation, and return its status."""
    if not isinstance(given, str):
        raise refusal("efi_is_text")
    message = efi_xml.read_message(given, _start)
    status, error = _outcome(home, message)
    update = _writer(message.resource_id or "").status(
        message.id or "", status, str(error) if error else None
    )
    return _reply(status, error) | {"message": update}


def _outcome(
    home: LoadFlexCoordinator, message: Instruction | efi_xml.Revocation
) -> tuple[InstructionStatus, ServiceValidationError | None]:
    runners = [
        each
        for each in home.runners.values()
        if message.resource_id in (None, each.device_id)
    ]
    try:
        if message.resource_id is not None and not runners:
            raise refusal("unknown_device", device_id=message.resource_id)
        sender = message.id and f"efi:{message.id}"
        if sender and (progress := _progress(runners[0], sender, message)):
            return progress, None
        if isinstance(message, Instruction):
            _allocate(runners, message, sender)
            return InstructionStatus.ACCEPTED, None
        _revoke(runners[0], message.id, f"efi:{message.id}")
    except ServiceValidationError as error:
        return InstructionStatus.REJECTED, error
    return InstructionStatus.ABORTED, None


def _progress(
    runner: DeviceRunner[Any], sender: str, message: Instruction | efi_xml.Revocation
) -> InstructionStatus | None:
    """Return how far an instruction has come, if it is too late to change it."""
    offer, schedule = runner.device.state.offer, runner.device.state.schedule
    if offer is None:
        return None
    states = {each.state for each in offer.parts if each.sender == sender}
    if not offer.parts and schedule and schedule.sender == sender:
        states = {offer.state}
    if isinstance(message, Instruction):
        if message.offer_id != offer.id:
            return None
    elif OfferState.ASSIGNED in states:
        return None
    if states == {OfferState.DONE}:
        return InstructionStatus.SUCCEEDED
    begun = states & {OfferState.RUNNING, OfferState.DONE}
    return InstructionStatus.STARTED if begun else None


def _allocate(
    runners: list[DeviceRunner[Any]], instruction: Instruction, sender: str | None
) -> None:
    for runner in runners:
        offer = runner.device.state.offer
        if (
            offer
            and _is_shiftable(runner, offer)
            and time_shifter.update_id(offer) == instruction.update_id
        ):
            with runner.acting() as now:
                schedule = Schedule.of_parts(instruction.starts, sender)
                runner.device.accept(now, schedule, answering=True)
            return
    raise refusal("stale_update", update_id=instruction.update_id)


def _revoke(runner: DeviceRunner[Any], instruction_id: str, sender: str) -> None:
    device = runner.device
    schedule, offer = device.state.schedule, device.open_offer
    with runner.acting() as now:
        if isinstance(device, SequenceAppliance) and device.declared:
            if device.revoke(now, sender):
                return
        elif offer and schedule and schedule.sender == sender:
            device.cancel_schedule(now)
            return
    raise refusal("unknown_instruction", instruction_id=instruction_id)


def _reply(
    status: InstructionStatus, error: ServiceValidationError | None
) -> JsonObjectType:
    if error is None:
        return {"status": str(status)}
    return {"status": str(status), "reason": error.translation_key, "error": str(error)}


def _is_shiftable(runner: DeviceRunner[Any], offer: Offer) -> bool:
    moves_whole = isinstance(runner.device, JobDevice | Charger)
    return moves_whole and time_shifter.is_shiftable(offer)


def _writer(resource_id: str) -> efi_xml.Writer:
    return efi_xml.Writer(resource_id, _now(), dt_util.get_default_time_zone())


def _now() -> datetime:
    return dt_util.utcnow().replace(microsecond=0)
