"""Plans many homes at once, as `docs/community-planning.md` describes."""

from .planner import plan_apart, plan_community
from .problem import (
    CommunityPlan,
    CommunityProblem,
    Household,
    HouseholdPlan,
    MemberNeed,
    OfferNeed,
)

__all__ = [
    "CommunityPlan",
    "CommunityProblem",
    "Household",
    "HouseholdPlan",
    "MemberNeed",
    "OfferNeed",
    "plan_apart",
    "plan_community",
]
