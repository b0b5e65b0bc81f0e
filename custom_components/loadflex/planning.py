"""Plans one round at a time: solving off the event loop, and the rest in steps."""

import asyncio
from collections.abc import Callable, Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.util import dt as dt_util

from .const import DOMAIN, LOGGER
from .engine.home import Home
from .engine.model.stepwise import Steps
from .issues import async_clear_issue, async_raise_issue
from .runners import DeviceRunner, DeviceView
from .solver_thread import SolverThread


class Planning:
    """Requests that come during a round are met by one more."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        *,
        home: Home,
        runners: Mapping[str, DeviceRunner[Any]],
        on_planned: Callable[[], None],
    ) -> None:
        self._hass, self._entry = hass, entry
        self._home, self._runners = home, runners
        self._on_planned = on_planned
        self._thread = SolverThread(hass)
        self._task: asyncio.Task[None] | None = None
        self._wanted = False
        self._failing = False
        self._live = False
        self._seen: dict[str, DeviceView] = {}

    @callback
    def async_start(self) -> CALLBACK_TYPE:
        """Make the first plan, and return how to stop."""
        self._live = True
        self.async_request()
        return self._stop

    def _stop(self) -> None:
        self._live = False
        self._thread.async_close()

    @callback
    def async_request(self) -> None:
        """Plan again once the present step is over."""
        self._wanted = True
        if self._live and self._task is None:
            self._task = self._entry.async_create_task(
                self._hass, self._async_run(), f"{DOMAIN} plans", eager_start=False
            )

    async def async_wait(self) -> None:
        """Return once the plan reflects all that has happened so far."""
        if self._task:
            await asyncio.shield(self._task)

    async def _async_run(self) -> None:
        try:
            while self._wanted and self._live:
                self._wanted = False
                try:
                    await self._async_round()
                except Exception as error:  # noqa: BLE001
                    # Every device has its own fallback, and the next round may work.
                    self._report(repr(error), error)
        finally:
            self._task = None

    async def _async_round(self) -> None:
        await self._async_turns()
        home, clock = self._home, dt_util.utcnow
        if asked := await self._async_take(home.asking(clock)):
            answers = await self._thread.async_run(asked.answer)
            await self._async_take(home.adopting(clock, answers, self._has_changed))
            if self._live:
                self._report(answers.plan.failure)
        await self._async_take(home.summing_up(clock()))
        if self._live:
            self._on_planned()

    async def _async_take[T](self, steps: Steps[T]) -> T | None:
        """Take a step in each turn of the loop. Return nothing if planning stops."""
        while self._live:
            try:
                key = next(steps)
            except StopIteration as end:
                result: T = end.value
                return result
            if key is not None:
                self._runners[key].async_sync(replan=False)
                self._seen[key] = self._runners[key].data
            await asyncio.sleep(0)
        return None

    def _has_changed(self, key: str) -> bool:
        # Such a device has asked for another round.
        return self._runners[key].data is not self._seen[key]

    async def _async_turns(self) -> None:
        """Let the devices in cost profile mode plan, one after another."""
        members = self._home.members
        for key in members.in_turn(dt_util.utcnow()):
            runner = self._runners[key]
            turn = members.ask(dt_util.utcnow(), key)
            runner.async_sync(replan=False)
            if turn is None:
                await asyncio.sleep(0)
            else:
                seen = runner.data
                answer = await self._hass.async_add_executor_job(turn.answer)
                if self._live and runner.data is seen:
                    members.adopt(dt_util.utcnow(), key, turn, answer)
                    runner.async_sync(replan=False)
            if not self._live:
                return

    def _report(self, failure: str | None, error: Exception | None = None) -> None:
        if failure and not self._failing:
            LOGGER.warning("The optimiser failed: %s", failure, exc_info=error)
            async_raise_issue(self._hass, "planner_failed", "home", cause=failure)
        elif self._failing and not failure:
            async_clear_issue(self._hass, "planner_failed", "home")
        self._failing = bool(failure)
