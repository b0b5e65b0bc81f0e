"""To be written."""

from .appliance import ApplianceRunner


class BatteryRunner(ApplianceRunner):
    """To be written."""
