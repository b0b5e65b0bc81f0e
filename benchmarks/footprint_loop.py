"""An event loop that skips idle time, and measures what runs on it."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from datetime import UTC, datetime, tzinfo
import gc
import logging
import selectors
import sys
import threading
import time
import traceback
from typing import Any, Final, override

from homeassistant import block_async_io
from homeassistant.helpers import entity, event
from homeassistant.util import dt as dt_util

LIMIT_SECONDS: Final = 0.010
APPARATUS: Final = "apparatus"
"""The name of the tasks that move the simulated home, which are not timed."""
_SIMULATION: Final = "custom_components.simulated_home"
_POLL_SECONDS: Final = 0.002


class Loop(asyncio.SelectorEventLoop):
    """Work takes its real time. While nothing works, the clock jumps to a timer."""

    def __init__(self, start: datetime) -> None:
        self.may_skip: Callable[[], bool] = lambda: False
        self._skipped = 0.0
        self._jobs = 0
        self._origin = start.timestamp() - time.monotonic()
        selector = selectors.DefaultSelector()
        self._select = selector.select
        selector.select = self._select_or_skip  # type: ignore[method-assign]
        super().__init__(selector)
        for owner, name, clock in (
            (time, "time", self._timestamp),
            (entity, "timer", self._timestamp),
            (event, "time_tracker_timestamp", self._timestamp),
            (event, "time_tracker_utcnow", self._utcnow),
            (dt_util, "utcnow", self._utcnow),
            (dt_util, "now", self._now),
        ):
            setattr(owner, name, clock)

    @override
    def time(self) -> float:
        return time.monotonic() + self._skipped

    @override
    def run_in_executor(self, *args: Any) -> asyncio.Future[Any]:  # type: ignore[override]
        self._jobs += 1
        future: asyncio.Future[Any] = super().run_in_executor(*args)
        future.add_done_callback(self._job_done)
        return future

    def _job_done(self, _future: asyncio.Future[Any]) -> None:
        self._jobs -= 1

    def _select_or_skip(
        self, timeout: float | None = None
    ) -> list[tuple[selectors.SelectorKey, int]]:
        if not timeout or self._jobs:
            return self._select(timeout)
        if not self.may_skip():
            return self._select(min(timeout, _POLL_SECONDS))
        if not (ready := self._select(0)):
            self._skipped += timeout
        return ready

    def _timestamp(self) -> float:
        return self._origin + time.monotonic() + self._skipped

    def _utcnow(self) -> datetime:
        return datetime.fromtimestamp(self._timestamp(), UTC)

    def _now(self, time_zone: tzinfo | None = None) -> datetime:
        return self._utcnow().astimezone(time_zone or dt_util.get_default_time_zone())


class Stopwatch:
    """Times each callback by its thread's CPU time, less the garbage collector's."""

    def __init__(self) -> None:
        self.longest: defaultdict[str, float] = defaultdict(float)
        self.total: defaultdict[str, float] = defaultdict(float)
        self.over: list[float] = []
        """Those that took more than the limit."""
        self.count = 0
        self.longest_collection = 0.0
        self._collecting = self._collection_began = 0.0
        self._thread = threading.get_ident()
        run = asyncio.Handle._run  # noqa: SLF001

        def timed(handle: asyncio.Handle) -> None:
            name = _name_of(handle)
            self._collecting, began = 0.0, time.thread_time()
            run(handle)
            took = time.thread_time() - began - self._collecting
            if name:
                self._note(name, took)

        asyncio.Handle._run = timed  # type: ignore[method-assign,assignment]  # noqa: SLF001
        gc.callbacks.append(self._collected)

    def reset(self) -> None:
        """Forget what has been timed."""
        self.longest.clear()
        self.total.clear()
        self.over.clear()
        self.count = 0

    def _note(self, name: str, took: float) -> None:
        self.count += 1
        self.total[name] += took
        self.longest[name] = max(self.longest[name], took)
        if took > LIMIT_SECONDS:
            self.over.append(took)

    def _collected(self, phase: str, _info: dict[str, int]) -> None:
        if threading.get_ident() != self._thread:
            return
        if phase == "start":
            self._collection_began = time.thread_time()
        else:
            took = time.thread_time() - self._collection_began
            self._collecting += took
            self.longest_collection = max(self.longest_collection, took)


def _name_of(handle: Any) -> str | None:  # noqa: ANN401
    """Return what a callback is. For a task, that is where it goes on from."""
    callback = handle._callback  # noqa: SLF001
    task = getattr(callback, "__self__", None)
    if not isinstance(task, asyncio.Task):
        job = getattr(callback, "job", None)
        target = job.target if job else callback
        # A timer that repeats runs a job of its own.
        if job := getattr(getattr(target, "__self__", None), "job", None):
            target = job.target
        if str(getattr(target, "__module__", "")).startswith(_SIMULATION):
            return None
        return getattr(target, "__qualname__", type(target).__name__)
    if task.get_name() == APPARATUS:
        return None
    inner: Any = task.get_coro()
    name, own = getattr(inner, "__qualname__", "task"), None
    while code := getattr(inner, "cr_code", None):
        if "custom_components/loadflex" in code.co_filename:
            own = code.co_qualname
        inner = inner.cr_await
    return own or name


class BlockingCalls(logging.Handler):
    """Collects Home Assistant's warnings, and the imports that it misses."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.found: list[str] = []
        self._thread = threading.get_ident()
        block_async_io.enable()
        logging.getLogger("homeassistant.util.loop").addHandler(self)
        sys.meta_path.insert(0, self)

    @override
    def emit(self, record: logging.LogRecord) -> None:
        self.found.append(record.getMessage().partition("\n")[0])

    def find_spec(self, name: str, *_where: object) -> None:
        """Note a module that LoadFlex loads on the loop, and leave it to the others."""
        if threading.get_ident() == self._thread and any(
            "custom_components/loadflex" in frame.f_code.co_filename
            for frame, _ in traceback.walk_stack(None)
        ):
            self.found.append(f"import {name}")
