"""The two steps that add any device: pick its control, then confirm the rest."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Final

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME
from homeassistant.data_entry_flow import section
from homeassistant.helpers import entity_registry as er
import probatio

from ..const import CONF_CONTROL_ENTITY, CONF_POWER_ENTITY, DOMAIN
from ..sources.readings import measures_power
from .selectors import TextBox, entity_selector
from .suggestions import suggest_name

MORE: Final = "more"

type Fields = dict[Any, Any]
type Problem = tuple[str, str]
"""A field, and the key of the message about it."""


class NamedFlow(ConfigSubentryFlow):
    """Adds or changes a subentry whose title is its field `name`."""

    @property
    def _reconfiguring(self) -> bool:
        return self.source == SOURCE_RECONFIGURE

    def _saved(self) -> dict[str, Any]:
        if not self._reconfiguring:
            return {}
        subentry = self._get_reconfigure_subentry()
        return {**subentry.data, CONF_NAME: subentry.title}

    def _save(self, settings: dict[str, Any]) -> SubentryFlowResult:
        title = settings.pop(CONF_NAME).strip()
        if self._reconfiguring:
            return self.async_update_and_abort(
                self._get_entry(),
                self._get_reconfigure_subentry(),
                title=title,
                data=settings,
            )
        return self.async_create_entry(title=title, data=settings)


class DeviceFlow(NamedFlow, ABC):
    """Adds or changes a device. A subclass for each kind gives the fields."""

    control_domains: ClassVar[tuple[str, ...]]
    control_entity: str

    @abstractmethod
    def fields(self) -> Fields:
        """Return the fields of the second step, beside the name."""

    def more_fields(self) -> Fields:
        """Return the fields that few need, which are folded away."""
        return {}

    @abstractmethod
    def suggestions(self) -> dict[str, Any]:
        """Return what the control and its neighbours tell about the fields."""

    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        """Yield what is wrong with the answers."""
        state = self.hass.states.get(settings.get(CONF_POWER_ENTITY, ""))
        if state and not measures_power(state):
            yield CONF_POWER_ENTITY, "not_power"

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the entity that controls the device."""
        errors = {}
        if user_input is not None:
            self.control_entity = user_input[CONF_CONTROL_ENTITY]
            if not (problem := self._cannot_drive(self.control_entity)):
                return await self.async_step_details()
            errors[CONF_CONTROL_ENTITY] = problem
        schema = probatio.Schema(
            {
                probatio.Required(CONF_CONTROL_ENTITY): entity_selector(
                    *self.control_domains
                )
            }
        )
        return self.async_show_form(
            step_id="user",
            data_schema=self.add_suggested_values_to_schema(
                schema, user_input or self._saved()
            ),
            errors=errors,
            last_step=False,
        )

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Go through the same steps, with the saved answers filled in."""
        return await self.async_step_user(user_input)

    async def async_step_details(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the rest, filled in as far as it can be."""
        more = self.more_fields()
        errors: dict[str, str] = {}
        if user_input is None:
            values = self._saved() or {
                CONF_NAME: suggest_name(self.hass, self.control_entity),
                **self.suggestions(),
            }
        else:
            # A default for the section itself would hide its suggestions in the page.
            folded = user_input.get(MORE)
            if folded is None:
                saved = self._saved() or self.suggestions()
                kept = {k: v for k, v in saved.items() if k in more and v is not None}
                folded = probatio.Schema(more)(kept)
            values = {**user_input, **folded}
            values.pop(MORE, None)
            values[CONF_CONTROL_ENTITY] = self.control_entity
            for field, problem in self._all_problems(values):
                shown = field in user_input and field != MORE
                errors.setdefault(field if shown else "base", problem)
            if not errors:
                return self._save(values)
        fields = {probatio.Required(CONF_NAME): TextBox(), **self.fields()}
        if more:
            fields[probatio.Optional(MORE)] = section(
                probatio.Schema(more), {"collapsed": True}
            )
        return self.async_show_form(
            step_id="details",
            data_schema=self.add_suggested_values_to_schema(
                probatio.Schema(fields), {**values, MORE: values}
            ),
            errors=errors,
            last_step=True,
        )

    def _all_problems(self, values: Mapping[str, Any]) -> Iterator[Problem]:
        if not values[CONF_NAME].strip():
            yield CONF_NAME, "name_empty"
        driven = list(_driven(values).items())
        for index, (key, entity_id) in enumerate(driven):
            if problem := self._cannot_drive(entity_id):
                yield key, problem
            elif any(entity_id == other for _, other in driven[:index]):
                yield key, "already_wrapped"
        for key, value in values.items():
            if key.endswith("_entity") and not self._exists(value):
                yield key, "entity_not_found"
        sensor = values.get(CONF_POWER_ENTITY)
        if sensor and any(
            sensor == each.get(CONF_POWER_ENTITY) for each in self._others()
        ):
            yield CONF_POWER_ENTITY, "sensor_in_use"
        yield from self.problems(values)

    def _others(self) -> list[Mapping[str, Any]]:
        """Return the settings of the other devices."""
        own = self._get_reconfigure_subentry() if self._reconfiguring else None
        subentries = self._get_entry().subentries.values()
        return [each.data for each in subentries if each is not own]

    def _exists(self, entity_id: str) -> bool:
        hass = self.hass
        return bool(
            hass.states.get(entity_id) or er.async_get(hass).async_get(entity_id)
        )

    def _cannot_drive(self, entity_id: str) -> str | None:
        if not self._exists(entity_id):
            return "entity_not_found"
        registered = er.async_get(self.hass).async_get(entity_id)
        if registered and registered.platform == DOMAIN:
            return "own_entity"
        taken = any(entity_id in _driven(each).values() for each in self._others())
        return "already_wrapped" if taken else None


def _driven(settings: Mapping[str, Any]) -> dict[str, str]:
    """Return the settings that name an entity which LoadFlex sends commands to."""
    return {
        k: value for k, value in settings.items() if k.endswith(CONF_CONTROL_ENTITY)
    }
