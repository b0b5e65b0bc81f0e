"""To be written."""

from .appliance import ApplianceFlow


class GeneratorFlow(ApplianceFlow):
    """To be written."""
