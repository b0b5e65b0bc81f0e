"""A charger for a car, a bike or a robot."""

from datetime import datetime
from typing import Any, Final, override

from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import State
from homeassistant.util import dt as dt_util

from ..const import CONF_POWER_ENTITY, LOGGER
from ..descriptions import flag, minutes, percent, time_of_day
from ..engine.devices.charger import Charge, Charger, ChargerLimits, ChargerState
from ..engine.devices.charger.past import PastCharges
from ..engine.model.commands import Command
from ..sources.history import async_replay
from ..sources.readings import charge_share, device_kw
from .base import POLLED, DeviceRunner
from .charger_controls import CONF_PLUGGED_ENTITY, CONF_SOC_ENTITY, ChargerControls

_PLUGGED_IN: Final = {STATE_ON: True, STATE_OFF: False}


class ChargerRunner(DeviceRunner[Charger]):
    """Runs a smart plug or a wallbox, with what is known of the battery."""

    state_type = ChargerState
    entities = (
        minutes("start_charging_in", 0, 24 * 60),
        flag("use_ready_by"),
        time_of_day("ready_by"),
        percent("target_soc", 10),
        percent("min_soc"),
    )

    patience = POLLED
    _soc_missed = False
    reminder_texts = "not_charging_title", "not_charging_message"

    @property
    @override
    def variant(self) -> str:
        return "charger"

    @property
    @override
    def status_attributes(self) -> dict[str, Any]:
        attributes, visit = super().status_attributes, self.device.state.visit
        if visit and visit.would_start and self.device.hands_off:
            attributes["would_start"] = dt_util.as_local(visit.would_start).isoformat()
        if (shortfall := self.device.shortfall_kwh) is not None:
            attributes["shortfall_kwh"] = round(shortfall, 2)
        return attributes

    @property
    @override
    def _powered_at_rest(self) -> bool:
        return True

    @override
    def _new_state(self) -> ChargerState:
        has_soc = bool(self.settings.get(CONF_SOC_ENTITY))
        return ChargerState(limits=ChargerLimits(use_ready_by=has_soc))

    @override
    def _build(self, state: ChargerState) -> Charger:
        settings = self.settings
        self._charger = ChargerControls(settings, self._use)
        # In this order, so that a charge which is found under way is judged by all.
        self._watch(settings.get(CONF_SOC_ENTITY), self._read_soc)
        self._watch(settings.get(CONF_PLUGGED_ENTITY), self._read_plug)
        self._watch(settings[CONF_POWER_ENTITY], self._read_power)
        zone = dt_util.get_default_time_zone()
        return Charger(self.subentry.subentry_id, zone, state, self._charger.hardware())

    @override
    def _read_controls(self, now: datetime, *, by_person: bool) -> None:
        self.device.hardware = self._charger.hardware()
        self.device.read_control(
            now,
            on=self._charger.on,
            by_person=by_person and self._charger.by_person,
            claimed=any(each.claim for each in self.controls),
        )

    @override
    def _carry_out(self, command: Command | None) -> None:
        self._charger.carry_out(command if isinstance(command, Charge) else None)

    @override
    async def _async_learn_history(self, start: datetime, end: datetime) -> None:
        past = PastCharges(self.device.hardware.max_kw)
        entity_id = self.settings[CONF_POWER_ENTITY]
        if await async_replay(
            self.hass,
            [entity_id],
            start,
            end,
            lambda at, state: past.read(at, device_kw(state)),
        ):
            # A charge that ended in silence has had no reading to close it.
            past.read(end, None)
            with self.acting() as now:
                self.device.adopt_history(now, past.charges)

    @override
    def _details(self) -> tuple[object, ...]:
        state = self.device.state
        reading = state.gauge.reading if state.visit else None
        return (
            reading and round(reading, 2),
            state.visit and state.visit.would_start,
            state.plugged_in,
            round(self.device.shortfall_kwh or 0.0),
        )

    def _read_power(self, now: datetime, state: State | None) -> None:
        self.device.read_power(now, device_kw(state))

    def _read_plug(self, now: datetime, state: State | None) -> None:
        plugged_in = _PLUGGED_IN.get(state.state) if state else None
        self.device.read_plug(now, plugged_in=plugged_in)

    def _read_soc(self, now: datetime, state: State | None) -> None:
        share = charge_share(state)
        # A car that dozes comes and goes all day, so once is enough.
        if share is None and not self._soc_missed:
            self._soc_missed = True
            LOGGER.info(
                "%s shows no state of charge, so %s goes by its last one and the meter",
                self.settings[CONF_SOC_ENTITY],
                self.name,
            )
        self.device.read_soc(now, share)
