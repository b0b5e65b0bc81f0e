"""The demo writes the one entry itself, but no entry loads without a flow."""

from homeassistant.config_entries import ConfigFlow

from .const import DOMAIN


class SimulatedHomeConfigFlow(ConfigFlow, domain=DOMAIN):
    """A flow with no steps."""
