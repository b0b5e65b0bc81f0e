"""The time of day, and timers that a step of the system's clock cannot put off."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Final

from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from .const import LOGGER
from .engine.model.slices import EPOCH, MINUTE

CHECKED_EVERY: Final = 5 * MINUTE
_LEAST_STEP: Final = MINUTE.total_seconds()
_EARLY: Final = timedelta(seconds=1)


class Clock:
    """Tells the time, and first reports a step that the system's clock has made."""

    def __init__(
        self, hass: HomeAssistant, on_step: Callable[[datetime, timedelta], None]
    ) -> None:
        self._hass = hass
        self._on_step = on_step
        self._offset = dt_util.utcnow().timestamp() - hass.loop.time()

    def now(self) -> datetime:
        """Return the time."""
        now = dt_util.utcnow()
        offset = now.timestamp() - self._hass.loop.time()
        step, self._offset = offset - self._offset, offset
        if abs(step) >= _LEAST_STEP:
            LOGGER.warning("The system's clock was stepped by %d s", round(step))
            self._on_step(now, timedelta(seconds=round(step)))
        return now

    @callback
    def async_watch(self) -> CALLBACK_TYPE:
        """Look at the clock even while nothing happens."""

        def check_after(now: datetime) -> None:
            # Align with the slices, whose own timer is late after a step back.
            alarm.set(now + CHECKED_EVERY - (now - EPOCH) % CHECKED_EVERY)

        alarm = Alarm(self._hass, self, check_after)
        check_after(self.now())
        return alarm.cancel


class Alarm:
    """Goes off once its time should have come, whatever the clock says by then."""

    def __init__(
        self, hass: HomeAssistant, clock: Clock, action: Callable[[datetime], None]
    ) -> None:
        self._hass = hass
        self._clock = clock
        self._action = action
        self._job = HassJob(self._ring, cancel_on_shutdown=True)
        self._due = EPOCH
        self._cancel: CALLBACK_TYPE | None = None

    @callback
    def set(self, due: datetime | None) -> None:
        """Go off at an instant, unless it is already set for an earlier one."""
        if due is None or (self._cancel and self._due <= due):
            return
        self.cancel()
        self._due = due
        self._cancel = async_call_later(self._hass, due - dt_util.utcnow(), self._job)

    @callback
    def move(self, due: datetime | None) -> None:
        """Go off at this instant and no earlier, or with None not at all."""
        if due != self._due:
            self.cancel()
        self.set(due)

    @callback
    def cancel(self) -> None:
        """Do not go off."""
        if self._cancel:
            self._cancel()
            self._cancel = None

    @callback
    def _ring(self, _now: datetime) -> None:
        due, self._cancel = self._due, None
        now = self._clock.now()
        self._action(due if now < due < now + _EARLY else now)
