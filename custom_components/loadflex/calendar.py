"""The plan as a calendar."""

from datetime import datetime
from operator import attrgetter
from typing import Final, override

from homeassistant.components.calendar import (
    CalendarEntity,
    CalendarEntityDescription,
    CalendarEvent,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .coordinator import LoadFlexConfigEntry
from .engine.agenda import Doing
from .entity import LoadFlexHomeEntity
from .text import reason_text, translated

PARALLEL_UPDATES: Final = 0
PLAN: Final = CalendarEntityDescription(key="plan")

_SUMMARIES: Final = {
    Doing.RUNS: "calendar_runs",
    Doing.CHARGES: "calendar_charges",
    Doing.DISCHARGES: "calendar_discharges",
    Doing.PAUSES: "calendar_pauses",
    Doing.BOOSTS: "calendar_boosts",
}


async def async_setup_entry(
    _hass: HomeAssistant,
    entry: LoadFlexConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the calendar."""
    async_add_entities([LoadFlexCalendar(entry.runtime_data, PLAN)])


class LoadFlexCalendar(LoadFlexHomeEntity, CalendarEntity):
    """Has an event for each thing that a device is planned to do."""

    _events: list[CalendarEvent]

    @property
    @override
    def event(self) -> CalendarEvent | None:
        now = dt_util.utcnow()
        return next((each for each in self._events if each.end > now), None)

    @override
    async def async_added_to_hass(self) -> None:
        self._events = self._planned()
        await super().async_added_to_hass()

    @override
    async def async_get_events(
        self, hass: HomeAssistant, start_date: datetime, end_date: datetime
    ) -> list[CalendarEvent]:
        return [
            each
            for each in self._events
            if each.end > start_date and each.start < end_date
        ]

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        if (events := self._planned()) != self._events:
            self._events = events
            self.async_write_ha_state()

    def _planned(self) -> list[CalendarEvent]:
        hass = self.hass
        events = [
            CalendarEvent(
                start=dt_util.as_local(each.start),
                end=dt_util.as_local(each.end),
                summary=translated(
                    hass,
                    _SUMMARIES[each.doing],
                    name=self.coordinator.runners[key].name,
                ),
                description=reason_text(hass, each.reason),
                uid=f"{key}-{each.start.timestamp():.0f}",
            )
            for key, agenda in self.coordinator.data.agenda.items()
            for each in agenda
        ]
        return sorted(events, key=attrgetter("start"))
