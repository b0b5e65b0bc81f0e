"""The words in which a device tells what it is doing, and why."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum


class Mode(StrEnum):
    """Who schedules a device."""

    OPTIMIZE = "optimize"
    EXTERNAL = "external"
    COST_PROFILE = "cost_profile"
    OBSERVE = "observe"


class Status(StrEnum):
    """What a device is doing."""

    IDLE = "idle"
    WAITING = "waiting"
    SCHEDULED = "scheduled"
    RUNNING = "running"
    INTERRUPTED = "interrupted"
    BOOSTING = "boosting"
    NEEDS_START = "needs_start"
    OVERRIDDEN = "overridden"


class Reason(StrEnum):
    """Why it is doing that."""

    READY = "ready"
    SWITCHED_OFF = "switched_off"
    DISABLED = "disabled"
    OBSERVING = "observing"
    NO_COST_PROFILE = "no_cost_profile"
    SENSOR_UNAVAILABLE = "sensor_unavailable"
    CONTROL_UNAVAILABLE = "control_unavailable"
    CONTROL_LOST = "control_lost"
    COMMAND_FAILED = "command_failed"
    OUTSIDE_WINDOW = "outside_window"
    NO_ROOM = "no_room"
    NO_PRICES = "no_prices"
    NO_GAIN = "no_gain"
    ALREADY_RUNNING = "already_running"
    NO_REQUEST = "no_request"
    FORGETS_PROGRAMME = "forgets_programme"
    PLANNING = "planning"
    AWAITING_SCHEDULE = "awaiting_schedule"
    TRIAL = "trial"
    CHEAPEST_TIME = "cheapest_time"
    CHEAPEST_ESTIMATE = "cheapest_estimate"
    OUTSIDE_SCHEDULE = "outside_schedule"
    REJECTED = "rejected"
    NO_RESPONSE = "no_response"
    LIMITS_CHANGED = "limits_changed"
    RUN_NOW = "run_now"
    STARTED_BY_HAND = "started_by_hand"
    DID_NOT_START = "did_not_start"


class ActivityType(StrEnum):
    """What can happen to a device."""

    HELD = "held"
    SCHEDULED = "scheduled"
    STARTED = "started"
    FINISHED = "finished"
    NEEDS_START = "needs_start"
    INTERRUPTED = "interrupted"
    RESUMED = "resumed"
    OVERRIDDEN = "overridden"
    DEADLINE_AT_RISK = "deadline_at_risk"


@dataclass(frozen=True, slots=True)
class Activity:
    """Something that happened to a device."""

    type: ActivityType
    reason: Reason
    offer_id: str | None = None
    next_start: datetime | None = None
