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
    SOLAR_POWER = "solar_power"
    MAKING_ROOM = "making_room"
    OUTSIDE_SCHEDULE = "outside_schedule"
    REJECTED = "rejected"
    NO_RESPONSE = "no_response"
    LIMITS_CHANGED = "limits_changed"
    RUN_NOW = "run_now"
    STARTED_BY_HAND = "started_by_hand"
    DID_NOT_START = "did_not_start"
    NORMAL_OPERATION = "normal_operation"
    DEAR_TIME = "dear_time"
    CHANGED_BY_HAND = "changed_by_hand"
    TOO_COLD = "too_cold"
    TOO_WARM = "too_warm"
    HOT_CYCLE = "hot_cycle"
    MINIMUM_ON_TIME = "minimum_on_time"
    MINIMUM_OFF_TIME = "minimum_off_time"
    DAILY_LIMIT = "daily_limit"
    TOO_SOON = "too_soon"
    LEARNING = "learning"
    NOT_PLUGGED_IN = "not_plugged_in"
    TARGET_REACHED = "target_reached"
    TARGET_OUT_OF_REACH = "target_out_of_reach"
    DEADLINE_NEAR = "deadline_near"
    BATTERY_FULL = "battery_full"
    BATTERY_RESERVE = "battery_reserve"
    SELF_CONSUMPTION = "self_consumption"
    SAVING_FOR_LATER = "saving_for_later"
    PRICE_ABOVE_LIMIT = "price_above_limit"
    KEPT_ON = "kept_on"
    LONGEST_REACHED = "longest_reached"
    CHEAPER_THAN_GRID = "cheaper_than_grid"
    NO_FUEL_COST = "no_fuel_cost"
    POWER_LIMIT = "power_limit"
    SOLAR_SURPLUS = "solar_surplus"
    COST_PROFILE = "cost_profile"
    FAIL_SAFE = "fail_safe"
    FLEXIBILITY_EVENT = "flexibility_event"
    LOAD_CONTROL_EVENT = "load_control_event"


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
