"""Devices as S2 resources (EN 50491-12-2). Only the S2 link imports this."""

from .control import InvalidContentError, Request
from .manager import ResourceManager
from .ppbc import ProfileStatus

__all__ = ["InvalidContentError", "ProfileStatus", "Request", "ResourceManager"]
