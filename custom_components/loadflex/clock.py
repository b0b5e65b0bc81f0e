"""Notices when the system's clock is stepped."""

from datetime import datetime, timedelta
from typing import Final

from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util import dt as dt_util

from .const import LOGGER
from .coordinator import LoadFlexConfigEntry
from .engine.grid import MINUTE, SLICE

CHECKED_EVERY: Final = timedelta(minutes=5)


@callback
def async_watch_clock(hass: HomeAssistant, entry: LoadFlexConfigEntry) -> CALLBACK_TYPE:
    """Reload after a step. That switches nothing, and sets every timer anew."""

    def offset() -> float:
        return dt_util.utcnow().timestamp() - hass.loop.time()

    known = offset()

    @callback
    def check(_now: datetime) -> None:
        nonlocal known
        step, known = timedelta(seconds=round(offset() - known)), offset()
        if abs(step) < MINUTE:
            return
        LOGGER.warning("The system's clock was stepped by %d s", step.total_seconds())
        if -2 * SLICE < step < timedelta():
            # A device that has had no input in this slice would miss so small a step.
            for runner in entry.runtime_data.runners.values():
                with runner.acting() as now:
                    runner.device.advance(now - step)
        hass.config_entries.async_schedule_reload(entry.entry_id)

    return async_track_time_interval(
        hass, check, CHECKED_EVERY, cancel_on_shutdown=True
    )
