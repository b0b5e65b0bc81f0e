"""To be written."""

from .on_off import OnOff


class Dimmer(OnOff):
    """To be written."""
