"""Counts offered and activated flexibility, and what it earns."""

from collections.abc import Iterable
from dataclasses import fields
from datetime import datetime
from functools import partial
from typing import Any, override

from homeassistant.core import Event, EventStateChangedData, callback
from homeassistant.util import dt as dt_util

from ..const import CONF_POWER_ENTITY
from ..engine.devices.base import Device
from ..engine.flexibility.rewards import Ledger, LedgerState
from ..engine.flexibility.rewards_contract import Contract, Rates
from ..engine.model.status import Reason
from .base import Feed


class RewardFeed(Feed):
    """Keeps the ledger. Totals are saved before they show, so a crash lowers none."""

    store_name = "rewards"
    ledger: Ledger
    _stored: dict[str, Any] | None = None

    @override
    async def async_load(self) -> None:
        state = await self._store.async_read(LedgerState.from_dict) or LedgerState()
        typed = {
            each.name: self.settings[key]
            for each in fields(Rates)
            if (key := f"reward_{each.name}") in self.settings
        }
        self.ledger = Ledger(state, dt_util.get_default_time_zone(), Rates(**typed))
        self.ledger.restart(self.host.runners)
        self._stored, self.shown = state.to_dict(), self._totals()

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        for runner in self.host.runners.values():
            if entity_id := runner.settings.get(CONF_POWER_ENTITY):
                # The runner subscribed first, so its device already has the reading.
                self._follow(entity_id, partial(self._power_changed, runner.device))

    @override
    async def async_refresh(self, now: datetime) -> None:
        for runner in self.host.runners.values():
            self.ledger.observe(now, runner.device)
        self.async_spawn(self._async_store)

    @callback
    @override
    def async_device_changed(self, key: str) -> None:
        state = self.ledger.state
        before = state.total.counted, state.watches.get(key)
        self.ledger.observe(dt_util.utcnow(), self.host.runners[key].device)
        if before != (state.total.counted, state.watches.get(key)):
            self.async_spawn(self._async_store)

    @override
    async def async_stop(self) -> None:
        await super().async_stop()
        if self._stored is not None:
            now = dt_util.utcnow()
            for runner in self.host.runners.values():
                self.ledger.measure(now, runner.device)
            await self._async_store(now)
            self._stored = None

    @override
    def diagnostics(self) -> dict[str, Any]:
        return {"total": self.ledger.state.total.to_dict()}

    @callback
    def async_count_activation(
        self, energy_kwh: float, sender: str = Reason.FLEXIBILITY_EVENT
    ) -> None:
        """Count an activation that is over, by its measured energy."""
        self.ledger.count_activation(dt_util.utcnow(), sender, energy_kwh)
        self.async_spawn(self._async_store)

    @callback
    def async_set_contract(
        self, sender: str, rates: Rates, device_keys: Iterable[str] = ()
    ) -> None:
        """Price a sender's schedules, and some devices' offers, at its own rates."""
        self.ledger.state.contracts[sender] = Contract(rates, tuple(device_keys))
        self.async_spawn(self.async_refresh)

    @callback
    def async_end_contract(self, sender: str) -> None:
        """Forget a sender's contract. What it has paid stays."""
        self.ledger.state.contracts.pop(sender, None)
        self.async_spawn(self._async_store)

    @callback
    def async_add_reward(self, sender: str, settlement_id: str, amount: float) -> None:
        """Add a settled reward. One that comes again replaces the earlier amount."""
        self.ledger.settle(dt_util.utcnow(), sender, settlement_id, amount)
        self.async_spawn(self._async_store)

    @callback
    def _power_changed(
        self, device: Device[Any], _event: Event[EventStateChangedData]
    ) -> None:
        if device.id in self.ledger.state.watches:
            self.ledger.measure(dt_util.utcnow(), device)

    async def _async_store(self, _now: datetime) -> None:
        record, totals = self.ledger.state.to_dict(), self._totals()
        if self._stored is None or record == self._stored:
            return
        await self._store.async_save(record)
        if self._stored is not None:
            self._stored = record
            self._show(totals)
            self._tell()

    def _totals(self) -> dict[str, float]:
        total = self.ledger.state.total
        return {
            "offered_flexibility": round(total.counted.offered_kwh, 3),
            "activated_flexibility": round(total.counted.activated_kwh, 3),
            # Adding zero keeps a reward that was taken back from showing as -0.0.
            "reward": round(total.reward, 4) + 0.0,
        }
