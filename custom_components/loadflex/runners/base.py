"""Runs one device of the engine: readings in, commands out, a timer and a file."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from datetime import datetime, timedelta
from typing import Any, ClassVar, Final, NamedTuple, Protocol

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, State, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from ..clock import Alarm, Clock
from ..const import CONF_POWER_ENTITY, DOMAIN, LOGGER
from ..controls import Control, Controls
from ..engine.control.ownership import Cause
from ..engine.devices.base import Device, DeviceState, Limits
from ..engine.model.commands import Command
from ..engine.model.errors import Celsius, RefusedError
from ..engine.model.offer import Offer
from ..engine.model.schedule import Schedule
from ..engine.model.slices import MINUTE, SLICE
from ..engine.model.status import Activity, Reason, Status
from ..sources.readings import power_kw
from ..sources.sensors import DEVICE_POWER, ON_OFF, STATE_OF_CHARGE, Measure, Sensors
from ..sources.wavering import Wavering
from ..text import kind_text, refusal, shown_temperature
from .memory import Memory
from .reminder import Reminder
from .supervisor import Supervisor

HISTORY: Final = timedelta(days=10)
POLLED: Final = timedelta(seconds=45), 5 * MINUTE
"""For wallboxes and inverters, which are often polled or behind a cloud."""
_MEASURES: Final = {CONF_POWER_ENTITY: DEVICE_POWER, "soc_entity": STATE_OF_CHARGE}


class DeviceView(NamedTuple):
    """All that entities and the planner see of a device, to tell when it changes."""

    status: Status
    reason: Reason
    next_start: datetime | None
    savings: float
    limits: Limits
    offer: Offer | None
    schedule: Schedule | None
    details: tuple[object, ...]


class Host(Protocol):
    """The home that a device is in."""

    hass: HomeAssistant
    config_entry: ConfigEntry
    device_id: str
    clock: Clock

    @property
    def enabled(self) -> bool:
        """Whether devices may act."""

    @property
    def weather_entity(self) -> str | None:
        """The weather entity or outdoor sensor, if the home has one."""

    def async_request_plan(self) -> None:
        """Plan again soon."""


class DeviceRunner[DeviceT: Device[Any]](DataUpdateCoordinator[DeviceView], ABC):
    """The Home Assistant side of a device. A subclass for each kind wires it up."""

    config_entry: ConfigEntry
    device: DeviceT
    state_type: type[DeviceState]
    entities: ClassVar[tuple[EntityDescription, ...]] = ()
    """The kind's own. A limit's key is the name of its field."""
    reminder_texts = "needs_start_title", "needs_start_message"
    patience = timedelta(), 5 * MINUTE
    takes_every_reading = False
    """Whether it also needs those of a power that only wavers."""

    def __init__(
        self, host: Host, subentry: ConfigSubentry, controls: Controls
    ) -> None:
        super().__init__(
            host.hass, LOGGER, config_entry=host.config_entry, name=subentry.title
        )
        self.host = host
        self.subentry = subentry
        self.settings = subentry.data
        # At once, since the subentry may be removed while its file is read.
        self.device_id = (
            dr.async_get(self.hass)
            .async_get_or_create(
                config_entry_id=self.config_entry.entry_id,
                config_subentry_id=subentry.subentry_id,
                identifiers={(DOMAIN, subentry.subentry_id)},
                manufacturer="LoadFlex",
                model=kind_text(self.hass, subentry.subentry_type),
                name=subentry.title,
                via_device_id=self.host.device_id,
            )
            .id
        )
        """Its id in the device registry."""
        self.activities: deque[Activity] = deque(maxlen=20)
        """What has happened, until the event entity takes it."""
        self.controls: list[Control] = []
        self.supervisor = Supervisor(self.hass, subentry, self.controls)
        self.sensors = Sensors(self.hass, host.clock, self._read)
        self._ledger = controls
        self._reminder = Reminder(subentry, *self.reminder_texts)
        self._memory = Memory(self.hass, subentry, self.variant, controls.async_save)
        self._watched: dict[str, list[Callable[[datetime, State | None], None]]] = {}
        self._unsubscribe: list[CALLBACK_TYPE] = []
        self._alarm = Alarm(self.hass, host.clock, self._wake)
        self._wavering = Wavering()
        self._live = False

    @property
    @abstractmethod
    def variant(self) -> str:
        """What it is set up as. What was learned as another variant is dropped."""

    @property
    def _powered_at_rest(self) -> bool:
        """Whether its switch is on whenever LoadFlex leaves it alone."""
        return False

    @property
    def _needs_person(self) -> bool:
        """Whether to show its reminder."""
        return self.device.status is Status.NEEDS_START

    @abstractmethod
    def _new_state(self) -> Any:  # noqa: ANN401
        """Return the state of a device that has just been added."""

    @abstractmethod
    def _build(self, state: Any) -> DeviceT:  # noqa: ANN401
        """Return the device, and `_use` and `_watch` its entities."""

    @abstractmethod
    def _read_controls(self, now: datetime, *, by_person: bool) -> None:
        """Tell the device what its controls show."""

    @abstractmethod
    def _carry_out(self, command: Command | None) -> None:
        """Tell the controls what the device wants."""

    def _keeps_limits_of(self, variant: str) -> bool:  # noqa: ARG002
        """Return whether the limits that it had as another variant still apply."""
        return True

    async def _async_learn_history(self, start: datetime, end: datetime) -> None:
        """Learn from the recorder, once."""

    def _prime(self, now: datetime) -> None:
        """Give the device what even its first decision must know."""

    def _catch_up(self, now: datetime) -> None:
        """Catch up with controls that are back from a restart or an outage."""

    def _details(self) -> tuple[object, ...]:
        """Return what else entities show of this kind."""
        return ()

    def _changed(self) -> None:
        """Act on a change in what is shown."""

    @property
    def descriptions(self) -> list[EntityDescription]:
        """The entities that it has beside those of every device."""
        limits = {field.name for field in fields(self.device.state.limits)}
        unused = limits - self.device.adjustable
        return [each for each in self.entities if each.key not in unused]

    @property
    def status_attributes(self) -> dict[str, Any]:
        """What the status sensor adds to its state."""
        return {"reason": str(self.data.reason)}

    async def async_load(self) -> None:
        """Restore the device, without acting yet."""
        memory = self._memory
        state = await memory.async_read(
            self.state_type, self._new_state(), self._keeps_limits_of
        )
        self.device = self._build(state)
        self._watch(self.settings.get(CONF_POWER_ENTITY), self._witness_power)
        self.sensors.async_look(dt_util.utcnow())
        if memory.saved_at:
            self.device.restart(memory.saved_at)
        elif memory.lost or any(each.claim for each in self.controls):
            self.device.lose_memory(dt_util.utcnow())

    @callback
    def async_start(self) -> None:
        """Catch up with the entities and the clock, and act from then on."""
        now, device = self.host.clock.now(), self.device
        self.sensors.async_look(now)
        self._prime(now)
        device.set_enabled(now, enabled=self._may_act())
        if self._ledger.lost and self._powered_at_rest:
            for control in self.controls:
                control.async_assume_cut()
        self._take_controls(now)
        if [each for each in self.controls if each.async_take_stuck()]:
            device.lose_control(now, Reason.COMMAND_FAILED)
        for entity_id, readers in self._watched.items():
            for read in readers:
                read(now, self.sensors.state(entity_id))
        device.advance(now)
        self._unsubscribe.append(self.sensors.async_follow())
        self._live = True
        self.async_sync()

    @callback
    def async_start_learning(self) -> None:
        """Learn from the recorder in the background, unless that has been done."""
        if not self._memory.history_learned:
            self.config_entry.async_create_background_task(
                self.hass,
                self._async_learn(),
                f"{DOMAIN} learns {self.name}",
                eager_start=False,
            )

    async def async_set_aside(self) -> bool:
        """Give up a state that it could not start from. Return whether it had one."""
        self._let_go()
        return await self._memory.async_set_aside()

    async def async_stop(self, *, for_good: bool) -> None:
        """Stop acting. If Home Assistant is going away, first return to normal."""
        if not self._live:
            self._let_go()
            return
        with self.acting() as now:
            self.device.advance(now)
            if for_good:
                self.device.stop(now)
        self._let_go()
        await self.async_save(always=True)

    @contextmanager
    def acting(self) -> Iterator[datetime]:
        """Give the time for an input to the device, and carry out what follows."""
        try:
            yield self.host.clock.now()
        except RefusedError as error:
            unit = self.hass.config.units.temperature_unit
            details = {
                key: f"{shown_temperature(self.hass, each):g} {unit}"
                if isinstance(each, Celsius)
                else each
                for key, each in error.details.items()
            }
            raise refusal(error.code, name=self.name, **details) from error
        finally:
            self.async_sync()

    @callback
    def async_clock_stepped(self, now: datetime, step: timedelta) -> None:
        """Prepare the device for its first input by a clock that was stepped."""
        if not self._live:
            return
        if step > timedelta():
            # No such time has passed, so nothing has run or stood still through it.
            self.device.restart(now - step)
        elif step > -2 * SLICE:
            # One that has had no input in this slice would miss so small a step.
            self.device.advance(now - step)

    @callback
    def async_update_enabled(self) -> None:
        """Follow the master switch, and the device's own entry in the registry."""
        with self.acting() as now:
            self.device.set_enabled(now, enabled=self._may_act())

    @callback
    def async_sync(self, *, replan: bool = True) -> None:
        """Bring controls, timer, entities and file in line with the device."""
        if not self._live:
            return
        device = self.device
        self._carry_out(device.command)
        self.supervisor.judge_effect(dt_util.utcnow(), device)
        due = filter(None, (device.wake_at, self.supervisor.wake_at))
        self._alarm.set(min(due, default=None))
        state = device.state
        view = DeviceView(
            device.status,
            device.explanation,
            device.next_start,
            state.savings,
            state.limits,
            state.offer,
            state.schedule,
            self._details(),
        )
        if view != self.data or device.activities:
            self.activities += device.activities
            device.activities.clear()
            self.async_set_updated_data(view)
            self._changed()
            self._reminder.async_update(self.hass, needed=self._needs_person)
            if replan:
                self.host.async_request_plan()
            self.config_entry.async_create_task(
                self.hass, self.async_save(), eager_start=False
            )

    @callback
    def async_control_changed(self) -> None:
        """Take a wrapped entity's new state."""
        if self._live:
            with self.acting() as now:
                self._take_controls(now)

    @callback
    def async_control_failed(self) -> None:
        """Carry on without a command that did not get through."""
        with self.acting() as now:
            self.device.lose_control(now, Reason.COMMAND_FAILED)

    async def async_save(self, *, always: bool = False) -> None:
        """Store the device if it has changed."""
        if always or self._live:
            await self._memory.async_save(self.device.state, always=always)

    def _use(self, entity_id: str, adapter: str) -> Control:
        """Return the control of an entity that the device drives."""
        self.controls.append(self._ledger.async_use(entity_id, adapter, self))
        return self.controls[-1]

    def _watch(
        self,
        entity_id: str | None,
        read: Callable[[datetime, State | None], None],
        measure: Measure = ON_OFF,
    ) -> None:
        """Pass each believed state of an entity, if there is one, to a reader.

        A power and a state of charge are known by the setting that names them.
        """
        if not entity_id:
            return
        for key, each in _MEASURES.items():
            if self.settings.get(key) == entity_id:
                measure = each
        self.sensors.add(entity_id, measure)
        self._watched.setdefault(entity_id, []).append(read)

    def _take_controls(self, now: datetime) -> None:
        with self.supervisor.taking_changes(now, self.device) as causes:
            self._read_controls(now, by_person=any(x.touched for x in self.controls))
            if Cause.CAME_BACK in causes or not self._live:
                self._catch_up(now)

    def _witness_power(self, _now: datetime, _state: State | None) -> None:
        self.supervisor.read_power(self.device.power_kw)  # with the kind's own sign

    def _may_act(self) -> bool:
        entry = dr.async_get(self.hass).async_get(self.device_id)
        return self.host.enabled and entry is not None and not entry.disabled

    def _let_go(self) -> None:
        self._live = False
        self._alarm.cancel()
        while self._unsubscribe:
            self._unsubscribe.pop()()
        for control in self.controls:
            control.user = None

    async def _async_learn(self) -> None:
        now = dt_util.utcnow()
        await self._async_learn_history(now - HISTORY, now)
        self._memory.history_learned = True
        await self.async_save()

    def _read(self, now: datetime, entity_id: str, state: State | None) -> None:
        device = self.device
        is_power = entity_id == self.settings.get(CONF_POWER_ENTITY)
        wavers = is_power and not self._wavering.is_news(now, power_kw(state))
        if wavers and not self.takes_every_reading:
            return
        for read in self._watched[entity_id]:
            read(now, state)
        idle = self.data.status is device.status is Status.IDLE
        if wavers and idle and not (device.activities or device.command):
            self._alarm.set(device.wake_at)
        else:
            self.async_sync()

    def _wake(self, now: datetime) -> None:
        with self.acting():
            self.device.advance(now)
