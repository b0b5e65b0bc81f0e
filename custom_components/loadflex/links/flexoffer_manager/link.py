"""The rounds of requests to a manager, which never calls back."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from http import HTTPStatus
from random import SystemRandom
from typing import Any, Final, override
from uuid import NAMESPACE_URL, uuid5

from homeassistant.const import CONF_URL, CONF_USERNAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import (
    async_track_state_change_event,
    async_track_utc_time_change,
)
from homeassistant.util import dt as dt_util
from mashumaro import DataClassDictMixin

from ...const import CONF_POWER_ENTITY
from ...engine.flexibility.rewards_contract import Contract
from ...engine.formats.flexoffer import Dialect, write_offer
from ...engine.formats.flexoffer.account import read_bill, read_contract
from ...engine.model.offer import Offer
from ...engine.model.slices import HOUR, MINUTE
from ..base import Link
from ..errors import LinkError, Trouble
from .client import Client
from .meter import DeviceMeters, Tally, measurements
from .sensors import CURRENCY, SENSORS
from .sent_offers import Sent, SentOffers

# A manager plans every ten seconds, and most answers come at once.
EAGER_S: Final = 10
EAGER_FOR: Final = 2 * MINUTE
_NO_OFFER, _WAITING, _SCHEDULED, _RUNNING = range(1, 5)


@dataclass
class Record(DataClassDictMixin):
    """The link's file."""

    account: str
    """Stands for the address and user that the rest is about."""
    sent: dict[str, Sent] = field(default_factory=dict)
    tally: Tally = field(default_factory=Tally)
    shown: dict[str, Any] = field(default_factory=dict)


