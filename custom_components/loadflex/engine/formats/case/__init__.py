"""A planning problem as JSON, which `docs/cases.md` describes."""

from .community import community_from_case, is_community
from .fields import CaseError
from .read import problem_from_case
from .write import case_from_problem

__all__ = [
    "CaseError",
    "case_from_problem",
    "community_from_case",
    "is_community",
    "problem_from_case",
]
