"""Runs the energy management unit: takes profiles, stores it, and tells of plans."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, override

from homeassistant.core import CALLBACK_TYPE, HassJob, callback
from homeassistant.helpers.event import async_track_point_in_utc_time
from homeassistant.util import dt as dt_util

from ..engine.model.errors import RefusedError
from ..engine.model.status import Mode
from ..engine.smartcode.profiles import CostProfile, LoadPlan
from ..engine.smartcode.unit import UnitState
from ..storage.store import RecordStore
from ..text import refusal
from .base import Feed, FeedHost


class CostProfileFeed(Feed):
    """The way in for cost profiles, and the way out for load plans."""

    store_name = "cost_profile"

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self._store = RecordStore(self.hass, self.store_name)
        self._unit = host.home.members.unit
        self._listeners: list[Callable[[], None]] = []
        self._told: dict[str, LoadPlan] = {}
        self._saved = self._essence()
        self._timer: CALLBACK_TYPE | None = None

    @property
    def plans(self) -> Mapping[str, LoadPlan]:
        """The plans that are not over yet, by the keys of their devices."""
        now, plans = dt_util.utcnow(), self._unit.state.plans
        return {key: plan for key, plan in plans.items() if plan.schedule.end > now}

    @property
    def total(self) -> LoadPlan | None:
        """The sum of those plans."""
        return self._unit.total(dt_util.utcnow())

    @callback
    def async_add_listener(self, listener: Callable[[], None]) -> CALLBACK_TYPE:
        """Call a function whenever a plan has changed, and return how to stop."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    async def async_set_profile(
        self,
        profile: CostProfile,
        device_key: str | None = None,
        *,
        target: CostProfile | None = None,
        committing: bool = True,
        break_commitment: bool = True,
    ) -> None:
        """Broadcast a profile, or send it to one device. A refusal is translated."""
        if device_key is None:
            try:
                self._unit.broadcast(
                    dt_util.utcnow(), profile, target=target, committing=committing
                )
            except RefusedError as error:
                raise refusal(error.code, **error.details) from error
        else:
            runner = self.host.runners[device_key]
            with runner.acting() as now:
                if (mode := runner.device.state.limits.mode) is not Mode.COST_PROFILE:
                    raise RefusedError("not_in_cost_profile_mode", mode=mode)
                self._unit.send(now, device_key, profile, frees=break_commitment)
                if break_commitment:
                    runner.device.break_commitment(now)
        self.host.async_request_plan()
        await self._async_save(dt_util.utcnow())

    @override
    async def async_load(self) -> None:
        if state := await self._store.async_read(UnitState.from_dict):
            self._unit.state = state
            for key in {*state.plans, *state.own} - set(self.host.runners):
                self._unit.leave(key)
            self._saved = self._essence()

    @callback
    @override
    def async_planned(self) -> None:
        state, now = self._unit.state, dt_util.utcnow()
        if self._essence() != self._saved:
            self.async_spawn(self._async_save)
        # A profile need not end with a slice.
        self._stop_timer()
        profiles = state.profile, *state.own.values(), *self._unit.linked.values()
        ends = [each.end for each in profiles if each]
        ends += [
            state.plans[x].committed_until for x in state.grounds if x in state.plans
        ]
        if due := min((each for each in ends if each > now), default=None):
            job = HassJob(self._wake, cancel_on_shutdown=True)
            self._timer = async_track_point_in_utc_time(self.hass, job, due)
        if state.plans != self._told:
            self._told = dict(state.plans)
            for listener in list(self._listeners):
                listener()

    @override
    async def async_stop(self) -> None:
        await super().async_stop()
        self._stop_timer()
        await self._async_save(dt_util.utcnow())

    @override
    def diagnostics(self) -> dict[str, Any]:
        return self._unit.state.to_dict()

    def _essence(self) -> tuple[object, ...]:
        """Return what is worth a write. Estimates are made anew after a restart."""
        state, devices = self._unit.state, self.host.home.devices
        commitments = {
            key: (plan.committed_until, state.grounds.get(key))
            for key, plan in state.plans.items()
            if key in state.grounds or devices[key].plans_in_minutes
        }
        return state.profile, state.target, state.committing, {**state.own}, commitments

    async def _async_save(self, _now: datetime) -> None:
        if (essence := self._essence()) != self._saved:
            self._saved = essence
            await self._store.async_save(self._unit.state.to_dict())

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer()
            self._timer = None

    @callback
    def _wake(self, _due: datetime) -> None:
        self._timer = None
        self.host.async_request_plan()
