"""Plans off the event loop, one round at a time."""

import asyncio
from collections.abc import Callable, Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.util import dt as dt_util

from .const import DOMAIN, LOGGER
from .engine.home import Home
from .issues import async_clear_issue, async_raise_issue
from .runners import DeviceRunner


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
        self._task: asyncio.Task[None] | None = None
        self._wanted = False
        self._failing = False
        self._live = False

    @callback
    def async_start(self) -> CALLBACK_TYPE:
        """Make the first plan, and return how to stop."""
        self._live = True
        self.async_request()
        return self._stop

    def _stop(self) -> None:
        self._live = False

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
        if not self._live:
            return
        asked = self._home.ask(dt_util.utcnow())
        self._sync()
        if asked:
            seen = {key: runner.data for key, runner in self._runners.items()}
            answers = await self._hass.async_add_executor_job(asked.answer)
            if not self._live:
                return
            # One that changed meanwhile has asked for another round.
            changed = {key for key in seen if self._runners[key].data is not seen[key]}
            self._home.adopt(dt_util.utcnow(), answers, skip=changed)
            self._sync()
            self._report(answers.plan.failure)
        self._on_planned()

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

    def _sync(self) -> None:
        for runner in self._runners.values():
            runner.async_sync(replan=False)

    def _report(self, failure: str | None, error: Exception | None = None) -> None:
        if failure and not self._failing:
            LOGGER.warning("The optimiser failed: %s", failure, exc_info=error)
            async_raise_issue(self._hass, "planner_failed", "home", cause=failure)
        elif self._failing and not failure:
            async_clear_issue(self._hass, "planner_failed", "home")
        self._failing = bool(failure)
