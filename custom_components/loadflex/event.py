"""What happens to each device."""

from typing import Final, override

from homeassistant.components.event import EventEntity, EventEntityDescription
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .coordinator import LoadFlexConfigEntry
from .engine.model.status import ActivityType
from .entity import LoadFlexDeviceEntity, async_add_device_entities

PARALLEL_UPDATES: Final = 0
EVENTS: Final = (
    EventEntityDescription(key="activity", event_types=[*map(str, ActivityType)]),
)


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the events."""
    await async_add_device_entities(
        entry, async_add_entities, LoadFlexActivityEvent, EventEntityDescription, EVENTS
    )


class LoadFlexActivityEvent(LoadFlexDeviceEntity, EventEntity):
    """Fires for each step that a device takes."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        # What happened during set-up can be shown once the entity has a state.
        self.hass.loop.call_soon(self._handle_coordinator_update)

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        activities = self.coordinator.activities
        while activities:
            activity = activities.popleft()
            start = activity.next_start
            self._trigger_event(
                str(activity.type),
                {
                    "reason": str(activity.reason),
                    "offer_id": activity.offer_id,
                    "next_start": start and dt_util.as_local(start).isoformat(),
                },
            )
            self.async_write_ha_state()
