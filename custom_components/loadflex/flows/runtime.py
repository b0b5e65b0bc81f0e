"""To be written."""

from .appliance import ApplianceFlow


class RuntimeFlow(ApplianceFlow):
    """To be written."""
