"""Carries messages between a community's broker and the home as its member."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from secrets import token_hex
from typing import Any, Final, override

from homeassistant.const import CONF_URL, CONF_USERNAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ...const import CONF_COMMUNITY, CONF_DEVICES, CONF_SHARING, LOGGER, SHARE_OFFERS
from ...engine.community.member import Member, MemberState
from ...engine.community.member.calls import Progress
from ...engine.community.messages import Presence
from ...engine.community.topics import FROM_MEMBER, Kind, ProtocolError
from ...engine.flexibility.rewards_contract import Rates
from ...engine.flexibility.survey import Matrix
from ...engine.model.errors import RefusedError
from ...feeds.flexibility import FlexibilityFeed
from ..base import Link
from ..errors import LinkError, Trouble
from .connection import Connection, async_connect
from .inbox import Inbox
from .sensors import SENSORS, values_of

PACE_S: Final = 1
"""The least time between two turns of reading and telling."""
_GREETING_S: Final = 3
_LEAVING_S: Final = 5
# Bids are for whole hours, and these starts hold the next three.
_STARTS, _DURATIONS = 12, 4
_MEMBERSHIP: Final = CONF_URL, CONF_COMMUNITY, CONF_USERNAME


class CommunityLink(Link):
    """Tells the home's sums and offers, and follows what the manager asks."""

    entities = SENSORS

    @classmethod
    @override
    async def async_test(cls, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        async with async_connect(hass, settings) as connection:
            await connection.async_subscribe()
            # A broker takes any subscription, so only this proves the name right.
            try:
                async with asyncio.timeout(_GREETING_S):
                    while (await connection.async_receive())[0] is None:
                        pass
            except TimeoutError:
                raise LinkError(Trouble.NO_COMMUNITY) from None

    @classmethod
    @override
    async def async_leave(
        cls, hass: HomeAssistant, settings: Mapping[str, Any]
    ) -> None:
        try:
            async with (
                asyncio.timeout(_LEAVING_S),
                async_connect(hass, settings) as connection,
            ):
                for kind in FROM_MEMBER:
                    await connection.async_send(kind, b"")
        except LinkError, TimeoutError:
            LOGGER.warning(
                "The community's broker cannot be reached, so the home's last messages "
                "stay on it until they expire"
            )

    @override
    async def async_load(self) -> None:
        state = await self.store.async_read(MemberState.from_dict)
        self._stored = state.to_dict() if state else None
        self._member = Member(
            self.host.home,
            state or MemberState(joined_at=dt_util.utcnow(), salt=token_hex()),
            self.shared,
            sender=self.sender,
            shares_offers=self.settings[CONF_SHARING] == SHARE_OFFERS,
        )
        self._flexibility = self.host.feed(FlexibilityFeed)
        self._inbox = Inbox()
        self._news = asyncio.Event()
        self._matrix: Matrix | None = None
        self._replanned = False
        self._unreadable: set[Kind] = set()

    @callback
    @override
    def async_start(self) -> None:
        self._unsubscribe.append(self._flexibility.async_add_listener(self._changed))
        # The community pays by its settlements, and not at the owner's own rates.
        offered = self.shared if self.settings[CONF_SHARING] == SHARE_OFFERS else ()
        self._rewards.async_set_contract(self.sender, Rates(), offered)
        self._review()
        self._keep_up(self._async_session)

    @callback
    @override
    def async_planned(self) -> None:
        self._replanned = True
        self._changed()

    @override
    async def async_stop(self) -> None:
        started = bool(self._unsubscribe)
        await super().async_stop()
        if not started:
            return
        kept = self.config_entry.subentries.get(self.sender)
        settings = kept.data if kept else {}
        if all(settings.get(key) == self.settings[key] for key in _MEMBERSHIP):
            await self._async_free(settings[CONF_DEVICES], settings[CONF_SHARING])
            await self._async_save()
            return
        await self._async_free([], None)
        await self.store.async_remove()
        await self.async_leave(self.hass, self.settings)

    @override
    def diagnostics(self) -> dict[str, Any]:
        state = self._member.state
        return super().diagnostics() | {
            "sharing": self.settings[CONF_SHARING],
            "steering": self._member.steering(dt_util.utcnow()),
            "unreadable": sorted(each.name for each in self._unreadable),
            "refusals": [each.refusal for each in state.offers.answers.values()],
            "calls": [each.progress for each in state.duties.values()],
        }

    async def _async_session(self) -> None:
        async with async_connect(self.hass, self.settings, will=True) as connection:
            await connection.async_subscribe()
            self.async_connected()
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._async_listen(connection))
                tasks.create_task(self._async_talk(connection))

    async def _async_listen(self, connection: Connection) -> None:
        while True:
            message = await connection.async_receive()
            self._inbox.put(dt_util.utcnow(), *message)
            self._news.set()

    async def _async_talk(self, connection: Connection) -> None:
        # The broker may have lost messages, so send everything on each connection.
        told: dict[Kind, object] = {}
        while True:
            self._news.clear()
            self._read_inbox()
            await self._async_answer_calls()
            if self._replanned:
                self._replanned = False
                self._matrix = await self._flexibility.async_matrix(
                    _STARTS, _DURATIONS, self.shared
                )
            self._review()
            now = dt_util.utcnow()
            messages = self._member.messages(now, self._matrix)
            await self._async_save()
            for kind, message in {
                **messages,
                Kind.PRESENCE: Presence(online=True),
            }.items():
                # Resend each day, so that the retained messages do not expire.
                if told.get(kind) != (message, now.date()):
                    await connection.async_send(kind, message.encode())
                    told[kind] = message, now.date()
            await asyncio.sleep(PACE_S)
            with suppress(TimeoutError):
                async with asyncio.timeout(
                    self._inbox.seconds_to_next(dt_util.utcnow())
                ):
                    await self._news.wait()

    def _read_inbox(self) -> None:
        state = self._member.state
        costs, before = state.costs, state.earnings
        for kind, payload in self._inbox.take(dt_util.utcnow()).items():
            try:
                self._member.receive(dt_util.utcnow(), kind, payload)
            except ProtocolError as error:
                if kind not in self._unreadable:
                    self._unreadable.add(kind)
                    LOGGER.warning("Ignoring a message from %s: %s", self.name, error)
        self._sync_devices()
        if state.costs != costs:
            self.host.async_request_plan()
        earnings = state.earnings
        if (
            earnings
            and earnings != before
            and earnings.currency == self.hass.config.currency
        ):
            # Under the account's name, a home that joins again is not paid twice.
            account = f"{self.settings[CONF_COMMUNITY]}/{self.settings[CONF_USERNAME]}"
            self._rewards.async_add_reward(CONF_COMMUNITY, account, earnings.total)

    async def _async_answer_calls(self) -> None:
        feed, duties = self._flexibility, self._member.duties
        if unwanted := duties.unwanted(feed.activations):
            await feed.async_end(unwanted)
        duties.note(dt_util.utcnow(), feed.activations)
        for duty in duties.due(dt_util.utcnow()):
            try:
                await feed.async_order(
                    duty.event, duty.call.power_kw, duties.order(duty)
                )
            except RefusedError:
                duty.progress = Progress.DECLINED

    async def _async_free(self, keys: list[str], sharing: str | None) -> None:
        """Let go of all that new settings no longer share."""
        now, member = dt_util.utcnow(), self._member
        member.release(now, keys)
        if sharing != SHARE_OFFERS:
            member.offers.release(now)
        self._sync_devices()
        own = member.duties.own(self._flexibility.activations)
        if ended := [
            each
            for order, each in own
            if not (each.over or {*order.device_ids} <= {*keys})
        ]:
            await self._flexibility.async_end(ended)

    def _sync_devices(self) -> None:
        for runner in self.shared.values():
            runner.async_sync()

    @callback
    def _changed(self) -> None:
        self._review()
        self._news.set()

    def _review(self) -> None:
        now = dt_util.utcnow()
        self._member.review(now, self._flexibility.activations)
        self.async_show(
            **values_of(self._member, self.shared, now, self.hass.config.currency)
        )

    async def _async_save(self) -> None:
        if (record := self._member.state.to_dict()) != self._stored:
            await self.store.async_save(record)
            self._stored = record
