"""What every kind of device has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from datetime import datetime, time, tzinfo
from enum import Enum, auto
from typing import Any, ClassVar, Final

from mashumaro import DataClassDictMixin

from ..control.effect import NO_POWER, Expectation
from ..model.agenda import Appointment, Doing, appointments_of
from ..model.commands import Command, Switch
from ..model.daily import DailyWindow
from ..model.errors import RefusedError
from ..model.leeway import Leeway, Nudge
from ..model.offer import Offer, OfferState, offer_id
from ..model.schedule import Schedule, Source
from ..model.status import Activity, ActivityType, Mode, Reason, Status
from ..model.validation import validated
from ..money.savings import Shift
from ..planning.needs import Allocation, Need
from ..planning.outlook import Outlook
from ..smartcode.unit import Unit
from .job_need import MovableRun
from .pausable import Pausable
from .rank import Rank, may_replace

_BY_COST_PROFILE: Final = {
    Reason.CHEAPEST_TIME: Reason.COST_PROFILE,
    Reason.CHEAPEST_ESTIMATE: Reason.COST_PROFILE,
    Reason.PRICE_ABOVE_LIMIT: Reason.DEAR_TIME,
    Reason.NO_PRICES: Reason.NO_COST_PROFILE,
}
_UNSTEERED: Final = Reason.READY, Reason.NORMAL_OPERATION, Reason.NO_PRICES


class Role(Enum):
    """What a device does with electricity."""

    LOAD = auto()
    STORAGE = auto()
    GENERATOR = auto()


@dataclass(frozen=True, kw_only=True)
class Limits(DataClassDictMixin):
    """What the household allows. Each field is an entity of the same name."""

    mode: Mode = Mode.OPTIMIZE
    window_start: time = time.min
    window_end: time = time.min
    offer_flexibility: bool = True
    """If not, it takes no part in the matrix or in any event."""

    def check(self) -> None:
        """Refuse limits that contradict each other."""


@dataclass(kw_only=True)
class DeviceState(DataClassDictMixin):
    """All that a device must remember across a restart."""

    limits: Limits
    offer: Offer | None = None
    """The latest offer, also once it has ended."""
    schedule: Schedule | None = None
    offers_made: int = 0
    savings: float = 0.0


class Device[StateT: DeviceState](ABC):
    """A state machine that owns its limits and its fallback.

    Every input takes the time. After any of them, `command` is what the wrapped
    entity should do and `wake_at` is when `advance` must be called, so power comes
    back whether or not any scheduler is alive.
    """

    role: ClassVar = Role.LOAD
    doings = Doing.RUNS, Doing.RUNS
    """The calendar's words for drawing power, and for giving it."""

    def __init__(self, device_id: str, zone: tzinfo, state: StateT) -> None:
        self.id = device_id
        self.zone = zone
        self.state = state
        self.enabled = True
        self.power_kw: float | None = None
        """The last power reading, if the power is known."""
        self.nudged: Nudge | None = None
        self.cheapest_because = Reason.CHEAPEST_TIME
        """What the planner says of its next run."""
        self.unit = Unit()
        """Its home's energy management unit, which knows it by its id."""
        self.lacks: Reason | None = None
        """What is missing for it to plan for itself."""
        self.activities: list[Activity] = []
        """Activities that the host has not collected yet."""
        self.shifts: list[list[Shift]] = []
        """Energy that was moved, until the home prices it. Each list counts whole."""

    @property
    @abstractmethod
    def status(self) -> Status:
        """What it is doing."""

    @property
    @abstractmethod
    def reason(self) -> Reason:
        """Why it is doing that."""

    @property
    @abstractmethod
    def next_start(self) -> datetime | None:
        """When it will next start, if that is known."""

    @property
    @abstractmethod
    def command(self) -> Command | None:
        """What the wrapped entity should do, or None to give it back."""

    @property
    @abstractmethod
    def wake_at(self) -> datetime | None:
        """When `advance` must next be called."""

    @property
    @abstractmethod
    def expected(self) -> Schedule | None:
        """The energy that it expects to take."""

    @abstractmethod
    def advance(self, now: datetime) -> None:
        """Do whatever has come due."""

    @abstractmethod
    def read_power(self, now: datetime, power_kw: float | None) -> None:
        """Take a power reading, or None if the power is not known."""

    @abstractmethod
    def need(self, outlook: Outlook) -> Need | None:
        """Return what the planner should decide, or None if `expected` stands."""

    @abstractmethod
    def follow(self, now: datetime, outlook: Outlook, allocation: Allocation) -> None:
        """Take the planner's answer to the last need. It may be a moment old."""

    @abstractmethod
    def go_unplanned(self, now: datetime) -> None:
        """Run without a plan, because no prices are known."""

    @abstractmethod
    def accept(
        self, now: datetime, schedule: Schedule, *, answering: bool = False
    ) -> Schedule:
        """Follow an outside schedule and return it filled in, or refuse it whole.

        One that is answering was addressed to the offer, and not just to the device.
        """

    @abstractmethod
    def reject(self, now: datetime) -> None:
        """Take a rejection of the open offer."""

    @abstractmethod
    def cancel_schedule(self, now: datetime) -> None:
        """Drop the outside schedule, if there is one."""

    @abstractmethod
    def run_now(self, now: datetime) -> None:
        """Run at once, because a person asked for it."""

    @abstractmethod
    def lose_control(self, now: datetime, reason: Reason) -> None:
        """Carry on after its command failed or was undone."""

    @abstractmethod
    def stop(self, now: datetime) -> None:
        """Prepare for the host to be away for an unknown time."""

    @abstractmethod
    def restart(self, away_since: datetime) -> None:
        """Note that nothing has been seen since an instant."""

    @abstractmethod
    def _reconsider(self, now: datetime, before: Limits) -> None:
        """Bring what is under way in line with changed limits."""

    @property
    def moves_whole(self) -> bool:
        """Whether it has runs, of which only the start can be chosen."""
        return False

    @property
    def drawn_kw(self) -> float | None:
        """What it draws by its sensor or its control. Negative if it gives power."""
        return self.power_kw

    @property
    def plan_in_force(self) -> object | None:
        """What the planner last gave it, in the kind's own form."""
        return self.state.schedule

    @property
    def follows_home(self) -> bool:
        """Whether it takes spare power and covers the home's load by itself."""
        return False

    @property
    def pausable(self) -> Pausable | None:
        """Itself, if a run of its can be paused."""
        return None

    def allows(self, now: datetime, schedule: Schedule) -> bool:
        """Return whether it would accept a schedule."""
        if (offer := self.open_offer) is None:
            return False
        try:
            validated(offer, schedule, now)
        except RefusedError:
            return False
        return True

    @property
    def explanation(self) -> Reason:
        """Its reason, with what the planner adds to it."""
        reason = self.reason
        if reason is Reason.OUTSIDE_SCHEDULE:
            return self._outside_reason
        if self.plans_itself:
            lacks = self.lacks if reason in _UNSTEERED else None
            return lacks or _BY_COST_PROFILE.get(reason, reason)
        return self.cheapest_because if reason is Reason.CHEAPEST_TIME else reason

    @property
    def _outside_reason(self) -> Reason:
        """The reason to show for an outside schedule: its event, if it has one."""
        sender = self.state.schedule.sender if self.state.schedule else None
        return (
            Reason(sender) if sender and sender in Reason else Reason.OUTSIDE_SCHEDULE
        )

    def agenda(self) -> list[Appointment]:
        """Return what it is planned or scheduled to do."""
        return self._explained(appointments_of(self.expected, *self.doings))

    def _explained(self, appointments: list[Appointment]) -> list[Appointment]:
        return [
            replace(each, reason=self._reason_for(each, first=index == 0))
            for index, each in enumerate(appointments)
        ]

    def _reason_for(self, appointment: Appointment, *, first: bool) -> Reason:
        schedule = self.state.schedule
        if (
            self.has_outside_schedule
            and schedule
            and schedule.step_at(appointment.start)
        ):
            return self._outside_reason
        if appointment.doing in (Doing.DISCHARGES, Doing.PAUSES):
            return Reason.DEAR_TIME
        if self.plans_itself:
            return Reason.COST_PROFILE
        return self.cheapest_because if first else Reason.CHEAPEST_TIME

    @property
    def adjustable(self) -> frozenset[str]:
        """The names of the limits that apply to it."""
        return frozenset(field.name for field in fields(self.state.limits))

    @property
    def window(self) -> DailyWindow:
        """The hours in which it may be controlled."""
        limits = self.state.limits
        return DailyWindow(limits.window_start, limits.window_end, self.zone)

    @property
    def open_offer(self) -> Offer | None:
        """The offer that an outside schedule can answer."""
        offer = self.state.offer
        return offer if offer and offer.is_open and not self.hands_off else None

    @property
    def hands_off(self) -> Reason | None:
        """Why it may send no command, if it may not."""
        if not self.enabled:
            return Reason.DISABLED
        if self.state.limits.mode is Mode.OBSERVE:
            return Reason.OBSERVING
        return None

    @property
    def plans_itself(self) -> bool:
        """Whether it plans against cost profiles, and not with the others."""
        mode = self.state.limits.mode
        linked = mode is Mode.OPTIMIZE and self.id in self.unit.linked
        return self.enabled and (linked or mode is Mode.COST_PROFILE)

    @property
    def plans_in_minutes(self) -> bool:
        """Whether it plans against the `unit` at its own times, not in rounds."""
        return False

    def break_commitment(self, now: datetime) -> None:  # noqa: B027
        """If it plans in minutes, plan anew for a profile sent to it alone."""

    def movable_run(self, now: datetime) -> MovableRun | None:  # noqa: ARG002
        """Return the run that waits for a start, if its need is such a run."""
        return None

    @property
    def has_outside_schedule(self) -> bool:
        """Whether a schedule that outranks the planner is in force."""
        schedule = self.state.schedule
        return schedule is not None and schedule.source is Source.OUTSIDE

    def follows(self, sender: str) -> bool:
        """Return whether its schedule came from a sender."""
        return self.state.schedule is not None and self.state.schedule.sender == sender

    @property
    def commanded_power(self) -> Expectation | None:
        """What its power sensor reads if its command works, where that is certain."""
        return NO_POWER if self.command == Switch(on=False) else None

    def carry_on(self, now: datetime) -> None:
        """Continue from a restored state, after a report proved stale."""
        self._reconsider(now, self.state.limits)

    def read_grid(self, now: datetime, grid_kw: float | None) -> None:  # noqa: B027
        """Take a reading of the home's meter, if it is storage. Import is positive."""

    def leeway(self, now: datetime) -> Leeway | None:  # noqa: ARG002
        """Return how it could be moved off its plan now, if it could."""
        return None

    def nudge(self, now: datetime, nudge: Nudge | None) -> None:  # noqa: B027
        """Go to a power for as long as its limits allow, or with None back to plan."""

    def lose_memory(self, now: datetime) -> None:  # noqa: B027
        """Note that its stored state is lost, so a run may be under way unseen."""

    def set_limits(self, now: datetime, **changes: Any) -> None:  # noqa: ANN401
        """Change some of its limits, with effect at once."""
        self.advance(now)
        before = self.state.limits
        after = replace(before, **changes)
        after.check()
        self.state.limits = after
        if self.state.limits != before:
            self._reconsider(now, before)

    def set_enabled(self, now: datetime, *, enabled: bool) -> None:
        """Allow it to act, or make it give back."""
        if enabled != self.enabled:
            self.enabled = enabled
            self._reconsider(now, self.state.limits)

    def _require_control(self) -> None:
        if self.hands_off is Reason.DISABLED:
            raise RefusedError("device_disabled")
        if self.hands_off:
            raise RefusedError("wrong_mode", mode=self.state.limits.mode)

    def _require_rank(self, sender: str | None = None) -> None:
        if not may_replace(Rank.DIRECT, self.state.schedule, sender):
            raise RefusedError("activation_promised")

    def _next_offer_id(self, now: datetime) -> str:
        self.state.offers_made += 1
        return offer_id(self.id, now, self.state.offers_made)

    def _mark_offer(self, state: OfferState) -> None:
        if self.state.offer:
            self.state.offer = replace(self.state.offer, state=state)

    def _report(self, activity: ActivityType) -> None:
        offer = self.state.offer
        self.activities.append(
            Activity(
                activity, self.explanation, offer.id if offer else None, self.next_start
            )
        )
