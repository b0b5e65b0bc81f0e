"""An appliance on a smart plug, or with a remote start."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any, override

from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import State, callback, split_entity_id
from homeassistant.util import dt as dt_util

from ..const import (
    CONF_APPLIANCE_TYPE,
    CONF_CONTROL_ENTITY,
    CONF_POWER_ENTITY,
    CONF_READY_ENTITY,
    CONF_REMOTE_START,
    CONF_SKIP_TRIAL,
)
from ..controls.on_off import PRESSED_DOMAINS
from ..descriptions import amount, flag, minutes, time_of_day
from ..engine.devices.appliance.device import (
    Appliance,
    ApplianceState,
    PlugAppliance,
    RemoteAppliance,
)
from ..engine.devices.appliance.sequence import SequenceAppliance
from ..engine.model.appliance_type import ApplianceType
from ..engine.model.commands import Command, RemoteStart, Switch
from ..engine.model.errors import RefusedError
from ..engine.model.offer import OfferState
from .job import JobRunner


def is_pressed(entity_id: str) -> bool:
    """Return whether an entity is a button of some kind."""
    return split_entity_id(entity_id)[0] in PRESSED_DOMAINS


def starts_remotely(settings: Mapping[str, Any]) -> bool:
    """Return whether the control starts the programme, instead of powering it."""
    return settings.get(CONF_REMOTE_START) or is_pressed(settings[CONF_CONTROL_ENTITY])


class ApplianceRunner(JobRunner[Appliance]):
    """Runs a washing machine, a dishwasher or a dryer."""

    state_type = ApplianceState
    entities = (
        minutes("max_start_delay", 0, 24 * 60),
        minutes("latest_notification", 0, 24 * 60),
        flag("use_finish_by"),
        time_of_day("finish_by"),
        flag("use_quiet_hours"),
        time_of_day("quiet_start"),
        time_of_day("quiet_end"),
        amount("max_pauses_per_run", 0, 10),
        minutes("max_pause_duration", 1, 180),
    )

    @property
    def _machine(self) -> ApplianceType:
        return ApplianceType(self.settings[CONF_APPLIANCE_TYPE])

    @property
    @override
    def variant(self) -> str:
        return (
            f"{self._machine}/{'remote' if starts_remotely(self.settings) else 'plug'}"
        )

    @property
    @override
    def _powered_at_rest(self) -> bool:
        return not starts_remotely(self.settings)

    @property
    @override
    def status_attributes(self) -> dict[str, Any]:
        attributes, job = super().status_attributes, self.device.state.job
        for number, part in enumerate(job.parts if job else (), 1):
            if part.state is not OfferState.DONE:
                return attributes | {"part": number, "part_name": part.name}
        return attributes

    @override
    def _details(self) -> tuple[object, ...]:
        job = self.device.state.job
        return (*super()._details(), *(job.parts if job else ()))

    @override
    def _new_state(self) -> ApplianceState:
        return ApplianceState.new(self._machine)

    @override
    def _build(self, state: ApplianceState) -> Appliance:
        settings, entity_id = self.settings, self.settings[CONF_CONTROL_ENTITY]
        self._control = self._use(
            entity_id, "press" if is_pressed(entity_id) else "on_off"
        )
        self._watch(settings[CONF_POWER_ENTITY], self._read_power)
        parts = self.subentry.subentry_id, dt_util.get_default_time_zone(), state
        if starts_remotely(settings):
            self._watch(settings.get(CONF_READY_ENTITY), self._read_ready)
            return SequenceAppliance(*parts, self._machine)
        device = PlugAppliance(*parts, self._machine)
        device.skip_trial = settings.get(CONF_SKIP_TRIAL, False)
        return device

    @callback
    @override
    def async_start(self) -> None:
        if isinstance(self.device, RemoteAppliance):
            self.device.drop_if_long_overdue(self.host.clock.now())
        super().async_start()

    @override
    def _read_controls(self, now: datetime, *, by_person: bool) -> None:
        value = self._control.value
        on = None if value is None else bool(value)
        self.device.read_control(now, on=on, by_person=by_person)

    @override
    def _carry_out(self, command: Command | None) -> None:
        match command:
            case Switch():
                self._control.async_want(command.on, owed=True)
            case RemoteStart():
                self._control.async_want(command.now, owed=True)
            case _ if isinstance(self.device, RemoteAppliance):
                self._control.async_forget()
            case _:
                self._control.async_want(None)

    def _read_ready(self, now: datetime, state: State | None) -> None:
        if state is None or state.state not in (STATE_ON, STATE_OFF):
            return
        if isinstance(self.device, RemoteAppliance):
            with suppress(RefusedError):
                self.device.read_ready(now, ready=state.state == STATE_ON)
