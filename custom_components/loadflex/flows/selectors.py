"""The pickers that the dialogs share."""

from collections.abc import Iterable

from homeassistant.helpers.selector import (
    EntitySelector,
    EntitySelectorConfig,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)


def entity_selector(*domains: str) -> EntitySelector:
    """Return a picker for an entity of some domains."""
    return EntitySelector(EntitySelectorConfig(domain=list(domains)))


def amount_selector(least: float, most: float, unit: str) -> NumberSelector:
    """Return a box for a number with a unit."""
    return NumberSelector(
        NumberSelectorConfig(
            min=least,
            max=most,
            step="any",
            unit_of_measurement=unit,
            mode=NumberSelectorMode.BOX,
        )
    )


def choice_selector(key: str, options: Iterable[str]) -> SelectSelector:
    """Return a picker for one of some translated options."""
    return SelectSelector(
        SelectSelectorConfig(
            options=[*map(str, options)],
            mode=SelectSelectorMode.DROPDOWN,
            translation_key=key,
        )
    )
