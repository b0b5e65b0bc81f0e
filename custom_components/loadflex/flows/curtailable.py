"""To be written."""

from .appliance import ApplianceFlow


class CurtailableFlow(ApplianceFlow):
    """To be written."""
