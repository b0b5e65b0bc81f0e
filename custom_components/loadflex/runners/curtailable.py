"""To be written."""

from .appliance import ApplianceRunner


class CurtailableRunner(ApplianceRunner):
    """To be written."""
