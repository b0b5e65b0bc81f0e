"""An event loop on the world's time, which can be killed between any two callbacks."""

import asyncio
from heapq import heappop

from .world import HOUR

_TICK = 2e-6
"""More than a float of today's time can resolve."""


class Loop(asyncio.BaseEventLoop):
    """Runs on one thread. An executor's job is done later, and reported later still."""

    def __init__(self, world, job_takes):
        super().__init__()
        self.world, self.job_takes = world, job_takes
        self.after_callback = None
        self.dead = False
        self._born = world.now

    def time(self):
        return self.world.now - self._born

    def run_in_executor(self, _executor, job, *args):
        future = self.create_future()

        def report(how, outcome):
            if not future.done():
                how(outcome)

        def work():
            if self.dead:
                future.cancel()
                return
            try:
                self.call_soon(report, future.set_result, job(*args))
            except Exception as error:  # noqa: BLE001
                self.call_soon(report, future.set_exception, error)

        if seconds := self.job_takes(job):
            self.call_later(seconds, work)
        else:
            self.call_soon(work)
        return future

    async def create_server(self, *_args, **_options):
        raise RuntimeError("the simulation opens no port")

    def kill(self):
        self.dead = True
        self.stop()

    def bury(self):
        """Unwind what was under way. It reaches neither the disk nor a device."""
        self.dead, self.after_callback = True, None
        while tasks := asyncio.all_tasks(self):
            for task in tasks:
                task.cancel()
            self.run_forever()
        self.close()

    def _run_once(self):
        if self._ready:
            handle = self._ready.popleft()
            if not handle.cancelled():
                handle._run()  # noqa: SLF001
                if self.after_callback:
                    self.after_callback()
            return
        if self.dead:
            self.stop()
            return
        timers = self._scheduled
        while timers and timers[0].cancelled():
            heappop(timers)
        due = timers[0].when() if timers else self.time() + HOUR
        if self.world.step(self._born + due + _TICK) and timers:
            self._ready.append(heappop(timers))

    def _write_to_self(self):
        """Do nothing, as no other thread has to wake it."""
