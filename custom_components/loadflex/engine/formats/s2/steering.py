"""Carries out open-ended S2 instructions as schedules that are renewed."""

from abc import abstractmethod
from datetime import datetime, timedelta
from itertools import permutations
from typing import Any, Final, override
from uuid import UUID

from s2python.common import InstructionStatus

from ...devices.rank import DELAYED, FULFILLED, Rank, may_replace
from ...devices.steered import SteeredDevice
from ...model.errors import RefusedError
from ...model.schedule import Schedule
from ...model.slices import EPOCH, HOUR, MINUTE, slice_start
from ...model.status import Reason, Status
from .control import Control, Instruction, InvalidContentError, Outbox, longest
from .modes import Modes, Powers, Setting, Stay
from .values import Fields, id_of, milliseconds, rounded, span, watts

HORIZON: Final = 2 * HOUR
"""The longest booking, which limits how long one outlasts a crash."""
RENEW_BEFORE: Final = MINUTE / 2
_NO_ROOM_LEFT: Final = frozenset(
    {"battery_above_top", "battery_below_reserve", "charge_below_minimum"}
)


class Steering[ModesT: Modes[Any]](Control[SteeredDevice[Any]]):
    """Keeps the current instruction in force for as long as the device allows."""

    def __init__(self, modes: ModesT, sender: str, outbox: Outbox) -> None:
        super().__init__(modes.device, sender, outbox)
        self.modes = modes
        self._queue: list[tuple[Instruction, Setting]] = []
        self._standing: tuple[Instruction, Setting] | None = None
        self._booked: Schedule | None = None
        self._renew_at: datetime | None = None
        self._active: str | None = None
        self._transition: Fields = {}
        self._described_on: object = None

    @abstractmethod
    def _tell(self, now: datetime) -> None:
        """Say what has changed in the description and the statuses."""

    @property
    @override
    def wake_at(self) -> datetime | None:
        due = [self._renew_at, self._queue[0][0].due if self._queue else None]
        return min(filter(None, due), default=None)

    def _take(
        self, now: datetime, key: UUID, time: datetime, mode_id: UUID, factor: float
    ) -> None:
        powers = self.modes.powers()
        mode = next((each for each in powers if self._id(each) == str(mode_id)), None)
        if mode is None:
            raise InvalidContentError("Unknown operation mode")
        if not 0 <= factor <= 1:
            raise InvalidContentError("The operation mode factor is not from 0 to 1")
        asked, (low_kw, high_kw) = mode, powers[mode]
        if low_kw != high_kw:
            asked = f"{mode} {abs(powers[mode].at(factor)):.1f} kW"
        instruction = self.outbox.enter(now, key, time, asked)
        if instruction.status is not InstructionStatus.NEW:
            return
        setting = Setting(mode, factor if low_kw != high_kw else 1.0)
        if instruction.due == now:
            self._begin(now, instruction, setting)
        else:
            self._queue.append((instruction, setting))
            self._queue.sort(key=lambda each: each[0].due)
            self.outbox.report(now, instruction, InstructionStatus.ACCEPTED)

    @override
    def withdraw(self, now: datetime, instruction: Instruction) -> bool:
        self._queue = [each for each in self._queue if each[0] is not instruction]
        if self._standing and self._standing[0] is instruction:
            self._give_back(now)
        return True

    @override
    def restate(self) -> None:
        self._described_on = None

    @override
    def close(self, now: datetime) -> None:
        for instruction, _ in filter(None, (self._standing, *self._queue)):
            self.outbox.fail(now, instruction)
        self._queue = []
        self._give_back(now)

    @override
    def update(self, now: datetime) -> None:
        while self._queue and self._queue[0][0].due <= now:
            instruction, setting = self._queue.pop(0)
            if self._queue and self._queue[0][0].due <= now:
                self.outbox.fail(now, instruction)  # overtaken before it began
            else:
                self._begin(now, instruction, setting)
        if self._standing:
            self._keep(now, *self._standing)
        elif self._is_ours:
            self._give_back(now)  # left by a session that is gone
        active = self.modes.active().mode
        if self._active and active != self._active:
            self._transition = {
                "previous_operation_mode_id": self._id(self._active),
                "transition_timestamp": now,
            }
        self._active = active
        self._tell(now)

    def _begin(self, now: datetime, instruction: Instruction, setting: Setting) -> None:
        device, outbox = self.device, self.outbox
        free = device.status is not Status.OVERRIDDEN and not device.hands_off
        free &= may_replace(Rank.DIRECT, device.state.schedule)
        booked = free and self._book(now, setting)
        # No schedule is needed if it is already in that mode, like a full car idling.
        if not (booked or (free and self._does(setting))):
            outbox.fail(now, instruction, self._refusal(now, setting))
            return
        if self._standing:
            outbox.finish(now, self._standing[0])
        if not booked:
            self._give_back(now)
        self._standing = instruction, setting
        outbox.report(now, instruction, InstructionStatus.ACCEPTED)

    def _keep(self, now: datetime, instruction: Instruction, setting: Setting) -> None:
        device, outbox = self.device, self.outbox
        taken_over = not may_replace(Rank.YIELDING, device.state.schedule, self.sender)
        overruled = device.status is Status.OVERRIDDEN or device.hands_off
        # A booking that ends early was cancelled by a person, or is fulfilled.
        dropped = bool(self._booked and now < self._booked.end and not self._is_ours)
        if not (taken_over or overruled or dropped):
            due = self._renew_at is None or now >= self._renew_at
            due |= not self._is_ours and self.modes.active().mode != setting.mode
            if due and not self._book(now, setting):
                end = self._booked.end if self._booked else now
                self._renew_at = end if end > now else now + MINUTE
            told = self._is_ours and device.reason is Reason.OUTSIDE_SCHEDULE
            if told or self.modes.active().mode == setting.mode:
                outbox.report(now, instruction, InstructionStatus.STARTED)
                return
            if self._is_ours and device.reason in DELAYED:
                return
        refusal = self._refusal(now, setting)
        full = device.reason in FULFILLED or (refusal and refusal.code in _NO_ROOM_LEFT)
        if full and not (taken_over or overruled):
            outbox.finish(now, instruction)
        else:
            outbox.fail(now, instruction, refusal)
        self._give_back(now)

    def _does(self, setting: Setting) -> bool:
        active = self.modes.active()
        return active.mode == setting.mode and abs(active.factor - setting.factor) < 0.1  # noqa: PLR2004

    def _schedule(self, now: datetime, setting: Setting, length: timedelta) -> Schedule:
        return Schedule(now, (self.modes.step(setting, length),), sender=self.sender)

    def _book(self, now: datetime, setting: Setting) -> bool:
        """Book a setting for as long as is allowed, and return whether it could be."""
        modes, length = self.modes, None
        self.device.advance(now)  # or else it is judged as it was at its last reading
        if setting.mode in modes.powers():
            length = longest(
                lambda each: modes.allows(now, self._schedule(now, setting, each)),
                modes.shortest(now, setting.mode),
                HORIZON,
            )
        if length:
            self._booked = self.device.accept(now, self._schedule(now, setting, length))
            self._renew_at = self._booked.end - RENEW_BEFORE
        return length is not None

    def _refusal(self, now: datetime, setting: Setting) -> RefusedError | None:
        """Return the limit that stands in a setting's way, if the device names one."""
        if setting.mode not in self.modes.powers():
            return None
        self.device.advance(now)
        schedule = self._schedule(now, setting, self.modes.shortest(now, setting.mode))
        if not self.device.allows(now, schedule):
            try:
                self.device.accept(now, schedule)
            except RefusedError as refusal:
                return refusal
        return None

    def _give_back(self, now: datetime) -> None:
        self._standing = self._booked = self._renew_at = None
        if self._is_ours:
            self.device.cancel_schedule(now)

    def _id(self, *names: str) -> str:
        return id_of(self.device.id, *names)

    def _may_have_changed(self, now: datetime, *basis: object) -> bool:
        """Return whether to describe it again. Learned values wait a slice."""
        powers = self.modes.powers()
        coarse = {mode: f"{each.high_kw:.0e}" for mode, each in powers.items()}
        on = slice_start(now), self.device.state.limits, coarse, basis
        changed, self._described_on = on != self._described_on, on
        return changed

    def _power_ranges(self, powers: Powers) -> list[Fields]:
        low, high = (watts(rounded(each)) for each in powers)
        return [span(low, high) | {"commodity_quantity": self.quantity}]

    def _mode(self, mode: str, **fields: object) -> Fields:
        return {
            "id": self._id(mode),
            "diagnostic_label": mode,
            "abnormal_condition_only": False,
            **fields,
        }

    def _transitions(self, stays: list[Stay]) -> Fields:
        """Return the transitions, and timers that keep it in a mode once entered."""

        def timers(mode: str) -> list[str]:
            return [self._id(each.label) for each in stays if each.mode == mode]

        return {
            "transitions": [
                {
                    "id": self._id(before, after),
                    "from": self._id(before),
                    "to": self._id(after),
                    "start_timers": timers(after),
                    "blocking_timers": timers(before),
                    "abnormal_condition_only": False,
                }
                for before, after in permutations(self.modes.powers(), 2)
            ],
            "timers": [
                {
                    "id": self._id(each.label),
                    "diagnostic_label": each.label,
                    "duration": milliseconds(each.duration),
                }
                for each in stays
            ],
        }

    def _status(self) -> Fields:
        mode, factor = self.modes.active()
        return {
            "active_operation_mode_id": self._id(mode),
            "operation_mode_factor": factor,
            **self._transition,
        }

    def _timer_status(self, stay: Stay) -> Fields:
        return {"timer_id": self._id(stay.label), "finished_at": stay.ends or EPOCH}
