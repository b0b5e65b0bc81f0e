"""Fill rate based control: the manager fills and drains a store."""

from datetime import datetime
from typing import Any, Final, override

from s2python.common import Commodity
from s2python.frbc import (
    FRBCActuatorStatus,
    FRBCFillLevelTargetProfile,
    FRBCInstruction,
    FRBCLeakageBehaviour,
    FRBCStorageStatus,
    FRBCSystemDescription,
    FRBCTimerStatus,
    FRBCUsageForecast,
)
from s2python.message import S2Message

from ...model.slices import SLICE, slice_start
from .control import InvalidContentError
from .modes import Stay
from .steering import Steering
from .stores import FillModes, Levels
from .values import Fields, milliseconds, rounded, span

_ACTUATOR: Final = "actuator"
_AFTER_DESCRIPTION: Final = (
    FRBCActuatorStatus,
    FRBCTimerStatus,
    FRBCStorageStatus,
    FRBCLeakageBehaviour,
    FRBCUsageForecast,
    FRBCFillLevelTargetProfile,
)


def _range(levels: Levels) -> Fields:
    return span(round(levels.low, 3), round(levels.high, 3))


class FillControl(Steering[FillModes[Any]]):
    """Describes the store and its one actuator."""

    @override
    def instruct(self, now: datetime, message: S2Message) -> None:
        if not isinstance(message, FRBCInstruction):
            raise InvalidContentError("Not an instruction of the active control type")
        if str(message.actuator_id) != self._id(_ACTUATOR):
            raise InvalidContentError("Unknown actuator")
        self._take(
            now,
            message.id,
            message.execution_time,
            message.operation_mode,
            message.operation_mode_factor,
        )

    @override
    def _tell(self, now: datetime) -> None:
        outbox, store, stays = self.outbox, self.modes, self.modes.stays(now)
        targets = store.targets(now) if store.has_targets else []
        if self._may_have_changed(now, store.levels(), targets[-1:]):
            description = self._description(now, stays)
            if outbox.state(FRBCSystemDescription, description, valid_from=now):
                outbox.forget(*_AFTER_DESCRIPTION)
            self._tell_losses(now)
            self._tell_targets(now, targets)
        actuator = {"actuator_id": self._id(_ACTUATOR)}
        outbox.state(FRBCActuatorStatus, actuator | self._status())
        for stay in stays:
            outbox.state(
                FRBCTimerStatus, actuator | self._timer_status(stay), stay.label
            )
        if (level := store.level(now)) is not None:
            outbox.state(FRBCStorageStatus, {"present_fill_level": round(level, 1)})

    def _description(self, now: datetime, stays: list[Stay]) -> Fields:
        store, loses = self.modes, self.modes.losses(now) is not None
        modes = [
            self._mode(
                mode,
                elements=[
                    {
                        "fill_level_range": _range(levels),
                        "fill_rate": span(*(rounded(store.rate(now, x)) for x in kw)),
                        "power_ranges": self._power_ranges(kw),
                    }
                    for levels, kw in store.stages(mode)
                ],
            )
            for mode in store.powers()
        ]
        actuator = {
            "id": self._id(_ACTUATOR),
            "supported_commodities": [Commodity.ELECTRICITY],
            "operation_modes": modes,
            **self._transitions(stays),
        }
        storage = {
            "fill_level_label": store.label,
            "fill_level_range": _range(store.levels()),
            "provides_leakage_behaviour": loses,
            "provides_usage_forecast": loses,
            "provides_fill_level_target_profile": store.has_targets,
        }
        return {"actuators": [actuator], "storage": storage}

    def _tell_losses(self, now: datetime) -> None:
        if (losses := self.modes.losses(now)) is None:
            return
        leakage = [
            {"fill_level_range": _range(levels), "leakage_rate": rounded(rate)}
            for levels, rate in losses.leakage
        ]
        self.outbox.state(FRBCLeakageBehaviour, {"elements": leakage}, valid_from=now)
        usage = [
            {"duration": milliseconds(SLICE), "usage_rate_expected": rounded(rate)}
            for rate in losses.usage
        ]
        self.outbox.state(
            FRBCUsageForecast, {"start_time": losses.start, "elements": usage}
        )

    def _tell_targets(
        self, now: datetime, targets: list[tuple[datetime, Levels]]
    ) -> None:
        start = at = slice_start(now)
        elements = []
        for until, levels in targets:
            duration, at = milliseconds(until - at), until
            elements.append({"duration": duration, "fill_level_range": _range(levels)})
        if elements:
            self.outbox.state(
                FRBCFillLevelTargetProfile, {"start_time": start, "elements": elements}
            )
