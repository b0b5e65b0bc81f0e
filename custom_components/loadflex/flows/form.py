"""Makes a device's form from its fields, with pickers and refusals that help."""

from collections.abc import Mapping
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
from .selectors import LenientBox, NumberBox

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

    def helpful(some: _Fields, *, folded: bool) -> _Fields:
        made = dict(some)
        for key, field in some.items():
            if isinstance(field, EntitySelector):
                made[key] = _Picker(field, own)
            elif isinstance(field, NumberSelector) and folded:
                # The page shows no error here, so `folded_refusal` checks the range.
                made[key] = LenientBox(field.config)
            elif isinstance(field, NumberSelector):
                made[key] = _Box(field, _refusal(hass, kind, f"data.{key}", field))
        return made

    form = helpful(fields, folded=False)
    if more:
        schema = probatio.Schema(helpful(more, folded=True))
        form[probatio.Optional(MORE)] = section(schema, {"collapsed": True})
    return probatio.Schema(form)


def folded_refusal(
    hass: HomeAssistant, kind: str, more: _Fields, values: Mapping[str, Any]
) -> str | None:
    """Return why a number that is folded away cannot be taken, if one cannot."""
    for key, field in more.items():
        if isinstance(field, NumberSelector) and key in values:
            try:
                field(values[key])
            except probatio.Invalid:
                return _refusal(hass, kind, f"sections.{MORE}.data.{key}", field)
    return None


def _refusal(hass: HomeAssistant, kind: str, label: str, box: NumberSelector) -> str:
    """Return a box's name and range as a sentence."""
    category, config = "config_subentries", box.config
    texts = async_get_cached_translations(hass, hass.config.language, category, DOMAIN)
    whole = isinstance(box, NumberBox) and box.whole
    return translated(
        hass,
        "field_whole_range" if whole else "field_range",
        field=texts[f"component.{DOMAIN}.{category}.{kind}.step.details.{label}"],
        least=f"{config['min']:g}",
        most=f"{config['max']:g} {config.get('unit_of_measurement', '')}".strip(),
    )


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

    def __init__(self, box: NumberSelector, refusal: str) -> None:
        super().__init__(box.config)
        self._box, self._refusal = box, refusal

    @override
    def __call__(self, data: Any) -> float:
        try:
            return self._box(data)
        except probatio.Invalid as error:
            raise probatio.Invalid(self._refusal) from error
