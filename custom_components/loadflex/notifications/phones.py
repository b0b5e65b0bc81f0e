"""Phones with the Home Assistant app, and how a notification gets to one."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import CONF_WEBHOOK_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN, LOGGER

# Named and not imported: importing it loads the cloud and the camera, phone or not.
MOBILE_APP: Final = "mobile_app"
EVENT_ACTION: Final = "mobile_app_notification_action"

_PUSH_KEYS: Final = frozenset({"push_url", "push_websocket_channel"})
# Besides reading HTML, Android makes a line break of "\n" and an emoji of ":x:".
_ANDROID_SHORTHAND: Final = str.maketrans({"\\": "&#92;", ":": "&#58;"})


@dataclass(frozen=True, slots=True)
class Phone:
    """One registration of the app. It shows one notification for each subject."""

    hass: HomeAssistant
    entry: ConfigEntry
    name: str

    @property
    def user_id(self) -> str:
        """The user who is signed in on it."""
        return str(self.entry.data["user_id"])

    @property
    def _is_android(self) -> bool:
        return str(self.entry.data.get("os_name")).casefold() == "android"

    def literal(self, text: str) -> str:
        """Return text that this phone shows as it is."""
        text = " ".join(text.split())
        return escape(text).translate(_ANDROID_SHORTHAND) if self._is_android else text

    async def async_show(
        self,
        subject: str,
        title: str,
        message: str,
        *,
        buttons: Mapping[str, str] | None = None,
        quietly: bool = False,
    ) -> bool:
        """Show or replace a notification, and return whether it was sent."""
        data: dict[str, Any] = {"group": DOMAIN}
        if buttons:
            data["actions"] = [{"action": k, "title": v} for k, v in buttons.items()]
        if self._is_android:
            # At normal priority a sleeping phone gets it when it is next picked up.
            data |= {"channel": "LoadFlex", "priority": "high", "alert_once": quietly}
        elif quietly:
            data["push"] = {"sound": "none", "interruption-level": "passive"}
        return await self._async_send(subject, message, title, data)

    async def async_clear(self, subject: str) -> bool:
        """Take a notification away, and return whether that was sent."""
        return await self._async_send(subject, "clear_notification", None, {})

    async def _async_send(
        self, subject: str, message: str, title: str | None, data: dict[str, Any]
    ) -> bool:
        # A notify entity takes no buttons or tags. The notify actions do, but go by
        # the phone's name, so of two called "iPhone" only one has an action.
        service = self.hass.data.get(MOBILE_APP, {}).get("notify")
        if service is None or self.entry.state is not ConfigEntryState.LOADED:
            return False
        try:
            await service.async_send_message(
                message,
                title=title,
                target=[self.entry.data[CONF_WEBHOOK_ID]],
                data=data | {"tag": f"{DOMAIN}_{subject}"},
            )
        except HomeAssistantError, ValueError:
            # The error's own text holds the phone's secret webhook id.
            LOGGER.debug("%s cannot be reached, and is tried again", self.name)
            return False
        return True


@callback
def async_phones(hass: HomeAssistant) -> dict[str, Phone]:
    """Return the phones that take notifications, by their ids as devices."""
    registry = dr.async_get(hass)
    return {
        device.id: Phone(hass, entry, device.name_by_user or device.name or entry.title)
        for entry in hass.config_entries.async_entries(MOBILE_APP)
        if _PUSH_KEYS & entry.data.get("app_data", {}).keys()
        for device in dr.async_entries_for_config_entry(registry, entry.entry_id)
    }


async def async_phone_labels(hass: HomeAssistant) -> dict[str, str]:
    """Return each phone's name with its user's, since many are called alike."""
    labels = {}
    for key, phone in async_phones(hass).items():
        user = await hass.auth.async_get_user(phone.user_id)
        labels[key] = (
            f"{phone.name} ({user.name})" if user and user.name else phone.name
        )
    return labels
