"""One device's session: the manager's messages in, and the device's news out."""

import asyncio
from collections.abc import Callable
from datetime import datetime
from typing import Any, Final, cast
from uuid import uuid4

from homeassistant.core import callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util import dt as dt_util
from s2python.common import ReceptionStatusValues as Status
from s2python.message import S2Message, S2MessageWithID

from ...engine.formats.s2 import (
    InvalidContentError,
    ProfileStatus,
    Request,
    ResourceManager,
)
from ...runners import DeviceRunner
from ..errors import LinkError
from .channel import Channel

_AFTER_CHANGE_S: Final = 1
_AFTER_READING_S: Final = 5
_SHORTEST_WAIT_S: Final = 0.1


class Session:
    """Lasts as long as its connection. A new one starts from nothing."""

    def __init__(
        self,
        runner: DeviceRunner[Any],
        sender: str,
        channel: Channel,
        show: Callable[..., None],
    ) -> None:
        self._runner = runner
        self._channel = channel
        self._show = show
        self._shown: Request | None = None
        self._due = asyncio.Event()
        self._timer: asyncio.TimerHandle | None = None
        self.resource = ResourceManager(runner.device, sender, uuid4())
        channel.on_invalid = self._say_otherwise

    async def run(self) -> None:
        """Serve the manager until the session ends, which raises `LinkError`."""
        runner = self._runner
        entities = [
            v for k, v in runner.settings.items() if k.endswith("_entity") and v
        ]
        await self._channel.send(self.resource.details(runner.name))
        unsubscribe = async_track_state_change_event(runner.hass, entities, self._read)
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._listen())
                tasks.create_task(self._report())
                tasks.create_task(self._channel.keep_alive())
        except* LinkError as errors:
            raise errors.exceptions[0] from None
        finally:
            unsubscribe()
            with runner.acting() as now:
                self.resource.close(now)
            self._show_request()
            self._stop_timer()

    @callback
    def async_device_changed(self) -> None:
        """Tell the manager soon, together with whatever else changes by then."""
        self._wake_in(_AFTER_CHANGE_S)

    @callback
    def _read(self, _event: object) -> None:
        self._wake_in(_AFTER_READING_S)

    async def _listen(self) -> None:
        while True:
            if (received := await self._channel.receive()) is None:
                continue
            try:
                with self._runner.acting() as now:
                    self.resource.receive(now, received.message)
            except InvalidContentError as error:
                await self._channel.answer(received, Status.INVALID_CONTENT, str(error))
                if (kind := received.message.message_type).endswith("Instruction"):
                    self._show_instruction("rejected", kind, now, None, str(error))
            except Exception:
                await self._channel.answer(received, Status.PERMANENT_ERROR)
                raise
            else:
                await self._channel.answer(received)
                self._due.set()

    async def _report(self) -> None:
        while True:
            self._due.clear()
            self._stop_timer()
            with self._runner.acting() as now:
                messages = self.resource.update(now)
            self._show_request()
            for message in messages:
                await self._channel.send(cast("S2MessageWithID", message))
            await self._channel.follow_up()
            if wake_at := self.resource.wake_at:
                self._wake_in((wake_at - dt_util.utcnow()).total_seconds())
            if (patience := self._channel.patience_s) is not None:
                self._wake_in(patience)
            await self._due.wait()

    def _say_otherwise(self, message: S2Message) -> None:
        if isinstance(message, ProfileStatus):
            self.resource.omit_progress()
            self._due.set()

    def _show_request(self) -> None:
        if (request := self.resource.last_request) and request != self._shown:
            self._shown = request
            self._show_instruction(
                request.status,
                request.asked,
                request.at,
                request.execution_time,
                self._reason(request),
            )

    def _show_instruction(
        self,
        status: str,
        asked: str,
        received: datetime,
        execution_time: datetime | None,
        reason: str | None,
    ) -> None:
        instruction = {
            "device": self._runner.name,
            "asked": asked,
            "received": received,
            "execution_time": execution_time,
            "reason": reason,
        }
        self._show(status=status, instruction=instruction)

    def _reason(self, request: Request) -> str | None:
        """Return why it was refused, in the words that an action would get."""
        try:
            if request.refusal:
                with self._runner.acting():
                    raise request.refusal
        except ServiceValidationError as error:
            return str(error)
        return None

    def _wake_in(self, seconds: float) -> None:
        loop = self._runner.hass.loop
        due = loop.time() + max(seconds, _SHORTEST_WAIT_S)
        if self._timer is None or due < self._timer.when():
            self._stop_timer()
            self._timer = loop.call_at(due, self._due.set)

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
