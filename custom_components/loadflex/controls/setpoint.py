"""To be written."""

from .on_off import OnOff


class Setpoint(OnOff):
    """To be written."""
