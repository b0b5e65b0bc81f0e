"""What the control types share: the messages that are due, and instructions' fates."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Final, NamedTuple, cast
from uuid import UUID

from s2python.common import InstructionStatus, InstructionStatusUpdate
from s2python.message import S2Message
from s2python.validate_values_mixin import S2MessageComponent

from ...devices.base import Device
from ...devices.steered import FURTHEST_END
from ...model.errors import RefusedError
from ...model.slices import MINUTE
from .values import Fields, id_of, quantity_of

MOST_QUEUED: Final = 200
REMEMBERED: Final = 256
CLOCK_SKEW: Final = timedelta(seconds=2)
"""A manager's "now" may be this far ahead of ours."""
_OPEN: Final = InstructionStatus.ACCEPTED, InstructionStatus.STARTED


class InvalidContentError(Exception):
    """A message is well formed but makes no sense here, and has changed nothing."""


class Request(NamedTuple):
    """What a manager asked for, and what has become of it."""

    at: datetime
    asked: str
    execution_time: datetime
    status: str
    refusal: RefusedError | None


@dataclass(eq=False)
class Instruction:
    """A manager's instruction. A time that had passed is the time of its arrival."""

    id: UUID
    received_at: datetime
    due: datetime
    asked: str
    status: InstructionStatus = InstructionStatus.NEW
    refusal: RefusedError | None = None

    @property
    def is_open(self) -> bool:
        """Whether it was accepted and has not ended."""
        return self.status in _OPEN


class Outbox:
    """The messages of one session that are due, and what was said before."""

    def __init__(self, seed: UUID) -> None:
        self.seed = seed
        self.last: Instruction | None = None
        self._count = 0
        self._due: list[S2Message] = []
        self._said: dict[tuple[type, str], Fields] = {}
        self._instructions: dict[UUID, Instruction] = {}

    def new_id(self) -> str:
        """Return an id that no session has used."""
        self._count += 1
        return id_of(self.seed, self._count)

    def send(self, model: type[S2MessageComponent], fields: Fields) -> None:
        """Queue a message."""
        message = model.model_validate({"message_id": self.new_id(), **fields})
        self._due.append(cast("S2Message", message))

    def state(
        self,
        model: type[S2MessageComponent],
        fields: Fields,
        of: str = "",
        **stamps: object,
    ) -> bool:
        """Queue a message unless only its stamps are news, and say whether it was."""
        if self._said.get((model, of)) == fields:
            return False
        self._said[model, of] = fields
        self.send(model, fields | stamps)
        return True

    def forget(self, *models: type) -> None:
        """Have all of some kinds of message said again."""
        self._said = {k: v for k, v in self._said.items() if k[0] not in models}

    def take(self) -> list[S2Message]:
        """Return what is due, once."""
        due, self._due = self._due, []
        return due

    def known(self, instruction_id: UUID) -> Instruction | None:
        """Return an instruction that is open, or one of the last that ended."""
        return self._instructions.get(instruction_id)

    def enter(
        self, now: datetime, instruction_id: UUID, time: datetime, asked: str
    ) -> Instruction:
        """Return a new instruction, which is rejected if it lies too far ahead."""
        limit = now + FURTHEST_END
        due = now if time <= now + CLOCK_SKEW else min(time, limit).astimezone(UTC)
        known = self._instructions
        if len(known) >= REMEMBERED + MOST_QUEUED:
            del known[next(key for key, each in known.items() if not each.is_open)]
        self.last = known[instruction_id] = Instruction(instruction_id, now, due, asked)
        if time > limit:
            self.fail(now, self.last, RefusedError("end_too_late", limit=limit))
        elif due > now and sum(each.is_open for each in known.values()) >= MOST_QUEUED:
            self.fail(now, self.last)
        return self.last

    def report(
        self, now: datetime, instruction: Instruction, status: InstructionStatus
    ) -> None:
        """Move an instruction on, unless it has ended or is there already."""
        new = instruction.status is InstructionStatus.NEW
        if (new or instruction.is_open) and status is not instruction.status:
            instruction.status = status
            self.repeat(now, instruction)

    def fail(
        self,
        now: datetime,
        instruction: Instruction,
        refusal: RefusedError | None = None,
    ) -> None:
        """Reject an instruction, or abort it if it was accepted."""
        instruction.refusal = refusal or instruction.refusal
        status = InstructionStatus.ABORTED
        if instruction.status is InstructionStatus.NEW:
            status = InstructionStatus.REJECTED
        self.report(now, instruction, status)

    def finish(self, now: datetime, instruction: Instruction) -> None:
        """End one that has had its time: as a success, if it ever took effect."""
        if instruction.status is InstructionStatus.STARTED:
            self.report(now, instruction, InstructionStatus.SUCCEEDED)
        else:
            self.fail(now, instruction)

    def repeat(self, now: datetime, instruction: Instruction) -> None:
        """Say where an instruction stands."""
        self.send(
            InstructionStatusUpdate,
            {
                "instruction_id": instruction.id,
                "status_type": instruction.status,
                "timestamp": now,
            },
        )


class Control[DeviceT: Device[Any]](ABC):
    """One control type of one device, from its selection until another's."""

    def __init__(self, device: DeviceT, sender: str, outbox: Outbox) -> None:
        self.device = device
        self.sender = sender
        self.outbox = outbox
        self.quantity = quantity_of(device)

    @property
    @abstractmethod
    def wake_at(self) -> datetime | None:
        """When `update` must be called, even if the device has not changed."""

    @abstractmethod
    def instruct(self, now: datetime, message: S2Message) -> None:
        """Take a new instruction, or raise `InvalidContentError`."""

    @abstractmethod
    def withdraw(self, now: datetime, instruction: Instruction) -> bool:
        """Undo an open instruction, and return whether that could be done."""

    @abstractmethod
    def update(self, now: datetime) -> None:
        """Do what is due, and say what has changed."""

    @abstractmethod
    def restate(self) -> None:
        """Describe the device again at the next update."""

    @abstractmethod
    def close(self, now: datetime) -> None:
        """End what needs the manager to be there."""

    @property
    def _is_ours(self) -> bool:
        """Whether the device's outside schedule came from this manager."""
        return self.device.follows(self.sender)


def longest(
    allowed: Callable[[timedelta], bool], least: timedelta, most: timedelta
) -> timedelta | None:
    """Return the longest allowed length to a second, or None if the least is not."""
    if not allowed(least):
        return None
    if most <= least or allowed(most):
        return max(least, most)
    second = MINUTE / 60
    while most - least > second:
        middle = least + max((most - least) // second // 2, 1) * second
        least, most = (middle, most) if allowed(middle) else (least, middle)
    return least
