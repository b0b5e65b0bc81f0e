"""To be written."""

from .appliance import ApplianceRunner


class RuntimeRunner(ApplianceRunner):
    """To be written."""
