"""To be written."""

from .appliance import ApplianceFlow


class ChargerFlow(ApplianceFlow):
    """To be written."""
