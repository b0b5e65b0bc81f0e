"""The dialog for a pool pump, a dehumidifier or a mower."""

from .load import LoadFlow


class RuntimeFlow(LoadFlow):
    """Adds a device that runs so many minutes a day."""
