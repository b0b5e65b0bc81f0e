"""Power profile based control: the manager picks the start of a run."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Final, override

from s2python.common import Duration, InstructionStatus, RevokableObjects, RevokeObject
from s2python.generated.gen_s2 import PPBCPowerSequenceStatus as Stage
from s2python.message import S2Message
from s2python.ppbc import (
    PPBCEndInterruptionInstruction,
    PPBCPowerProfileDefinition,
    PPBCPowerProfileStatus,
    PPBCPowerSequenceContainerStatus,
    PPBCScheduleInstruction,
    PPBCStartInterruptionInstruction,
)

from ...devices.base import Device
from ...model.errors import RefusedError
from ...model.offer import Offer, OfferPart, OfferState
from ...model.schedule import Schedule
from ...model.sequence import length_of
from ...model.slices import HOUR, MINUTE, SLICE
from ...model.status import Reason, Status
from .control import Control, Instruction, InvalidContentError, longest
from .runs import parts_of, run_of, soonest_start, starts_of
from .values import Fields, forecast_value, id_of, milliseconds

_MOST_ELEMENTS: Final = 288
_STANDING_STILL: Final = frozenset(
    {Status.INTERRUPTED, Status.NEEDS_START, Status.SCHEDULED, Status.WAITING}
)
_ASKED: Final = {
    PPBCScheduleInstruction: "start",
    PPBCStartInterruptionInstruction: "pause",
    PPBCEndInterruptionInstruction: "resume",
}


class _ContainerStatus(PPBCPowerSequenceContainerStatus):
    # s2-python 0.11 takes the progress for a UUID, where the schema has a duration.
    progress: Duration | None = None


class ProfileStatus(PPBCPowerProfileStatus):
    """A profile's status that can tell its progress."""

    sequence_container_status: list[_ContainerStatus]  # type: ignore[assignment]


@dataclass
class _Profile:
    """A definition that the manager holds. Its parts go by their indexes."""

    id: str
    offer: Offer
    definition: Fields
    starts: dict[int, Instruction] = field(default_factory=dict)
    began: dict[int, datetime] = field(default_factory=dict)
    stages: dict[int, Stage] = field(default_factory=dict)
    pauses: list[Instruction] = field(default_factory=list)
    resumes: list[Instruction] = field(default_factory=list)


def _ids(profile_id: str, index: int) -> tuple[str, str, str]:
    """Return the ids of a profile, and of a part's container and sequence."""
    return (
        profile_id,
        id_of(profile_id, index, "container"),
        id_of(profile_id, index, "sequence"),
    )


