"""Keeps the flexibility matrix, and carries out activations."""

import asyncio
from collections.abc import Container, Iterable
from dataclasses import replace
from datetime import datetime
from math import inf
from typing import Final, override

from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from ..engine.devices.resource import NOTHING_KW, Direction, Event
from ..engine.devices.snapshot import snapshot
from ..engine.flexibility.activation import (
    Activation,
    Activations,
    ActivationsState,
    Order,
)
from ..engine.flexibility.survey import Matrix, Survey
from ..engine.model.errors import RefusedError
from ..engine.model.schedule import Schedule
from ..engine.model.slices import SLICE, next_boundary
from .base import Feed, FeedHost
from .rewards import RewardFeed

STARTS: Final = 4
DURATIONS: Final = 5


class FlexibilityFeed(Feed):
    """Raises `RefusedError`. Tells listeners when flexibility or activations change."""

    store_name = "flexibility"

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self._engine = Activations(host.home, ActivationsState())
        self._stored = self._engine.state.to_dict()
        self._choosing = asyncio.Lock()

    @property
    def activations(self) -> list[Activation]:
        """The coming, the present and the last few, the oldest first."""
        return self._engine.state.activations

    async def async_matrix(
        self, starts: int, durations: int, only: Container[str] | None = None
    ) -> Matrix:
        """Return the whole home's matrix now, or some devices' as of the last round."""
        last = next_boundary(dt_util.utcnow()) + (starts + durations) * SLICE
        survey = await self._async_survey(last, catch_up=only is None)
        others = {x for x in self.host.runners if only is not None and x not in only}

        def work_out() -> Matrix:
            matrix = survey.matrix(starts, durations, others)
            survey.discard()  # freeing a large survey would block the event loop
            return matrix

        return await self.hass.async_add_executor_job(work_out)

    async def async_sheddable(self, start: datetime, hours: int) -> list[float]:
        """Return the plan's sheddable energy in each hour from a start."""
        survey = await self._async_survey(start, catch_up=False)
        return await self.hass.async_add_executor_job(survey.sheddable, start, hours)

    async def async_activate(self, event: Event, power_kw: float | None) -> Activation:
        """Promise a power, or with None the whole firm entry, and hold the devices."""
        async with self._choosing:
            self._engine.checked(dt_util.utcnow(), event)
            survey = await self._async_survey(event.end)
            event = self._engine.checked(survey.now, event)
            choice = await self.hass.async_add_executor_job(
                survey.choose, event, inf if power_kw is None else power_kw
            )
            activation = self._engine.begin(dt_util.utcnow(), event, choice, power_kw)
            await self._async_sync()
        return activation

    async def async_order(
        self, event: Event, power_kw: float, order: Order
    ) -> Activation:
        """Promise as much of a power as a link's devices make sure of."""
        async with self._choosing:
            self._engine.checked(dt_util.utcnow(), event)
            survey = await self._async_survey(event.end)
            event = self._engine.checked(survey.now, event)
            others = self.host.runners.keys() - order.device_ids
            choice = await self.hass.async_add_executor_job(
                survey.choose, event, power_kw, others
            )
            if choice.firm_kw < NOTHING_KW:
                raise RefusedError("no_flexibility", start=event.start)
            activation = self._engine.begin(
                dt_util.utcnow(), event, choice, min(power_kw, choice.firm_kw), order
            )
            await self._async_sync()
        return activation

    @callback
    def async_defer(
        self, now: datetime, key: str, schedule: Schedule, *, answering: bool
    ) -> Schedule | None:
        """Keep a schedule for after a device's activation, and return what is left."""
        if rest := self._engine.defer(now, key, schedule, answering=answering):
            self.async_spawn(self._async_advance)  # to store it
        return rest

    @callback
    def async_forget_schedule(self, key: str) -> None:
        """Drop the schedule that a device was to go back to."""
        self._engine.forget_schedule(key)
        self.async_spawn(self._async_advance)  # to store it

    async def async_end(self, only: Iterable[Activation] | None = None) -> None:
        """End some activations or all, and drop those that have not begun."""
        async with self._choosing:
            self._engine.end(dt_util.utcnow(), only)
            await self._async_sync()

    @override
    async def async_load(self) -> None:
        if state := await self._store.async_read(ActivationsState.from_dict):
            self._engine = Activations(self.host.home, state)
            self._stored = state.to_dict()

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        self._engine.resume(dt_util.utcnow())
        self.async_spawn(self._async_advance)

    @callback
    @override
    def async_device_changed(self, key: str) -> None:
        if self._engine.wake_at:
            self.async_spawn(self._async_advance)

    @callback
    @override
    def async_planned(self) -> None:
        # A round follows every change of a device or a limit, and begins each slice.
        if self._live:
            self.async_spawn(self._async_renew)

    async def _async_survey(self, until: datetime, *, catch_up: bool = True) -> Survey:
        copies = []
        for runner in list(self.host.runners.values()):
            if catch_up:
                with runner.acting() as now:
                    runner.device.advance(now)
            copies.append(snapshot(runner.device))
            await asyncio.sleep(0)
        return Survey(self.host.home, dt_util.utcnow(), until, copies)

    async def _async_renew(self, _now: datetime) -> None:
        # The round has just advanced the devices. Doing so again might ask for another.
        matrix = await self.async_matrix(1, 1, self.host.runners)
        shown = {f"flexibility_{x}": matrix.plain[x][0][0] for x in Direction}
        if self._live and shown != self.shown:
            self._show(shown)
            self._tell()

    async def _async_advance(self, _now: datetime) -> None:
        await asyncio.sleep(0)  # a device that has changed is still in the middle of it
        async with self._choosing:
            if not self._live:
                return
            self._engine.advance(dt_util.utcnow())
            for activation in self._engine.open:
                if activation.short:
                    activation.short = False
                    await self._async_make_up(activation)
            await self._async_sync()

    async def _async_make_up(self, activation: Activation) -> None:
        if (lacking_kw := activation.lacking_kw) < NOTHING_KW:
            return
        survey = await self._async_survey(activation.event.end)
        event = replace(activation.event, start=max(activation.event.start, survey.now))
        if event.start < event.end:
            barred = (x for x in self.host.runners if not activation.reaches(x))
            choice = await self.hass.async_add_executor_job(
                survey.choose, event, lacking_kw, {*activation.parts, *barred}
            )
            self._engine.add(dt_util.utcnow(), activation, event, choice)

    async def _async_sync(self) -> None:
        """Bring the devices' runners, the timer and the file in line."""
        engine = self._engine
        if self._live:
            self._alarm.move(engine.wake_at)
        while engine.ended:
            ended = engine.ended.pop()
            sender = (ended.order or ended.event).sender
            rewards = self.host.feed(RewardFeed)
            rewards.async_count_activation(ended.delivered_kwh, sender)
            self.host.async_request_plan()
        if (data := engine.state.to_dict()) == self._stored:
            return
        self._stored = data
        for key in {key for each in self.activations for key in each.parts}:
            if runner := self.host.runners.get(key):
                runner.async_sync()
        self._tell()
        await self._store.async_save(data)

    @override
    def _wake(self, now: datetime) -> None:
        self.async_spawn(self._async_advance)
