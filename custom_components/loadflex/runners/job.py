"""What devices with a movable run share: their power, their past and their plug."""

from datetime import datetime, timedelta
from typing import Any, Final, override

from homeassistant.core import Event, EventStateReportedData, State, callback
from homeassistant.helpers.event import async_track_state_report_event
from homeassistant.util import dt as dt_util

from ..clock import Alarm
from ..const import CONF_POWER_ENTITY
from ..engine.devices.appliance.job import JobDevice
from ..engine.devices.appliance.job_state import Resumption
from ..engine.learning.past_runs import PastRuns
from ..engine.model.status import Reason
from ..issues import async_clear_issue, async_raise_issue
from ..sources.history import async_replay
from ..sources.readings import device_kw
from .base import DeviceRunner
from .fresh_reading import ASKED_EVERY, FreshReading, platform_of

# Each names the setting that makes a plug report sooner.
_SLOW_PLUG_ISSUES: Final[dict[str | None, str]] = {
    "mqtt": "slow_plug_mqtt",
    "zha": "slow_plug_zha",
    "zwave_js": "slow_plug_zwave",
}


class JobRunner[DeviceT: JobDevice[Any]](DeviceRunner[DeviceT]):
    """Feeds a run detector, and tells the household when a machine needs them."""

    patience = timedelta(), timedelta(seconds=30)  # a late cut would spoil the run
    takes_every_reading = True  # they show how fresh a start is

    @property
    @override
    def status_attributes(self) -> dict[str, Any]:
        attributes, job = super().status_attributes, self.device.state.job
        if job and job.would_start:
            attributes["would_start"] = dt_util.as_local(job.would_start).isoformat()
        return attributes

    @callback
    @override
    def async_start(self) -> None:
        entity_id = self.settings[CONF_POWER_ENTITY]
        self._fresh = FreshReading(self.hass, entity_id, self.device.expect_reading)
        self._next_question = Alarm(self.hass, self.host.clock, self._ask_for_power)
        self._unsubscribe += (
            self._next_question.cancel,
            async_track_state_report_event(self.hass, entity_id, self._read_repeat),
        )
        super().async_start()

    @callback
    @override
    def async_sync(self, *, replan: bool = True) -> None:
        super().async_sync(replan=replan)
        if self._live:
            self._plan_question(dt_util.utcnow())

    def _plan_question(self, now: datetime) -> None:
        if self.device.awaits_reading(now) and self._fresh.possible:
            self._next_question.set(now + ASKED_EVERY)

    def _ask_for_power(self, now: datetime) -> None:
        if self.device.awaits_reading(now):
            self._fresh.async_ask_if_quiet(now)
            self._plan_question(now)

    @callback
    def _read_repeat(self, _event: Event[EventStateReportedData]) -> None:
        was_slow = self.device.plug_is_too_slow
        news = self.device.read_same_power(self.host.clock.now())
        if news or was_slow is not self.device.plug_is_too_slow:
            self.async_sync()

    def _read_power(self, now: datetime, state: State | None) -> None:
        power_kw = device_kw(state)
        # A repeat comes this way if it is spelled anew, or an attribute has changed.
        if self._live and power_kw is not None and power_kw == self.device.power_kw:
            self.device.read_same_power(now)
        self.device.read_power(now, power_kw)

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
        pauses = state.job.pauses if state.job else ()
        return (state.resumption, self.device.plug_is_too_slow, *pauses)

    @override
    def _changed(self) -> None:
        hass, subject = self.hass, self.subentry.subentry_id
        if self.device.state.resumption is Resumption.FORGETS:
            async_raise_issue(hass, "forgets_programme", subject, name=self.name)
        else:
            async_clear_issue(hass, "forgets_programme", subject)
        self._report_slow_plug()

    def _report_slow_plug(self) -> None:
        hass, subject = self.hass, self.subentry.subentry_id
        entity_id = self.settings[CONF_POWER_ENTITY]
        key = _SLOW_PLUG_ISSUES.get(platform_of(hass, entity_id), "slow_plug")
        if self.device.plug_is_too_slow:
            seconds = f"{round(self.device.reporting_gap.total_seconds(), -1):.0f}"
            async_raise_issue(
                hass, key, subject, name=self.name, entity_id=entity_id, seconds=seconds
            )
        else:
            async_clear_issue(hass, key, subject)
