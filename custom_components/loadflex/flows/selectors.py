"""The pickers that the dialogs share."""

from collections.abc import Iterable

from homeassistant.helpers.selector import (
    EntitySelector,
    EntitySelectorConfig,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)


def entity_selector(*domains: str) -> EntitySelector:
    """Return a picker for an entity of some domains."""
    return EntitySelector(EntitySelectorConfig(domain=list(domains)))


def choice_selector(key: str, options: Iterable[str]) -> SelectSelector:
    """Return a picker for one of some translated options."""
    return SelectSelector(
        SelectSelectorConfig(
            options=[*map(str, options)],
            mode=SelectSelectorMode.DROPDOWN,
            translation_key=key,
        )
    )
