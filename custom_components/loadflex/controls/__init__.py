"""Turns commands into actions on wrapped entities, confirms them and undoes them."""

from .control import Control, ControlUser
from .ledger import Controls, async_get_controls

__all__ = ["Control", "ControlUser", "Controls", "async_get_controls"]
