"""To be written."""

from .appliance import ApplianceRunner


class GeneratorRunner(ApplianceRunner):
    """To be written."""
