"""To be written."""

from .appliance import ApplianceRunner


class ThermostaticRunner(ApplianceRunner):
    """To be written."""
