"""Makes a device's form from its fields, with pickers and refusals that help."""

from typing import Any, Final, override

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import EntitySelector, NumberSelector
from homeassistant.helpers.translation import async_get_cached_translations
import probatio

from ..const import DOMAIN
from ..text import translated

MORE: Final = "more"

type _Fields = dict[Any, Any]


def is_own(entry: er.RegistryEntry) -> bool:
    """Return whether an entity is LoadFlex's, and so cannot stand for a device.

    Its binary sensors are left to their owner, since they can be a condition.
    """
    return entry.platform == DOMAIN and entry.domain != Platform.BINARY_SENSOR


def device_form(
    hass: HomeAssistant, kind: str, fields: _Fields, more: _Fields | None = None
) -> probatio.Schema:
    """Return the form of some fields, with more of them folded away at its end."""
    registered = er.async_get(hass).entities.values()
    own = [each.entity_id for each in registered if is_own(each)]
    texts = async_get_cached_translations(
        hass, hass.config.language, "config_subentries", DOMAIN
    )
    step = f"component.{DOMAIN}.config_subentries.{kind}.step.details"

    def helpful(some: _Fields, labels: str) -> _Fields:
        made = dict(some)
        for key, field in some.items():
            if isinstance(field, EntitySelector):
                made[key] = _Picker(field, own)
            elif isinstance(field, NumberSelector):
                made[key] = _Box(hass, field, texts.get(f"{labels}.{key}", str(key)))
        return made

    form = helpful(fields, f"{step}.data")
    if more:
        folded = probatio.Schema(helpful(more, f"{step}.sections.{MORE}.data"))
        form[probatio.Optional(MORE)] = _Section(folded, {"collapsed": True})
    return probatio.Schema(form)


class _Picker(EntitySelector):
    """Leaves some entities out. If one is given anyway, the dialog says why not."""

    def __init__(self, picker: EntitySelector, hidden: list[str]) -> None:
        super().__init__(picker.config | {"exclude_entities": hidden})
        self._picker = picker

    @override
    def __call__(self, data: Any) -> str | list[str]:
        return self._picker(data)


class _Box(NumberSelector):
    """Refuses a number with the field's name and range."""

    def __init__(self, hass: HomeAssistant, box: NumberSelector, label: str) -> None:
        super().__init__(box.config)
        self._box = box
        config = box.config
        self._refusal = translated(
            hass,
            "field_whole_range" if getattr(box, "whole", False) else "field_range",
            field=label,
            least=f"{config['min']:g}",
            most=f"{config['max']:g} {config.get('unit_of_measurement', '')}".strip(),
        )

    @override
    def __call__(self, data: Any) -> float:
        try:
            return self._box(data)
        except probatio.Invalid as error:
            raise probatio.Invalid(self._refusal) from error


class _Section(section):
    """Shows a refusal at its own head, and not at the top of the dialog."""

    @override
    def __call__(self, value: Any) -> Any:
        try:
            return super().__call__(value)
        except probatio.Invalid as error:
            raise probatio.Invalid(error.error_message) from error