class FlexOfferManagerLink(Link):
    """Offers the shared devices' flexibility, and follows the schedules for it."""

    entities = SENSORS

    @classmethod
    @override
    async def async_test(cls, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        await Client(hass, settings).async_sign_in()

    @override
    async def async_load(self) -> None:
        name = f"{self.settings[CONF_URL].rstrip('/')} {self.settings[CONF_USERNAME]}"
        account = str(uuid5(NAMESPACE_URL, name))
        self._record = await self.store.async_read(Record.from_dict) or Record(account)
        self._stored = self._record.to_dict()
        if self._record.account != account:
            # The total goes on, since this may be the same manager at a new address.
            self._record = Record(account, tally=self._record.tally)
            self._rewards.ledger.state.contracts.pop(self.sender, None)
        self._client = Client(self.hass, self.settings)
        self._sent_offers = SentOffers(
            self._record.sent,
            self.shared,
            self.sender,
            partial(self._show, "last_request"),
        )
        self._meter = DeviceMeters(self._record.tally, now := dt_util.utcnow())
        self._news = asyncio.Event()
        self._noticed: dict[str, str] = {}
        self._eager_until = self._bill_due = now
        # Shortly before a start on the quarter hour, but not all homes at once.
        self._second = SystemRandom().randrange(40, 55)
        self.async_show(**self._record.shown)

    @callback
    @override
    def async_start(self) -> None:
        hass = self.hass
        for key, runner in self.shared.items():
            self._measure(key)
            if entity_id := runner.settings.get(CONF_POWER_ENTITY):
                # The runner subscribed first, so its device already has the reading.
                self._unsubscribe.append(
                    async_track_state_change_event(
                        hass, entity_id, partial(self._measure, key)
                    )
                )
        self._unsubscribe.append(
            async_track_utc_time_change(hass, self._async_count, minute="/15", second=0)
        )
        self._keep_up(self._async_session)

    @callback
    @override
    def async_device_changed(self, key: str) -> None:
        self._measure(key)
        offer = self._sent_offers.unsent(key, dt_util.utcnow())
        if offer and self._noticed.get(key) != offer.id:
            self._noticed[key] = offer.id
            self._news.set()

    @override
    async def async_stop(self) -> None:
        started = bool(self._unsubscribe)
        await super().async_stop()
        if started and self.sender in self.config_entry.subentries:
            self._meter.advance(dt_util.utcnow())
            await self._async_save()

    @override
    def diagnostics(self) -> dict[str, Any]:
        return super().diagnostics() | {
            "offers": [each.to_dict() for each in self._record.sent.values()],
            "unsent_measurements": len(self._record.tally.unsent),
        }

    async def _async_session(self) -> None:
        while True:
            self._news.clear()
            await self._async_take_schedules()
            await self._async_send_offers()
            await self._async_send_measurements()
            await self._async_read_account()
            if self.settings.get("send_heartbeat"):
                # Ignore the reply: its schedules also come with the active offers.
                await self._client.async_request(
                    "flexoffer", "schedules", body=self._operation_state()
                )
            self.async_connected()
            now = dt_util.utcnow()
            wait = (self._second - now.second - 1) % 60 + 1
            with suppress(TimeoutError):
                async with asyncio.timeout(
                    min(wait, EAGER_S) if now < self._eager_until else wait
                ):
                    await self._news.wait()

    async def _async_take_schedules(self) -> None:
        if not (waiting := self._sent_offers.waiting(dt_util.utcnow())):
            return
        for key, record in (await self._client.async_active(waiting)).items():
            before = replace(sent := self._sent_offers.sent[key])
            self._sent_offers.take_record(sent, record)
            await (asyncio.sleep(0) if sent == before else self._async_save())

    async def _async_send_offers(self) -> None:
        for key in self.shared:
            if shape := self._sent_offers.shape(key, dt_util.utcnow()):
                await self._async_send_offer(shape)
            await asyncio.sleep(0)

    async def _async_send_offer(self, shape: Offer) -> None:
        client, config = self._client, self.hass.config
        place = (config.latitude, config.longitude)
        message = write_offer(
            shape,
            None,
            f"{client.user}@{shape.device_id}",
            Dialect.GOFLEX,
            place if self.settings.get("send_location") else None,
        )
        # It is on disk first, so that one whose reply is lost is still looked for.
        earlier = self._sent_offers.sent.get(shape.id)
        sent = self._sent_offers.note(shape)
        await self._async_save()
        reply = await client.async_request("flexoffer", client.user, body=message)
        if reply.ok:
            sent.arrived = True
        elif reply.status != HTTPStatus.UNPROCESSABLE_CONTENT:
            raise LinkError(Trouble.BAD_ANSWER)
        elif await client.async_active([shape.id]):
            # The id is refused as a repeat: an earlier try has arrived after all.
            self._sent_offers.sent[shape.id] = replace(earlier or sent, arrived=True)
        else:
            self._sent_offers.take_rejection(sent)
        self._eager_until = dt_util.utcnow() + EAGER_FOR
        await self._async_save()

    async def _async_send_measurements(self) -> None:
        tally = self._record.tally
        if not (rows := list(tally.unsent)):
            return
        if tally.total_kwh != self._stored["tally"]["total_kwh"]:
            # A crash must not take the total back behind what was sent.
            await self._async_save()
        # A repeated reading gets the batch refused. Then send only the newest.
        for batch in (rows, rows[-1:])[: len(rows)]:
            body = measurements(batch, self._client.user)
            reply = await self._client.async_request("measurement", "post", body=body)
            if reply.status != HTTPStatus.BAD_REQUEST:
                break
        if reply.ok or reply.status == HTTPStatus.BAD_REQUEST:
            tally.unsent = [each for each in tally.unsent if each not in rows]
            await self._async_save()

    async def _async_read_account(self) -> None:
        """Read the bill, and the contract, which shows that the manager is there."""
        client, now = self._client, dt_util.now()
        reply = await client.async_request("user", "contract", client.user)
        if reply.ok and reply.body is None:
            raise LinkError(Trouble.BAD_ANSWER)
        rates = read_contract(reply.body) if reply.ok else None
        if rates:
            self._show("contract", {"state": "active", **rates.to_dict()})
        elif reply.ok or "contract" not in self._record.shown:
            self._show("contract", {"state": "none"})
        if reply.ok:
            usable = rates and self.hass.config.currency == CURRENCY
            self._agree(
                Contract(rates, tuple(self.shared)) if rates and usable else None
            )
        if now >= self._bill_due:
            self._bill_due = dt_util.as_utc(now) + HOUR
            path = "user", "getbill", client.user, str(now.year), str(now.month)
            reply = await client.async_request(*path)
            if reply.ok and (bill := read_bill(reply.body)):
                self._show("manager_bill", {"month": f"{now:%Y-%m}", **bill})
        if self._record.shown != self._stored["shown"]:
            await self._async_save()

    def _agree(self, contract: Contract | None) -> None:
        if contract == self._rewards.ledger.state.contracts.get(self.sender):
            return
        if contract:
            self._rewards.async_set_contract(self.sender, contract.rates, self.shared)
        else:
            self._rewards.async_end_contract(self.sender)

    def _operation_state(self) -> int:
        now = dt_util.utcnow()
        starts = [
            schedule.start
            for each in self.shared.values()
            if (schedule := each.device.state.schedule)
            and schedule.sender == self.sender
        ]
        if starts:
            return _RUNNING if min(starts) <= now else _SCHEDULED
        return _WAITING if self._sent_offers.waiting(now) else _NO_OFFER

    @callback
    def _measure(self, key: str, _event: object = None) -> None:
        self._meter.read(dt_util.utcnow(), key, self.shared[key].device.drawn_kw)

    async def _async_count(self, _now: datetime) -> None:
        self._meter.advance(dt_util.utcnow())
        for key in self.shared:
            self._measure(key)
        self._news.set()
        if self._record.tally.total_kwh != self._stored["tally"]["total_kwh"]:
            await self._async_save()

    def _show(self, key: str, values: dict[str, Any]) -> None:
        self._record.shown[key] = values
        self.async_show(**{key: values})

    async def _async_save(self) -> None:
        if (record := self._record.to_dict()) != self._stored:
            self._stored = record
            await self.store.async_save(record)
