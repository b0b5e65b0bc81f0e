"""The community's messages. All are retained, and an empty payload takes one back."""

from .from_member import CallReply, FirmMatrix, Presence, Replies, Report, State
from .operator import Activation, Bid, Bids, Outcome, Prices, Target
from .to_member import Assignment, Call, Calls, Costs, Earnings, Schedules
from .wire import MOST_BYTES, MOST_SLICES, Message

__all__ = [
    "MOST_BYTES",
    "MOST_SLICES",
    "Activation",
    "Assignment",
    "Bid",
    "Bids",
    "Call",
    "CallReply",
    "Calls",
    "Costs",
    "Earnings",
    "FirmMatrix",
    "Message",
    "Outcome",
    "Presence",
    "Prices",
    "Replies",
    "Report",
    "Schedules",
    "State",
    "Target",
]
