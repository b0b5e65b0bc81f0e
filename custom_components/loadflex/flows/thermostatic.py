"""To be written."""

from .appliance import ApplianceFlow


class ThermostaticFlow(ApplianceFlow):
    """To be written."""
