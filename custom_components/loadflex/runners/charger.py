"""To be written."""

from .appliance import ApplianceRunner


class ChargerRunner(ApplianceRunner):
    """To be written."""
