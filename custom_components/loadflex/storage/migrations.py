"""The steps that bring what an earlier release stored up to today's format.

A format's version is one more than its number of steps, so there is no raising it
without a step. A step is added at the end, and never changed once it is released.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Final

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

type FileStep = Callable[[dict[str, Any]], dict[str, Any]]
type EntryStep = Callable[[str | None, dict[str, Any]], dict[str, Any]]
"""Takes a subentry's type, or None for the home, and its settings."""

FILE_STEPS: Final[Mapping[str, Sequence[FileStep]]] = {
    "base_load": (),
    "blueprints": (),
    # Never changes: an earlier release must be able to give back what a later one held.
    "controls": (),
    "cost_profile": (),
    "device": (),
    "flexibility": (),
    "home": (),
    "load_control": (),
    "meter": (),
    "notifications": (),
    "rewards": (),
    "solar": (),
}
"""By the first part of a file's name."""

ENTRY_STEPS: Final[Sequence[EntryStep]] = ()


@callback
def async_migrate_settings(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Take the home and all its subentries through the steps that they have missed."""

    def migrated(kind: str | None, settings: Mapping[str, Any]) -> dict[str, Any]:
        data = dict(settings)
        for step in ENTRY_STEPS[entry.version - 1 :]:
            data = step(kind, data)
        return data

    # All is worked out first, so that a step that fails changes nothing.
    home = migrated(None, entry.data)
    subentries = [
        (each, migrated(each.subentry_type, each.data))
        for each in entry.subentries.values()
    ]
    for subentry, data in subentries:
        hass.config_entries.async_update_subentry(entry, subentry, data=data)
    hass.config_entries.async_update_entry(
        entry, data=home, version=len(ENTRY_STEPS) + 1
    )
