"""To be written."""

from .appliance import ApplianceFlow


class BatteryFlow(ApplianceFlow):
    """To be written."""
