"""Runs the energy management unit: takes cost profiles, and stores its state."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, override

from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from ..engine.model.errors import RefusedError
from ..engine.model.status import Mode
from ..engine.smartcode.profiles import CostProfile, LoadPlan
from ..engine.smartcode.unit import UnitState
from .base import Feed, FeedHost


class CostProfileFeed(Feed):
    """The way in for cost profiles, and the way out for load plans."""

    store_name = "cost_profile"

    def __init__(self, host: FeedHost) -> None:
        super().__init__(host)
        self._unit = host.home.members.unit
        self._saved = self._worth_saving()

    @property
    def plans(self) -> Mapping[str, LoadPlan]:
        """The plans that are not over yet, by the keys of their devices."""
        now, plans = dt_util.utcnow(), self._unit.state.plans
        return {key: plan for key, plan in plans.items() if plan.schedule.end > now}

    @property
    def total(self) -> LoadPlan | None:
        """The sum of those plans."""
        return self._unit.total(dt_util.utcnow())

    async def async_set_profile(
        self,
        profile: CostProfile,
        device_key: str | None = None,
        *,
        target: CostProfile | None = None,
        committing: bool = True,
        break_commitment: bool = True,
    ) -> None:
        """Broadcast a profile, or send it to one device."""
        if device_key is None:
            self._unit.broadcast(
                dt_util.utcnow(), profile, target=target, committing=committing
            )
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
            self._saved = self._worth_saving()

    @callback
    @override
    def async_planned(self) -> None:
        state, now = self._unit.state, dt_util.utcnow()
        if self._worth_saving() != self._saved:
            self.async_spawn(self._async_save)
        # Plan again when a profile or commitment ends, which may be mid-slice.
        profiles = state.profile, *state.own.values(), *self._unit.linked.values()
        ends = [each.end for each in profiles if each]
        ends += [
            state.plans[x].committed_until for x in state.grounds if x in state.plans
        ]
        self._alarm.move(min((each for each in ends if each > now), default=None))

    @override
    async def async_stop(self) -> None:
        await super().async_stop()
        await self._async_save(dt_util.utcnow())

    @override
    def diagnostics(self) -> dict[str, Any]:
        return self._unit.state.to_dict()

    def _worth_saving(self) -> tuple[object, ...]:
        """Return the state without its estimates, which a restart makes anew."""
        state, devices = self._unit.state, self.host.home.devices
        commitments = {
            key: (plan.committed_until, state.grounds.get(key))
            for key, plan in state.plans.items()
            if key in state.grounds or devices[key].plans_in_minutes
        }
        return state.profile, state.target, state.committing, {**state.own}, commitments

    async def _async_save(self, _now: datetime) -> None:
        if (state := self._worth_saving()) != self._saved:
            self._saved = state
            await self._store.async_save(self._unit.state.to_dict())

    @override
    def _wake(self, now: datetime) -> None:
        self.host.async_request_plan()
