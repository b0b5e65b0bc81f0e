"""A home's side of a community: what it tells, and what it makes of the answers."""

from .member import Member, MemberState, Steering

__all__ = ["Member", "MemberState", "Steering"]
