"""Signing in to a link's peer again. Home Assistant offers this only on an entry."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigFlow, ConfigFlowResult
import probatio

from ..const import CONF_SUBENTRY_ID
from ..text import markdown_text
from . import LINK_FLOWS
from .link import async_trouble, without_secrets


class ReauthSteps(ConfigFlow):
    """The part of the home's dialog that renews one link's credentials."""

    _link_id: str

    async def async_step_reauth(self, data: Mapping[str, Any]) -> ConfigFlowResult:
        """Begin with the link that was refused."""
        self._link_id = data[CONF_SUBENTRY_ID]
        return await self.async_step_reauth_confirm()

    async def async_step_reauth_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the credentials, and try them."""
        entry = self._get_reauth_entry()
        if (link := entry.subentries.get(self._link_id)) is None:
            return self.async_abort(reason="reauth_successful")
        fields = LINK_FLOWS[link.subentry_type].credentials()
        errors, settings = {}, dict(link.data)
        if user_input is not None:
            settings = {k: v for k, v in settings.items() if k not in fields}
            settings |= user_input
            if trouble := await async_trouble(self.hass, link.subentry_type, settings):
                errors["base"] = str(trouble)
            else:
                entries = self.hass.config_entries
                if not entries.async_update_subentry(entry, link, data=settings):
                    entries.async_schedule_reload(entry.entry_id)
                return self.async_abort(reason="reauth_successful")
        return self.async_show_form(
            step_id="reauth_confirm",
            data_schema=self.add_suggested_values_to_schema(
                probatio.Schema(fields), without_secrets(settings)
            ),
            errors=errors,
            description_placeholders={"link": markdown_text(link.title)},
        )
