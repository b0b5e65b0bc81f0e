"""The notification that asks the household to start a device."""

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from ..text import markdown_text, translated


class Reminder:
    """Appears once when a device needs a person, and goes when it no longer does."""

    def __init__(self, subentry: ConfigSubentry, title: str, message: str) -> None:
        self._subentry = subentry
        self._title, self._message = title, message
        self._shown = False

    @callback
    def async_update(self, hass: HomeAssistant, *, needed: bool) -> None:
        """Show it or take it away."""
        name = self._subentry.title
        notification = f"{DOMAIN}_needs_start_{self._subentry.subentry_id}"
        if needed and not self._shown:
            persistent_notification.async_create(
                hass,
                translated(hass, self._message, name=markdown_text(name)),
                translated(hass, self._title, name=name),
                notification,
            )
        elif not needed:
            persistent_notification.async_dismiss(hass, notification)
        self._shown = needed
