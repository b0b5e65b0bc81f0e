"""Sets up the home."""

from collections.abc import Mapping
from typing import Any, override

from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
)
from homeassistant.core import callback
from homeassistant.helpers.selector import EntitySelector, EntitySelectorConfig
import probatio

from .const import DOMAIN
from .flows import FLOWS
from .settings import PRICE_ENTITY
from .sources.prices import UnreadablePrices, read_entity_prices, suggest_price_entity

SCHEMA = probatio.Schema(
    {
        probatio.Optional(PRICE_ENTITY): EntitySelector(
            EntitySelectorConfig(domain=["sensor", "event"])
        )
    }
)


class LoadFlexConfigFlow(ConfigFlow, domain=DOMAIN):
    """The home's dialog."""

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        return FLOWS

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        if user_input is None:
            return self._form("user", {PRICE_ENTITY: suggest_price_entity(self.hass)})
        if problem := self._problem(user_input):
            return self._form("user", user_input, problem)
        return self.async_create_entry(title="LoadFlex", data=user_input)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Change the home's settings."""
        entry = self._get_reconfigure_entry()
        if user_input is None:
            return self._form("reconfigure", entry.data)
        if problem := self._problem(user_input):
            return self._form("reconfigure", user_input, problem)
        return self.async_update_and_abort(entry, data=user_input)

    def _problem(self, settings: Mapping[str, Any]) -> UnreadablePrices | None:
        if entity_id := settings.get(PRICE_ENTITY):
            try:
                read_entity_prices(self.hass, entity_id)
            except UnreadablePrices as problem:
                return problem
        return None

    def _form(
        self,
        step_id: str,
        values: Mapping[str, Any],
        problem: UnreadablePrices | None = None,
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(SCHEMA, values),
            errors={PRICE_ENTITY: problem.translation_key} if problem else None,
            description_placeholders=problem.placeholders if problem else None,
        )
