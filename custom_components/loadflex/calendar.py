"""The plan as a calendar."""

from collections.abc import Iterator, Mapping
from datetime import datetime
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
from .engine.model.agenda import Appointment, Doing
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

    _agenda: Mapping[str, list[Appointment]] | None = None

    @property
    @override
    def event(self) -> CalendarEvent | None:
        return next(self._events(dt_util.utcnow()), None)

    @override
    async def async_get_events(
        self, hass: HomeAssistant, start_date: datetime, end_date: datetime
    ) -> list[CalendarEvent]:
        return [each for each in self._events(start_date) if each.start < end_date]

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        if (agenda := self.coordinator.data.agenda) != self._agenda:
            self._agenda = agenda
            self.async_write_ha_state()

    def _events(self, after: datetime) -> Iterator[CalendarEvent]:
        """Yield what ends after an instant, in order. An event is slow to make."""
        hass, home = self.hass, self.coordinator
        planned = [
            (key, each)
            for key, agenda in home.data.agenda.items()
            for each in agenda
            if each.end > after
        ]
        for key, each in sorted(planned, key=lambda pair: pair[1].start):
            yield CalendarEvent(
                start=dt_util.as_local(each.start),
                end=dt_util.as_local(each.end),
                summary=translated(
                    hass, _SUMMARIES[each.doing], name=home.runners[key].name
                ),
                description=reason_text(hass, each.reason),
                uid=f"{key}-{each.start.timestamp():.0f}",
            )
