"""The one thread that plans are solved on, so that their memory does not add up."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
import ctypes
from typing import Final

from homeassistant.core import HomeAssistant, callback

from .const import DOMAIN

# Without this call glibc keeps about 13 MB that the solver has freed, which is more
# than the goal for memory has room for. Other C libraries have no such call.
_TRIM: Final = getattr(ctypes.CDLL(None), "malloc_trim", None)


class SolverThread:
    """A solve takes many megabytes, and each thread that has run one keeps them.

    That includes threads that have ended, whose heaps pass to any new thread.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._pool = ThreadPoolExecutor(1, f"{DOMAIN}_planner")

    async def async_run[T](self, work: Callable[[], T]) -> T:
        """Return the result of some work, and hand its memory back afterwards."""
        run = self._hass.loop.run_in_executor
        result = run(self._pool, work)
        if _TRIM:
            run(self._pool, _TRIM, ctypes.c_size_t(0))
        return await result

    @callback
    def async_close(self) -> None:
        """End the thread when its work is done."""
        self._hass.async_add_executor_job(self._pool.shutdown)
