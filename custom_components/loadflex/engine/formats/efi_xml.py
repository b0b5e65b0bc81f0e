"""EFI 2.0's Shiftable messages, as XML."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
import re
from reprlib import repr as brief
from typing import Final
from xml.etree.ElementTree import Element, ParseError, SubElement, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ..model.appliance_type import ApplianceType
from ..model.errors import RefusedError
from ..model.offer import Offer, OfferPart
from .native import local_time
from .time_shifter import (
    Instruction,
    InstructionStatus,
    ReadTime,
    elements,
    iso_duration,
    read_index,
    read_starts,
    update_id,
    window,
)

NAMESPACE: Final = "http://www.flexiblepower.org/efi-2"
MAX_BYTES: Final = 16 * 1024
"""Several times the largest instruction, and parsed in a few milliseconds."""

DEVICE_CLASSES: Final = {
    ApplianceType.WASHING_MACHINE: "Washing Machine",
    ApplianceType.DISHWASHER: "Dishwasher",
    ApplianceType.TUMBLE_DRYER: "Clothes Dryer",
    ApplianceType.WASHER_DRYER: "Combo Washer Dryer",
}

_VERSION: Final = "2.0"
_OWN: Final = f"{{{NAMESPACE}}}"
_IDENTIFIER: Final = re.compile(r"[a-zA-Z0-9\-_:]{2,64}")
_NOT_IN_XML: Final = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Each bound of the two probability ranges, in standard deviations from the mean.
_RANGES: Final = {
    "the95PPRLower": -1.96,
    "the68PPRLower": -1.0,
    "expected": 0.0,
    "the68PPRUpper": 1.0,
    "the95PPRUpper": 1.96,
}


@dataclass(frozen=True, slots=True)
class Revocation:
    """A manager takes an instruction back."""

    resource_id: str
    id: str


@dataclass(frozen=True, slots=True)
class Writer:
    """Writes one resource's messages at one moment."""

    resource_id: str
    now: datetime
    zone: tzinfo

    def registration(self, offer: Offer, device_class: str, label: str) -> str:
        """Return a ShiftableRegistration."""
        root = self._root("ShiftableRegistration")
        _add(root, "instructionProcessingDelay", iso_duration(offer.latency))
        description = _add(root, "deviceDescription")
        _add(description, "deviceClass", device_class)
        _add(description, "label", label)
        _add(_add(root, "supportedCommodities"), "commodityType", "ELECTRICITY")
        return _text(root)

    def update(self, offer: Offer) -> str:
        """Return a ShiftableUpdate."""
        root, valid = self._root("ShiftableUpdate"), window(offer)
        _add(root, "flexibilityUpdateId", update_id(offer))
        _add(root, "validFrom", local_time(valid.start, self.zone))
        _add(root, "endBefore", local_time(valid.end, self.zone))
        profiles = _add(root, "sequentialProfiles")
        for index, part in enumerate(offer.all_parts):
            profile = _add(profiles, "sequentialProfile", sequenceNr=index)
            _add(profile, "maxIntervalBefore", iso_duration(part.max_gap))
            choices = _add(profile, "sequentialProfileAlternatives")
            _add_power(
                _add(choices, "sequentialProfileAlternative", alternativeNr=0), part
            )
        return _text(root)

    def status(
        self, instruction_id: str, status: InstructionStatus, why: str | None
    ) -> str:
        """Return an InstructionStatusUpdate."""
        root = self._root("InstructionStatusUpdate")
        _add(root, "instructionId", instruction_id)
        _add(root, "status", status)
        if why:
            _add(root, "debugInformation", why)
        return _text(root)

    def revocation(self) -> str:
        """Return a FlexibilityRevoke."""
        return _text(self._root("FlexibilityRevoke"))

    def _root(self, name: str) -> Element:
        root = Element(
            f"efi:{name}", {"xmlns:efi": NAMESPACE, "efi:efiVersion": _VERSION}
        )
        header = _add(root, "header")
        _add(header, "efiResourceId", self.resource_id)
        _add(header, "timestamp", local_time(self.now, self.zone))
        return root


def read_message(text: str, read_time: ReadTime) -> Instruction | Revocation:
    """Return what a manager asks for, or refuse the message and say why."""
    root = _parsed(text)
    if root.tag not in (f"{_OWN}ShiftableInstruction", f"{_OWN}InstructionRevoke"):
        if not root.tag.startswith(_OWN):
            raise RefusedError("efi_other_namespace", namespace=NAMESPACE)
        raise RefusedError("efi_not_taken", found=root.tag.removeprefix(_OWN)[:64])
    if (version := root.get(f"{_OWN}efiVersion")) != _VERSION:
        raise _not_one_of("efi:efiVersion", version, _VERSION)
    resource_id = _identifier(_child(root, "header"), "efiResourceId")
    instruction_id = _identifier(root, "instructionId")
    if root.tag == f"{_OWN}InstructionRevoke":
        return Revocation(resource_id, instruction_id)
    entries = _child(root, "sequentialProfileInstructions").findall(
        f"{_OWN}sequentialProfileInstruction"
    )
    for entry in entries:
        if number := read_index(_value(entry, "alternativeNr"), "alternativeNr"):
            raise _not_one_of("alternativeNr", number, "0")
    starts = read_starts(
        ((_value(x, "sequenceNr"), _value(x, "startTime")) for x in entries), read_time
    )
    update = _identifier(root, "flexibilityUpdateId")
    return Instruction(update, starts, resource_id, instruction_id)


def _parsed(text: str) -> Element:
    if (size := len(text.encode(errors="replace"))) > MAX_BYTES:
        raise RefusedError("message_too_large", found=size, limit=MAX_BYTES)
    try:
        root: Element = fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise RefusedError("efi_has_doctype") from None
    except (ParseError, ValueError) as error:
        raise RefusedError("efi_not_xml", error=str(error)) from None
    return root


def _child(parent: Element, name: str) -> Element:
    if (found := parent.find(_OWN + name)) is None:
        raise RefusedError("message_missing_field", field=name)
    return found


def _value(parent: Element, name: str) -> str:
    return (_child(parent, name).text or "").strip()


def _identifier(parent: Element, name: str) -> str:
    if not _IDENTIFIER.fullmatch(value := _value(parent, name)):
        raise _not_one_of(name, value, "2 to 64 of a-z A-Z 0-9 - _ :")
    return value


def _not_one_of(field: str, value: object, known: str) -> RefusedError:
    return RefusedError(
        "message_not_one_of", field=field, value=brief(value), known=known
    )


def _add_power(parent: Element, part: OfferPart) -> None:
    unsure = any(each.spread_kwh for each in part.slices)
    profile = _add(
        parent, "electricityProbabilityProfile" if unsure else "electricityProfile"
    )
    for duration, watts, deviation in elements(part):
        if not unsure:
            _add(profile, "element", duration=iso_duration(duration), power=watts)
            continue
        ranges = {
            name: round(max(watts + times * deviation, min(watts, 0.0)), 1)
            for name, times in _RANGES.items()
        }
        _add(profile, "powerElement", "", duration=iso_duration(duration), **ranges)


def _add(parent: Element, name: str, text: str = "", **attributes: object) -> Element:
    qualified = {f"efi:{key}": str(value) for key, value in attributes.items()}
    child = SubElement(parent, f"efi:{name}", qualified)
    child.text = _NOT_IN_XML.sub("\ufffd", text)
    return child


def _text(root: Element) -> str:
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode")
