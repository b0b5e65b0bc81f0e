"""A planning problem as JSON, which `docs/cases.md` describes."""

from .fields import CaseError
from .read import problem_from_case
from .write import case_from_problem

__all__ = [
    "CaseError",
    "case_from_problem",
    "problem_from_case",
]
