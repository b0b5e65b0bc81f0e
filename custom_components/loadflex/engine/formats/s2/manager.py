"""The resource manager of one device, for one session."""

from datetime import datetime, timedelta
from typing import Any, Final, cast
from uuid import UUID

from s2python.common import (
    Commodity,
    ControlType,
    InstructionStatus,
    PowerForecast,
    PowerMeasurement,
    ResourceManagerDetails,
    RevokeObject,
    SelectControlType,
)
from s2python.frbc import FRBCSystemDescription
from s2python.message import S2Message
from s2python.ombc import OMBCSystemDescription

from ...devices.base import Device, Role
from ...model.slices import DAY, SLICE, SLICE_HOURS, next_boundary, slice_start
from .control import Control, InvalidContentError, Outbox, Request
from .kinds import controls_of, roles_of
from .ppbc import ProfileControl, ProfileStatus
from .values import Fields, forecast_value, id_of, milliseconds, quantity_of, watts

MEASURE_EVERY: Final = timedelta(seconds=10)
_PROCESSING_DELAY: Final = timedelta(seconds=2)
_DESCRIPTIONS: Final = OMBCSystemDescription, FRBCSystemDescription, ProfileStatus
_NONE: Final = ControlType.NO_SELECTION, ControlType.NOT_CONTROLABLE


class ResourceManager:
    """Takes a manager's messages, and returns ours. Every input takes the time."""

    def __init__(self, device: Device[Any], sender: str, seed: UUID) -> None:
        self.device = device
        self.control_type = ControlType.NO_SELECTION
        self._sender = sender
        self._outbox = Outbox(seed)
        self._quantity = quantity_of(device)
        self._name: str | None = None
        self._control: Control[Any] | None = None
        self._tells_progress = True
        self._measured_at: datetime | None = None
        self._measure_at: datetime | None = None
        self._forecast_on: object = None
        self._updated_at: datetime | None = None

    @property
    def wake_at(self) -> datetime | None:
        """When `update` must be called, even if the device has not changed."""
        due = (
            self._control and self._control.wake_at,
            self._measure_at,
            self._updated_at and next_boundary(self._updated_at),
        )
        return min((each for each in due if isinstance(each, datetime)), default=None)

    @property
    def last_request(self) -> Request | None:
        """The latest instruction, and what has become of it."""
        if (last := self._outbox.last) is None:
            return None
        status = last.status.value.lower()
        return Request(last.received_at, last.asked, last.due, status, last.refusal)

    def details(self, name: str) -> ResourceManagerDetails:
        """Return the first message, after which `update` begins to speak."""
        self._name = name
        self._outbox.forget(ResourceManagerDetails)
        self._outbox.state(ResourceManagerDetails, self._details())
        return cast("ResourceManagerDetails", self._outbox.take()[-1])

    def receive(self, now: datetime, message: S2Message) -> None:
        """Take a selection, an instruction or a revocation."""
        self._catch_up(now)
        key = getattr(message, "id", None)
        if isinstance(message, SelectControlType):
            self._select(now, message.control_type)
        elif isinstance(message, RevokeObject):
            self._revoke(now, message)
        elif isinstance(key, UUID) and (known := self._outbox.known(key)):
            self._outbox.repeat(now, known)
        elif self._control:
            self._control.instruct(now, message)
        else:
            raise InvalidContentError("No control type is active")

    def omit_progress(self) -> None:
        """Tell a profile's status without its progress, which s2-python refuses."""
        self._tells_progress = False

    def update(self, now: datetime) -> list[S2Message]:
        """Do what is due, and return the messages that are."""
        if self._name is None:
            return []
        self._updated_at = now
        self._catch_up(now)
        self._outbox.state(ResourceManagerDetails, self._details())
        self._measure(now)
        self._forecast(now)
        return self._outbox.take()

    def close(self, now: datetime) -> None:
        """End what needs the manager to be there."""
        if self._control:
            self._control.close(now)
        self._control, self.control_type = None, ControlType.NO_SELECTION

    def _catch_up(self, now: datetime) -> None:
        if (due := self.device.wake_at) and due <= now:
            self.device.advance(now)
        if self._control and self.control_type not in controls_of(self.device):
            self.close(now)
        if isinstance(self._control, ProfileControl):
            self._control.tells_progress = self._tells_progress
        if self._control:
            self._control.update(now)

    def _select(self, now: datetime, control_type: ControlType) -> None:
        begin = controls_of(self.device).get(control_type)
        if begin is None and control_type not in _NONE:
            raise InvalidContentError("The control type is not available")
        if control_type is not self.control_type:
            self.close(now)
            if begin:
                self._control = begin(self._sender, self._outbox)
                self.control_type = control_type
        if self._control:
            self._outbox.forget(*_DESCRIPTIONS)
            self._control.restate()

    def _revoke(self, now: datetime, message: RevokeObject) -> None:
        instruction = self._outbox.known(message.object_id)
        if instruction is None or not message.object_type.value.endswith("Instruction"):
            raise InvalidContentError("Unknown instruction")
        control = self._control
        if instruction.is_open and control and control.withdraw(now, instruction):
            self._outbox.report(now, instruction, InstructionStatus.REVOKED)
        else:
            self._outbox.repeat(now, instruction)

    def _details(self) -> Fields:
        offer = self.device.state.offer
        delay = max(_PROCESSING_DELAY, offer.latency if offer else timedelta())
        return {
            "resource_id": id_of(self.device.id),
            "name": self._name,
            "manufacturer": "LoadFlex",
            "roles": [
                {"role": role, "commodity": Commodity.ELECTRICITY}
                for role in roles_of(self.device)
            ],
            "instruction_processing_delay": milliseconds(delay),
            "available_control_types": list(controls_of(self.device)),
            "provides_forecast": True,
            "provides_power_measurement_types": [self._quantity],
        }

    def _measure(self, now: datetime) -> None:
        last, self._measure_at = self._measured_at, None
        if last and last <= now < last + MEASURE_EVERY:
            self._measure_at = last + MEASURE_EVERY
            return
        # Without a sensor its power is an estimate, and no measurement.
        if self.device.power_kw is None or (power_kw := self.device.drawn_kw) is None:
            return
        values = [{"commodity_quantity": self._quantity, "value": watts(power_kw)}]
        if self._outbox.state(
            PowerMeasurement, {"values": values}, measurement_timestamp=now
        ):
            self._measured_at = now

    def _forecast(self, now: datetime) -> None:
        device, start = self.device, slice_start(now)
        plans = device.state.schedule, device.plan_in_force
        basis = start, device.status, device.next_start, plans
        if basis == self._forecast_on:
            return
        self._forecast_on = basis
        expected, count = device.expected, DAY // SLICE
        if expected is None and device.role is Role.STORAGE:
            return  # it follows the home, which is not known yet
        energies = expected.energy_by_slice(start, count) if expected else [0.0] * count
        elements: list[Fields] = []
        for energy in energies:
            values = [forecast_value(self._quantity, energy / SLICE_HOURS)]
            if not elements or elements[-1]["power_values"] != values:
                elements.append({"duration": 0, "power_values": values})
            elements[-1]["duration"] += milliseconds(SLICE)
        self._outbox.state(PowerForecast, {"start_time": start, "elements": elements})
