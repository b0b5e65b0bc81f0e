"""The two steps that add any device: pick its control, then confirm the rest."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Final

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import split_entity_id
from homeassistant.helpers import entity_registry as er
import probatio

from ..const import CONF_CONTROL_ENTITY, CONF_POWER_ENTITY
from ..settings import BATTERY_POWER_ENTITIES, SOLAR_POWER_ENTITIES
from ..source_entities import named_entities
from ..sources.readings import measures_power
from .form import MORE, device_form, folded_refusal, is_own
from .replacing import after_new_control
from .selectors import TextBox, entity_selector
from .suggestions import suggest_name

_SHARED_METERS: Final = {
    "battery": BATTERY_POWER_ENTITIES,
    "generator": SOLAR_POWER_ENTITIES,
}
"""The kinds whose own sensor may also be one of the home's."""

type Fields = dict[Any, Any]
type Problem = tuple[str, str]
"""A field, and the key of the message about it."""


class NamedFlow(ConfigSubentryFlow, ABC):
    """Adds or changes a subentry whose title is its field `name`."""

    @property
    def _reconfiguring(self) -> bool:
        return self.source == SOURCE_RECONFIGURE

    def _saved(self) -> dict[str, Any]:
        if not self._reconfiguring:
            return {}
        subentry = self._get_reconfigure_subentry()
        return {**subentry.data, CONF_NAME: subentry.title}

    def _others(self) -> list[ConfigSubentry]:
        """Return the other devices and links."""
        own = self._get_reconfigure_subentry() if self._reconfiguring else None
        return [x for x in self._get_entry().subentries.values() if x is not own]

    def more_fields(self) -> Fields:
        """Return the fields that few need, which are folded away."""
        return {}

    def advice(self, settings: Mapping[str, Any]) -> str | None:  # noqa: ARG002
        """Return the key of a text to show once it is added."""
        return None

    @abstractmethod
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Show the first step."""

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Go through the same steps, with the saved answers filled in."""
        return await self.async_step_user(user_input)

    def _save(self, settings: dict[str, Any]) -> SubentryFlowResult:
        title = settings.pop(CONF_NAME).strip()
        if self._reconfiguring:
            return self.async_update_and_abort(
                self._get_entry(),
                self._get_reconfigure_subentry(),
                title=title,
                data=settings,
            )
        return self.async_create_entry(
            title=title, data=settings, description=self.advice(settings)
        )


class DeviceFlow(NamedFlow, ABC):
    """Adds or changes a device. A subclass for each kind gives the fields."""

    control_domains: ClassVar[tuple[str, ...]]
    control_entity: str

    @property
    def _domain(self) -> str:
        return split_entity_id(self.control_entity)[0]

    @abstractmethod
    def fields(self) -> Fields:
        """Return the fields of the second step, beside the name."""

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
        picker = entity_selector(*self.control_domains)
        schema = device_form(
            self.hass,
            self._subentry_type,
            {probatio.Required(CONF_CONTROL_ENTITY): picker},
        )
        return self.async_show_form(
            step_id="user",
            data_schema=self.add_suggested_values_to_schema(
                schema, user_input or self._saved()
            ),
            errors=errors,
            last_step=False,
        )

    async def async_step_details(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the rest, filled in as far as it can be."""
        fields = {probatio.Required(CONF_NAME): TextBox(), **self.fields()}
        more = self.more_fields()
        errors: dict[str, str] = {}
        refusal = None
        if user_input is None:
            values = self._filled_in()
        else:
            # A default for the section itself would hide its suggestions in the page.
            folded = user_input.get(MORE)
            if folded is None:
                saved = self._filled_in()
                kept = {k: v for k, v in saved.items() if k in more and v is not None}
                folded = probatio.Schema(more)(kept)
            values = {**user_input, **folded}
            values.pop(MORE, None)
            values[CONF_CONTROL_ENTITY] = self.control_entity
            refusal = folded_refusal(self.hass, self._subentry_type, more, values)
            found = [(MORE, "out_of_range")] if refusal else self._all_problems(values)
            for field, problem in found:
                errors.setdefault(field if field in fields else "base", problem)
                # A folded field cannot show an error. The page is redrawn with either
                # its top or the section's head in view, so both say it.
                if field == MORE or field in more:
                    errors.setdefault(MORE, problem)
            if not errors:
                return self._save(values)
        return self.async_show_form(
            step_id="details",
            data_schema=self.add_suggested_values_to_schema(
                device_form(self.hass, self._subentry_type, fields, more),
                {**values, MORE: values},
            ),
            errors=errors,
            description_placeholders={"refusal": refusal or ""},
            last_step=True,
        )

    def _filled_in(self) -> dict[str, Any]:
        """Return the answers that the second step opens with."""
        if not (saved := self._saved()):
            name = suggest_name(self.hass, self.control_entity)
            return {CONF_NAME: name, **self.suggestions()}
        if saved[CONF_CONTROL_ENTITY] == self.control_entity:
            return saved
        return after_new_control(
            self.hass, saved, self.control_entity, self.suggestions()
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
            for entity_id in named_entities({key: value}):
                if problem := self._cannot_use(entity_id):
                    yield key, problem
        if problem := self._measures_more(values.get(CONF_POWER_ENTITY)):
            yield CONF_POWER_ENTITY, problem
        yield from self.problems(values)

    def _measures_more(self, sensor: str | None) -> str | None:
        """Return why a power sensor cannot be this device's alone."""
        home = dict(self._get_entry().data)
        home.pop(_SHARED_METERS.get(self._subentry_type, ""), None)
        if sensor in {*named_entities(home)}:
            return "home_meter"
        taken = (each.data.get(CONF_POWER_ENTITY) for each in self._others())
        return "sensor_in_use" if sensor and sensor in taken else None

    def _cannot_use(self, entity_id: str) -> str | None:
        if (registered := er.async_get(self.hass).async_get(entity_id)) is None:
            return None if self.hass.states.get(entity_id) else "entity_not_found"
        if is_own(registered):
            return "own_entity"
        return "entity_disabled" if registered.disabled else None

    def _cannot_drive(self, entity_id: str) -> str | None:
        if problem := self._cannot_use(entity_id):
            return problem
        taken = any(entity_id in _driven(x.data).values() for x in self._others())
        return "already_wrapped" if taken else None


def _driven(settings: Mapping[str, Any]) -> dict[str, str]:
    """Return the settings that name an entity which LoadFlex sends commands to."""
    return {
        k: value for k, value in settings.items() if k.endswith(CONF_CONTROL_ENTITY)
    }