class ProfileControl(Control[Device[Any]]):
    """Defines a profile for each offer, and follows it to the end of its run."""

    tells_progress = True
    _profile: _Profile | None = None
    _restates = False

    @property
    @override
    def wake_at(self) -> datetime | None:
        resumes = self._profile.resumes if self._profile else ()
        return min((each.due for each in resumes), default=None)

    @override
    def instruct(self, now: datetime, message: S2Message) -> None:
        if not isinstance(
            message,
            PPBCScheduleInstruction
            | PPBCStartInterruptionInstruction
            | PPBCEndInterruptionInstruction,
        ):
            raise InvalidContentError("Not an instruction of the active control type")
        named = (
            message.power_profile_id,
            message.sequence_container_id,
            message.power_sequence_id,
        )
        profile = self._profile
        indexes = range(len(profile.offer.all_parts)) if profile else ()
        known = {_ids(profile.id, each): each for each in indexes if profile}
        index = known.get((str(named[0]), str(named[1]), str(named[2])))
        if profile is None or index is None:
            raise InvalidContentError("Unknown or revoked power profile or sequence")
        asked = _ASKED[type(message)]
        instruction = self.outbox.enter(now, message.id, message.execution_time, asked)
        if instruction.status is not InstructionStatus.NEW:
            return
        try:
            if isinstance(message, PPBCScheduleInstruction):
                self._schedule(now, profile, index, instruction)
            elif isinstance(message, PPBCStartInterruptionInstruction):
                self._pause(now, profile, instruction)
            elif any(each.due <= instruction.due for each in profile.pauses):
                profile.resumes.append(instruction)
            else:
                raise RefusedError("pause_outside_run")  # noqa: TRY301
        except RefusedError as refusal:
            self.outbox.fail(now, instruction, refusal)
        else:
            self.outbox.report(now, instruction, InstructionStatus.ACCEPTED)

    def _schedule(
        self, now: datetime, profile: _Profile, index: int, instruction: Instruction
    ) -> None:
        if not profile.offer.is_open:
            raise RefusedError("already_running")
        if instruction.due == now:
            instruction.due = soonest_start(profile.offer, index, now)
        self._book(now, profile, {index: instruction})
        if replaced := profile.starts.get(index):
            self.outbox.fail(now, replaced)
        profile.starts[index] = instruction

    def _book(
        self, now: datetime, profile: _Profile, starts: dict[int, Instruction]
    ) -> None:
        times = {index: each.due for index, each in starts.items()}
        schedule = Schedule(min(times.values()), sender=self.sender)
        if profile.offer.parts:
            schedule = Schedule.of_parts(times, self.sender)
        self.device.accept(now, schedule)

    def _pause(
        self, now: datetime, profile: _Profile, instruction: Instruction
    ) -> None:
        device, start = self.device.pausable, instruction.due
        if device is None:
            raise RefusedError("pause_too_many", limit=0)
        length = longest(
            lambda each: device.pause_power(now, start, start + each) is not None,
            MINUTE,
            device.longest_pause,
        )
        end = start + (length or MINUTE)
        device.book_pause(now, start, end, Reason.OUTSIDE_SCHEDULE)
        profile.pauses.append(instruction)

    def _unpause(self, now: datetime, profile: _Profile, pause: Instruction) -> None:
        profile.pauses.remove(pause)
        if run := self.device.pausable:
            run.cancel_pause(now, Reason.OUTSIDE_SCHEDULE, pause.due)

    @override
    def withdraw(self, now: datetime, instruction: Instruction) -> bool:
        if (profile := self._profile) is None:
            return False
        if instruction in profile.pauses:
            self._unpause(now, profile, instruction)
        elif instruction in profile.resumes:
            profile.resumes.remove(instruction)
        else:
            return self._unbook(now, profile, instruction)
        return True

    def _unbook(self, now: datetime, profile: _Profile, start: Instruction) -> bool:
        parts = parts_of(profile.offer, None)
        waiting = {i: each for i, each in profile.starts.items() if parts[i].waits}
        if start not in waiting.values():
            return False
        self.device.cancel_schedule(now)
        if others := {i: each for i, each in waiting.items() if each is not start}:
            # If they do not fit without it, the next update aborts them.
            with suppress(RefusedError):
                self._book(now, profile, others)
        return True

    @override
    def restate(self) -> None:
        self._restates = True

    @override
    def close(self, now: datetime) -> None:
        if profile := self._profile:
            # A booked start stands: it keeps the limits, and needs no more messages.
            for each in (*profile.pauses, *profile.resumes):
                self.withdraw(now, each)
                self.outbox.fail(now, each)

    @override
    def update(self, now: datetime) -> None:
        profile = self._profile
        known = profile.offer if profile else None
        offer = run_of(self.device, now, known, ours=self._is_ours)
        live = offer is not None and self._is_live(offer)
        same = offer and profile and offer.id == profile.offer.id
        if profile and not (live and same):
            ran = len(profile.began) == len(profile.offer.all_parts)
            done = offer.state is OfferState.DONE if offer and same else ran
            self._end(now, profile, done=done)
        if offer and live:
            self._follow(now, self._defined(now, offer))

    def _is_live(self, offer: Offer) -> bool:
        """Return whether it takes a start, or runs as it was scheduled."""
        if offer.state is OfferState.RUNNING:
            return True
        return offer.is_open and not self.device.hands_off

    def _defined(self, now: datetime, offer: Offer) -> _Profile:
        """Return the offer's profile, which replaces one whose terms have changed."""
        old, settled = self._profile, offer.has_begun or not offer.is_open
        profile = old if old and settled else self._revised(now, offer, old)
        if old and profile is not old:
            self._revoke(old)
        if profile is not old or self._restates:
            self.outbox.send(PPBCPowerProfileDefinition, profile.definition)
        self._profile, profile.offer, self._restates = profile, offer, False
        return profile

    def _revised(self, now: datetime, offer: Offer, old: _Profile | None) -> _Profile:
        parts = parts_of(offer, self.device.state.schedule)
        booked = parts[0].allocated if parts[0].sender == self.sender else None
        starts = starts_of(parts[0], now, booked)
        end = min(starts.end + length_of(parts), offer.end_before)
        energies = [[float(x.max_kwh) for x in part.slices] for part in parts]
        # The same terms have the same id, also in another session.
        key = id_of(
            offer.id,
            starts.start.timestamp(),
            end.timestamp(),
            energies,
            self._interruptible,
        )
        if old and old.id == key:
            return old
        definition = {
            "id": key,
            "start_time": starts.start,
            "end_time": end,
            "power_sequences_containers": [
                self._container(key, index, part) for index, part in enumerate(parts)
            ],
        }
        if old:
            return replace(old, id=key, definition=definition)
        return _Profile(key, offer, definition)

    def _container(self, profile_id: str, index: int, part: OfferPart) -> Fields:
        _, container_id, sequence_id = _ids(profile_id, index)
        elements = []
        for step, each in zip(part.steps[:_MOST_ELEMENTS], part.slices, strict=False):
            spread_kw = each.spread_kwh / (step.duration / HOUR)
            value = forecast_value(self.quantity, step.power_kw, spread_kw)
            elements.append(
                {"duration": milliseconds(step.duration), "power_values": [value]}
            )
        sequence = {
            "id": sequence_id,
            "is_interruptible": self._interruptible,
            "abnormal_condition_only": False,
            "elements": elements,
        }
        if index:
            sequence["max_pause_before"] = milliseconds(part.max_gap)
        return {"id": container_id, "power_sequences": [sequence]}

    @property
    def _interruptible(self) -> bool:
        run = self.device.pausable
        return run is not None and run.may_pause

    def _follow(self, now: datetime, profile: _Profile) -> None:
        self._follow_pauses(now, profile)
        outbox = self.outbox
        parts = parts_of(profile.offer, self.device.state.schedule)
        for index, part in enumerate(parts):
            stage = profile.stages[index] = self._stage(part, index in profile.began)
            if stage in (Stage.EXECUTING, Stage.FINISHED):
                profile.began.setdefault(index, min(part.start or now, now))
            if (start := profile.starts.get(index)) is None:
                continue
            if index in profile.began:
                outbox.report(now, start, InstructionStatus.STARTED)
            if stage is Stage.FINISHED:
                outbox.finish(now, start)
            elif part.waits and (part.sender, part.allocated) != (
                self.sender,
                start.due,
            ):
                # Another scheduler took over, or a changed limit has moved the start.
                outbox.fail(now, start)
            if not start.is_open:
                del profile.starts[index]
        self._tell(now, profile)

    def _stage(self, part: OfferPart, has_begun: bool) -> Stage:  # noqa: FBT001
        if part.waits:
            ours = part.allocated and part.sender == self.sender
            return Stage.SCHEDULED if ours else Stage.NOT_SCHEDULED
        if part.state is OfferState.DONE:
            return Stage.FINISHED
        device = self.device
        if device.status in _STANDING_STILL or device.reason is Reason.SWITCHED_OFF:
            return Stage.INTERRUPTED if has_begun else Stage.SCHEDULED
        return Stage.EXECUTING

    def _follow_pauses(self, now: datetime, profile: _Profile) -> None:
        device, outbox = self.device, self.outbox
        if (run := device.pausable) is None:
            return
        booked = [each.asked_for for each in run.pauses]
        for pause in list(profile.pauses):
            if pause.due not in booked:
                profile.pauses.remove(pause)
                outbox.fail(now, pause)
            elif pause.due == booked[0] and device.status is Status.INTERRUPTED:
                outbox.report(now, pause, InstructionStatus.STARTED)
        for resume in [each for each in profile.resumes if each.due <= now]:
            profile.resumes.remove(resume)
            for pause in [each for each in profile.pauses if each.due <= resume.due]:
                self._unpause(now, profile, pause)
                outbox.finish(now, pause)
            outbox.report(now, resume, InstructionStatus.STARTED)
            outbox.finish(now, resume)

    def _end(self, now: datetime, profile: _Profile, *, done: bool) -> None:
        self._profile = None
        for each in (*profile.pauses, *profile.resumes):
            self.outbox.fail(now, each)
        for start in profile.starts.values():
            if done:
                self.outbox.report(now, start, InstructionStatus.STARTED)
                self.outbox.finish(now, start)
            else:
                self.outbox.fail(now, start)
        for index, stage in profile.stages.items():
            if done or stage not in (Stage.NOT_SCHEDULED, Stage.FINISHED):
                profile.stages[index] = Stage.FINISHED if done else Stage.ABORTED
        self._tell(now, profile)
        if not done:
            self._revoke(profile)

    def _revoke(self, profile: _Profile) -> None:
        kind = RevokableObjects.PPBC_PowerProfileDefinition
        self.outbox.send(RevokeObject, {"object_type": kind, "object_id": profile.id})

    def _tell(self, now: datetime, profile: _Profile) -> None:
        statuses: list[Fields] = []
        news: list[object] = [profile.id, self.tells_progress]
        for index, stage in profile.stages.items():
            _, container_id, sequence_id = _ids(profile.id, index)
            status: Fields = {
                "power_profile_id": profile.id,
                "sequence_container_id": container_id,
                "status": stage,
            }
            if stage is not Stage.NOT_SCHEDULED:
                status["selected_sequence_id"] = sequence_id
            passed = now - profile.began.get(index, now)
            if index in profile.began and self.tells_progress:
                status["progress"] = milliseconds(passed)
            statuses.append(status)
            # Progress alone is news once in a slice.
            news.append((stage, stage is Stage.EXECUTING and passed // SLICE))
        self.outbox.state(
            ProfileStatus,
            {"sequence_container_status": news},
            sequence_container_status=statuses,
        )
