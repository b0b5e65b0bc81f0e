"""What devices with a movable run share: their power, their past and their plug."""

from datetime import datetime
from typing import Any, override

from homeassistant.core import State
from homeassistant.util import dt as dt_util

from ..const import CONF_POWER_ENTITY
from ..engine.devices.job import JobDevice
from ..engine.devices.job_state import Resumption
from ..engine.learning.past_runs import PastRuns
from ..engine.status import Reason
from ..issues import async_clear_issue, async_raise_issue
from ..sources.history import async_replay
from ..sources.readings import device_kw
from .base import DeviceRunner


class JobRunner[DeviceT: JobDevice[Any]](DeviceRunner[DeviceT]):
    """Feeds a run detector, and tells the household when a machine needs them."""

    takes_every_reading = True  # they show how fresh a start is

    @property
    @override
    def status_attributes(self) -> dict[str, Any]:
        attributes, job = super().status_attributes, self.device.state.job
        if job and job.would_start:
            attributes["would_start"] = dt_util.as_local(job.would_start).isoformat()
        return attributes

    def _read_power(self, now: datetime, state: State | None) -> None:
        self.device.read_power(now, device_kw(state))

    @override
    async def _async_learn_history(self, start: datetime, end: datetime) -> None:
        past = PastRuns(self.device.machine)
        entity_id = self.settings[CONF_POWER_ENTITY]
        if await async_replay(
            self.hass,
            [entity_id],
            start,
            end,
            lambda at, state: past.read(at, device_kw(state)),
        ):
            with self.acting() as now:
                # A run that ended in silence has had no reading to close it.
                past.read(end, device_kw(self.hass.states.get(entity_id)))
                self.device.adopt_history(now, past.detector, past.programmes)

    @override
    def _catch_up(self, now: datetime) -> None:
        # A hold that is not in force any more must not be made anew, mid-run.
        if self.device.command and not any(each.in_force for each in self.controls):
            self.device.lose_control(now, Reason.CONTROL_LOST)

    @override
    def _details(self) -> tuple[object, ...]:
        state = self.device.state
        return (state.resumption, *(state.job.pauses if state.job else ()))

    @override
    def _changed(self) -> None:
        hass, subject = self.hass, self.subentry.subentry_id
        if self.device.state.resumption is Resumption.FORGETS:
            async_raise_issue(hass, "forgets_programme", subject, name=self.name)
        else:
            async_clear_issue(hass, "forgets_programme", subject)
