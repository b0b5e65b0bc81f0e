"""The pickers that the dialogs share."""

from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any, Final, Literal, override

from homeassistant.helpers.selector import (
    BooleanSelector,
    EntitySelector,
    EntitySelectorConfig,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
    TextSelectorConfig,
)
import probatio

from ..services.fields import MAX_TEXT

MAX_LONG_TEXT: Final = 65_536
"""For addresses, tokens and certificates."""


class NumberBox(NumberSelector):
    """A box for a number. Home Assistant's own lets NaN through any range."""

    def __init__(self, config: NumberSelectorConfig, *, whole: bool = False) -> None:
        super().__init__(config)
        self.whole = whole

    @override
    def __call__(self, data: Any) -> float:
        value = super().__call__(data)
        if not isfinite(value):
            raise probatio.Invalid(f"Value {value} is not a finite number")
        if self.whole and not value.is_integer():
            raise probatio.Invalid(f"Value {value} is not a whole number")
        return value


class LenientBox(NumberSelector):
    """Takes any number, so that the dialog can name the field that is out of range."""

    @override
    def __call__(self, data: Any) -> float:
        value: float = probatio.Coerce(float)(data)
        return value


class TextBox(TextSelector):
    """A box for a text of a bounded length."""

    def __init__(
        self, config: TextSelectorConfig | None = None, most: int = MAX_TEXT
    ) -> None:
        super().__init__(config)
        self._most = most

    @override
    def __call__(self, data: Any) -> str | list[str]:
        if len(value := super().__call__(data)) > self._most:
            raise probatio.Invalid(f"Text has more than {self._most} characters")
        return value


def flag_fields(*keys: str) -> dict[Any, BooleanSelector]:
    """Return a field for each key, which is off by default."""
    return {probatio.Optional(key, default=False): BooleanSelector() for key in keys}


def entity_selector(*domains: str, multiple: bool = False) -> EntitySelector:
    """Return a picker for one or several entities of some domains."""
    return EntitySelector(EntitySelectorConfig(domain=list(domains), multiple=multiple))


def amount_selector(
    least: float, most: float, unit: str = "", step: float | Literal["any"] = "any"
) -> NumberSelector:
    """Return a box for a number."""
    config = NumberSelectorConfig(
        min=least, max=most, step=step, mode=NumberSelectorMode.BOX
    )
    if unit:
        config["unit_of_measurement"] = unit
    return NumberBox(config)


def count_selector(least: int, most: int) -> NumberSelector:
    """Return a box for a whole number."""
    config = NumberSelectorConfig(min=least, max=most, mode=NumberSelectorMode.BOX)
    return NumberBox(config, whole=True)


def checklist_selector(labels: Mapping[str, str]) -> SelectSelector:
    """Return a list of tick boxes, from their labels by value."""
    options = [SelectOptionDict(value=k, label=v) for k, v in labels.items()]
    return SelectSelector(
        SelectSelectorConfig(
            options=options, multiple=True, mode=SelectSelectorMode.LIST
        )
    )


def choice_selector(
    key: str, options: Iterable[str], *, multiple: bool = False
) -> SelectSelector:
    """Return a picker for one or several of some translated options."""
    return SelectSelector(
        SelectSelectorConfig(
            options=[*map(str, options)],
            multiple=multiple,
            mode=SelectSelectorMode.DROPDOWN,
            translation_key=key,
        )
    )
