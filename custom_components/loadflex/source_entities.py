"""Follows the entities that the settings name, when they are renamed or lost."""

from collections.abc import Iterator, Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import (
    async_track_entity_registry_updated_event,
    async_track_state_change_event,
)
from homeassistant.helpers.start import async_at_started

from .controls import Controls
from .issues import async_clear_issue, async_raise_issue


def named_entities(settings: Mapping[str, Any]) -> Iterator[str]:
    """Yield the entities that some settings name."""
    for key, value in settings.items():
        if key.endswith("_entity") and value:
            yield value
        elif key.endswith("_entities"):
            yield from value


@callback
def async_follow_source_entities(
    hass: HomeAssistant, entry: ConfigEntry, controls: Controls
) -> None:
    """Rewrite the settings after a rename, and report an entity that is lost."""
    users = dict.fromkeys(named_entities(entry.data), entry.title) | {
        entity_id: subentry.title
        for subentry in entry.subentries.values()
        for entity_id in named_entities(subentry.data)
    }

    awaited: set[str] = set()

    @callback
    def report(entity_id: str) -> None:
        missing = _report(hass, entity_id, users[entity_id])
        if missing and entity_id not in awaited:
            awaited.add(entity_id)
            entry.async_on_unload(async_track_state_change_event(hass, entity_id, back))

    @callback
    def back(event: Event[EventStateChangedData]) -> None:
        if event.data["old_state"] is None:
            report(event.data["entity_id"])

    async def report_all(_hass: HomeAssistant) -> None:
        for entity_id in users:
            report(entity_id)

    @callback
    def changed(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        data = event.data
        if data["action"] == "update" and (old := data.get("old_entity_id")):
            controls.async_rename(old, data["entity_id"])
            _rename(hass, entry, old, data["entity_id"])
        else:
            # A removed entity's state goes a moment after its registration.
            entry.async_create_task(hass, report_all(hass), eager_start=False)

    entry.async_on_unload(async_at_started(hass, report_all))
    entry.async_on_unload(
        async_track_entity_registry_updated_event(hass, list(users), changed)
    )


def _report(hass: HomeAssistant, entity_id: str, name: str) -> bool:
    """Raise or clear an entity's issues, and return whether it is missing."""
    registered = er.async_get(hass).async_get(entity_id)
    missing = not (registered or hass.states.get(entity_id))
    for issue, stands in (
        ("entity_missing", missing),
        ("entity_disabled", registered and registered.disabled),
    ):
        if stands:
            async_raise_issue(hass, issue, entity_id, name=name, entity=entity_id)
        else:
            async_clear_issue(hass, issue, entity_id)
    return missing


def _rename(hass: HomeAssistant, entry: ConfigEntry, old: str, new: str) -> None:
    def renamed(settings: Mapping[str, Any]) -> dict[str, Any]:
        changed = dict(settings)
        for key, value in settings.items():
            if key.endswith("_entity") and value == old:
                changed[key] = new
            elif key.endswith("_entities"):
                changed[key] = [new if each == old else each for each in value]
        return changed

    for subentry in list(entry.subentries.values()):
        hass.config_entries.async_update_subentry(
            entry, subentry, data=renamed(subentry.data)
        )
    hass.config_entries.async_update_entry(entry, data=renamed(entry.data))
