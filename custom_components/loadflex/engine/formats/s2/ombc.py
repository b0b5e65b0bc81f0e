"""Operation mode based control: the manager switches between modes."""

from datetime import datetime
from typing import Any, override

from s2python.message import S2Message
from s2python.ombc import (
    OMBCInstruction,
    OMBCStatus,
    OMBCSystemDescription,
    OMBCTimerStatus,
)

from .control import InvalidContentError
from .modes import Modes
from .steering import Steering


class ModeControl(Steering[Modes[Any]]):
    """Describes the modes and their minimum times."""

    @override
    def instruct(self, now: datetime, message: S2Message) -> None:
        if not isinstance(message, OMBCInstruction):
            raise InvalidContentError("Not an instruction of the active control type")
        self._take(
            now,
            message.id,
            message.execution_time,
            message.operation_mode_id,
            message.operation_mode_factor,
        )

    @override
    def _tell(self, now: datetime) -> None:
        outbox, stays = self.outbox, self.modes.stays(now)
        if self._may_have_changed(now):
            modes = [
                self._mode(mode, power_ranges=self._power_ranges(powers))
                for mode, powers in self.modes.powers().items()
            ]
            description = {"operation_modes": modes, **self._transitions(stays)}
            if outbox.state(OMBCSystemDescription, description, valid_from=now):
                outbox.forget(OMBCStatus, OMBCTimerStatus)
        outbox.state(OMBCStatus, self._status())
        for stay in stays:
            outbox.state(OMBCTimerStatus, self._timer_status(stay), stay.label)
