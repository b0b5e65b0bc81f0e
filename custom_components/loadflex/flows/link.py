"""The one step that adds any link. Its answers are tried before they are saved."""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Final

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_NAME, CONF_PASSWORD, CONF_TOKEN, CONF_URL
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import TextSelectorConfig, TextSelectorType
import probatio
from yarl import URL

from ..const import CONF_DEVICES
from ..links import async_link_class
from ..links.errors import LinkError, Trouble
from ..runners import RUNNERS
from ..text import translated
from .base import Fields, NamedFlow, Problem
from .form import MORE
from .selectors import MAX_LONG_TEXT, TextBox, checklist_selector

SECRET: Final = TextBox(
    TextSelectorConfig(type=TextSelectorType.PASSWORD), MAX_LONG_TEXT
)
_SECRETS: Final = (CONF_PASSWORD, CONF_TOKEN)
_PATIENCE_S: Final = 20


async def async_trouble(
    hass: HomeAssistant, link_type: str, settings: Mapping[str, Any]
) -> Trouble | None:
    """Return why a link cannot work with some settings, if it cannot."""
    link = await async_link_class(hass, link_type)
    try:
        async with asyncio.timeout(_PATIENCE_S):
            await link.async_test(hass, settings)
    except TimeoutError:
        return Trouble.CANNOT_CONNECT
    except LinkError as error:
        return error.trouble
    return None


def without_secrets(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that a page may show."""
    return {key: value for key, value in settings.items() if key not in _SECRETS}


class LinkFlow(NamedFlow, ABC):
    """Adds or changes a link. A subclass for each kind gives the fields."""

    schemes: ClassVar[tuple[str, ...]]
    name_key: ClassVar[str]
    """The message that is the suggested name."""
    example_url: ClassVar[str]
    """Filled into the text, since hassfest allows no address in a translation."""

    @staticmethod
    @abstractmethod
    def credentials() -> Fields:
        """Return the fields that signing in again asks for. A secret is optional."""

    def address_fields(self) -> Fields:
        """Return the fields that belong with the address, before the credentials."""
        return {}

    def fields(self) -> Fields:
        """Return its other fields."""
        return {}

    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        """Yield what is wrong with the answers, before they are tried."""
        if not settings[CONF_NAME].strip():
            yield CONF_NAME, "name_empty"
        try:
            url = URL(settings[CONF_URL])
            host = url.host
        except ValueError:
            url, host = URL(), None
        if url.scheme not in self.schemes or not host:
            yield CONF_URL, "invalid_url"
        elif url.user or url.password:
            yield CONF_URL, "credentials_in_url"
        if not settings[CONF_DEVICES]:
            yield CONF_DEVICES, "no_devices"
        taken = {
            x for other in self._others() for x in other.data.get(CONF_DEVICES, ())
        }
        if not taken.isdisjoint(settings[CONF_DEVICES]):
            yield CONF_DEVICES, "already_shared"

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the peer, and for the devices that it may schedule."""
        if not (devices := self._devices()):
            return self.async_abort(reason="no_devices")
        errors: dict[str, str] = {}
        values = self._saved() or {CONF_NAME: translated(self.hass, self.name_key)}
        if user_input is not None:
            values = self._settings(user_input)
            for field, problem in self.problems(values):
                errors.setdefault(
                    field if field not in self.more_fields() else "base", problem
                )
            if not errors:
                trouble = await async_trouble(self.hass, self._subentry_type, values)
                if trouble is None:
                    return self._save(values)
                errors["base"] = trouble
        shown = without_secrets(values)
        shown[CONF_DEVICES] = [x for x in shown.get(CONF_DEVICES, ()) if x in devices]
        return self.async_show_form(
            step_id="user",
            data_schema=self.add_suggested_values_to_schema(
                self._schema(devices), {**shown, MORE: shown}
            ),
            errors=errors,
            description_placeholders={"example": self.example_url},
            last_step=True,
        )

    def _devices(self) -> dict[str, str]:
        return {
            key: each.title
            for key, each in self._get_entry().subentries.items()
            if each.subentry_type in RUNNERS
        }

    def _schema(self, devices: Mapping[str, str]) -> probatio.Schema:
        fields = {
            probatio.Required(CONF_NAME): TextBox(),
            probatio.Required(CONF_URL): TextBox(most=MAX_LONG_TEXT),
            **self.address_fields(),
            **self.credentials(),
            probatio.Optional(CONF_DEVICES): checklist_selector(devices),
            **self.fields(),
        }
        if more := self.more_fields():
            fields[probatio.Optional(MORE)] = section(
                probatio.Schema(more), {"collapsed": True}
            )
        return probatio.Schema(fields)

    def _settings(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        saved, more = self._saved(), self.more_fields()
        values = {CONF_DEVICES: [], **user_input}
        for key in (CONF_URL, *self.address_fields()):
            if key in values:
                values[key] = values[key].strip()
        folded = values.pop(MORE, {k: v for k, v in saved.items() if k in more})
        # A secret left empty stays as it was, but never goes to another address.
        if saved.get(CONF_URL) == values[CONF_URL]:
            values |= {
                k: saved[k] for k in _SECRETS if k in saved and not values.get(k)
            }
        return {**values, **probatio.Schema(more)(folded)}
