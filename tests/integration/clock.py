"""A clock that stands still until a test moves it."""

from contextlib import contextmanager
from unittest.mock import patch

from homeassistant.util import dt as dt_util
import time_machine


class Clock:
    """The time of day, and with it the event loop's time."""

    def __init__(self, loop, traveller):
        self._loop, self._traveller = loop, traveller

    def move_to(self, instant):
        self.tick(instant - dt_util.utcnow())

    def tick(self, duration):
        self._traveller.shift(duration)

    def seconds(self):
        return self._traveller.time_ns() / 10**9

    def fire_timers(self):
        """Run the timers that are due. The plugin's helper makes two mocks for each."""
        for timer in list(self._loop._scheduled):  # noqa: SLF001
            if not timer.cancelled() and timer.when() <= self.seconds():
                timer._run()  # noqa: SLF001
                timer.cancel()


@contextmanager
def stopped_clock(loop, instant):
    """Stop the clock. Unlike freezegun, this leaves datetimes real, and so quick."""
    with time_machine.travel(int(instant.timestamp()), tick=False) as traveller:
        clock = Clock(loop, traveller)
        with patch.object(loop, "time", clock.seconds):
            yield clock
