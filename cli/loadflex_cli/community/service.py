"""Gives the pure manager its clock, its prices, its broker and its disk."""

import asyncio
from contextlib import suppress
from datetime import UTC, datetime, timedelta
import sqlite3
import sys
from typing import Final

from custom_components.loadflex.engine.community.messages import Activation, Target
from custom_components.loadflex.engine.community.topics import Kind, ProtocolError
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE
from loadflex_cli.community.manager.config import Config
from loadflex_cli.community.manager.manager import Manager
from loadflex_cli.community.manager.round import Round

from ..errors import CommandError, first_error, warn
from .folder import Folder
from .inputs import PriceFile
from .journal import Journal
from .link import Link
from .snapshot import Snapshot

_CHORES_SECONDS: Final = 1
_STATUS_EVERY: Final = timedelta(seconds=5)
_SETTLED_REACH: Final = 7 * DAY
# A broker that crashes forgets its last seconds, and nobody else can tell these again.
_ORDERS: Final = Kind.TARGET, Kind.ACTIVATION
_PROMISES: Final = Kind.BOOK, Kind.KNOWN_PRICES, Kind.CALLS, Kind.SCHEDULES
# Only a home can take these back, which a removed one no longer may.
_TAKING_PART: Final = Kind.PRESENCE, Kind.STATE


class Service:
    """A running manager."""

    def __init__(
        self, folder: Folder, config: Config, prices: PriceFile, journal: Journal
    ) -> None:
        self._folder = folder
        self._topics = folder.topics
        self._config = config
        self._prices = prices
        self._journal = journal
        self._link = Link(folder, self)
        self._manager = Manager(
            config,
            settled=journal.ids_since(_now() - _SETTLED_REACH),
            earned=journal.earned(),
        )
        self._left_out = self._topics_of_removed()
        self._has_resumed = False
        self._news = asyncio.Event()
        self._status_is_old = True
        self._warned: dict[str, datetime] = {}

    async def run(self) -> None:
        """Manage the community until cancelled."""
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._do_chores())
                tasks.create_task(self._link.run())
                await self._work(tasks)
        except* (CommandError, OSError, sqlite3.Error) as errors:
            raise first_error(errors) from None

    def received(self, topic: str, payload: bytes) -> None:
        """Pass a message on to the manager."""
        if topic in self._left_out:
            payload = b""
        try:
            self._manager.receive(_now(), topic, payload)
        except ProtocolError as error:
            self._warn(topic, f"ignoring {topic}: {error}")
            return
        if self._kind(topic) in _ORDERS:
            self._journal.write((), {topic: payload})
        self._changed()

    def caught_up(self, retained: set[str]) -> None:
        """Restore what the broker has lost, and take up the work."""
        for topic, payload in self._journal.messages().items():
            if self._kind(topic) not in _ORDERS:
                if not self._has_resumed:
                    self.received(topic, payload)
            elif topic not in retained:
                self.received(topic, payload)
                self._link.publish(topic, payload)
        self._pass_prices()
        self._manager.resume(_now())
        self._has_resumed = True
        sys.stderr.write(f"loadflex: managing {self._folder.name}\n")
        self._changed()

    def lost(self) -> None:
        """Note that the broker is away."""
        self._changed()

    async def _work(self, tasks: asyncio.TaskGroup) -> None:
        while True:
            self._news.clear()
            # Cut off from the homes, it would settle without their figures.
            due = None if self._link.trouble else self._manager.wake_at
            if due is None or due > _now():
                seconds = (due - _now()).total_seconds() if due else None
                with suppress(TimeoutError):
                    async with asyncio.timeout(seconds):
                        await self._news.wait()
                continue
            self._advance()
            if asked := self._manager.ask(_now()):
                tasks.create_task(self._plan(asked))
            await asyncio.sleep(0)

    def _advance(self) -> None:
        output = self._manager.advance(_now())
        kept = {
            each.topic: each.payload
            for each in output.messages
            if self._kind(each.topic) in (*_ORDERS, *_PROMISES)
        }
        # On disk first, so that no home is told what a crash could undo.
        self._journal.write(output.settlements, kept)
        for each in output.messages:
            self._link.publish(each.topic, each.payload)
        self._status_is_old = True

    async def _plan(self, asked: Round) -> None:
        answers = await asyncio.to_thread(asked.answer)
        if answers.failure:
            self._warn("planning", f"planning fell short: {answers.failure}")
        self._manager.adopt(_now(), answers)
        self._changed()

    async def _do_chores(self) -> None:
        prices_due = status_due = _now()
        while True:
            if await asyncio.to_thread(self._prices.reload) or _now() >= prices_due:
                prices_due = _now() + HOUR
                self._pass_prices()
            self._leave_out_removed()
            if self._status_is_old and _now() >= status_due:
                self._status_is_old, status_due = False, _now() + _STATUS_EVERY
                await asyncio.to_thread(self._snapshot().save, self._folder)
            await asyncio.sleep(_CHORES_SECONDS)

    def _pass_prices(self) -> None:
        for each in self._prices.messages(_now()):
            self.received(self._topics.of(Kind.PRICES), each.encode())
        if self._prices.known_until(_now()) is None:
            self._warn(
                "prices",
                f"{self._prices.path} has no price for now, so settlement waits; "
                "add today's prices to it",
            )

    def _topics_of_removed(self) -> set[str]:
        return {
            self._topics.prefix + kind.value.replace("+", home)
            for home in self._folder.removed()
            for kind in _TAKING_PART
        }

    def _leave_out_removed(self) -> None:
        before, self._left_out = self._left_out, self._topics_of_removed()
        for topic in self._left_out - before:
            self.received(topic, b"")

    def _snapshot(self) -> Snapshot:
        now, messages = _now(), self._journal.messages
        target = messages(self._topics.of(Kind.TARGET)).values()
        branch = self._topics.prefix + Kind.ACTIVATION.value.removesuffix("+")
        return Snapshot.of(
            now,
            self._config,
            self._manager.status(now),
            trouble=self._link.trouble,
            prices_until=self._prices.known_until(now),
            target=next(map(Target.decode, target), None),
            activations={
                topic.removeprefix(branch): Activation.decode(payload)
                for topic, payload in messages(branch).items()
            },
        )

    def _kind(self, topic: str) -> Kind | None:
        address = self._topics.address(topic)
        return address and address.kind

    def _changed(self) -> None:
        self._status_is_old = True
        self._news.set()

    def _warn(self, subject: str, message: str) -> None:
        """Warn once a quarter hour, so that no broken home can fill the log."""
        if subject not in self._warned or _now() >= self._warned[subject] + SLICE:
            self._warned[subject] = _now()
            warn(message)


def _now() -> datetime:
    return datetime.now(UTC)
