"""`loadflex/subscribe`: the plan, and what each device is about."""

import asyncio
from functools import partial
from typing import Any, Final, NamedTuple, override

from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import CALLBACK_TYPE, Event, EventStateChangedData, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.event import async_track_state_change_event

from ..const import CONF_APPLIANCE_TYPE
from ..coordinator import LoadFlexCoordinator
from ..responses import async_forecast
from ..rights import DEVICE, PLAN, Rights
from ..runners import DeviceRunner
from ..runners.battery import CONF_SOC_ENTITY
from ..runners.thermostatic_settings import CONF_THERMOSTATIC_TYPE, thermometer_of
from .channel import Channel
from .rows import Row, device_row, slice_rows

READING_SECONDS: Final = 30
"""How long a new temperature or charge may wait, as they come all the time."""


class _Content(NamedTuple):
    home: LoadFlexCoordinator
    slices: list[Row]
    devices: dict[str, Row]


class HomeChannel(Channel[_Content]):
    """Copies the devices on the event loop, and looks ahead off it."""

    rest_seconds = 1

    @override
    def _listen(self, home: LoadFlexCoordinator) -> list[CALLBACK_TYPE]:
        runners = home.runners.values()
        controls = {each.entity_id for runner in runners for each in runner.controls}
        gauges = set(filter(None, map(_gauge_of, runners)))
        return [
            *(each.async_add_listener(self._changed) for each in (home, *runners)),
            async_track_state_change_event(self.hass, controls, self._control_changed),
            async_track_state_change_event(self.hass, gauges, self._gauge_changed),
        ]

    @callback
    def _control_changed(self, event: Event[EventStateChangedData]) -> None:
        states = event.data["old_state"], event.data["new_state"]
        if any(each is None or each.state == STATE_UNAVAILABLE for each in states):
            self._changed()
        else:
            self._changed(READING_SECONDS)

    @callback
    def _gauge_changed(self, _event: Event[EventStateChangedData]) -> None:
        self._changed(READING_SECONDS)

    @override
    async def _async_work_out(self, home: LoadFlexCoordinator) -> _Content:
        forecast = await async_forecast(home)
        row = partial(device_row, self.hass, forecast, home.data.agenda)

        def work_out() -> _Content:
            return _Content(
                home, slice_rows(forecast), {x: row(x) for x in forecast.devices}
            )

        return await self.hass.async_add_executor_job(work_out)

    @override
    async def _async_event(
        self, content: _Content | None, rights: Rights
    ) -> dict[str, Any]:
        currency = self.hass.config.currency
        if content is None:
            return {"home": None, "currency": currency, "slices": [], "devices": []}
        home, devices = content.home, []
        for key, runner in home.runners.items():
            if rights.may_read(runner.device_id, *DEVICE):
                devices.append(self._device(runner, content.devices[key], rights))
                await asyncio.sleep(0)
        return {
            "home": {"enabled": home.enabled} | _entities(home.device_id, rights),
            "currency": currency,
            "slices": content.slices if rights.may_read(home.device_id, *PLAN) else [],
            "devices": devices,
        }

    def _device(self, runner: DeviceRunner[Any], row: Row, rights: Rights) -> Row:
        entry = dr.async_get(self.hass).async_get(runner.device_id)
        states = (self.hass.states.get(each.entity_id) for each in runner.controls)
        settings = runner.settings
        row = row | {
            "name": (entry and entry.name_by_user) or runner.name,
            "kind": runner.subentry.subentry_type,
            "type": settings.get(CONF_APPLIANCE_TYPE)
            or settings.get(CONF_THERMOSTATIC_TYPE),
            "available": all(x and x.state != STATE_UNAVAILABLE for x in states),
            **_entities(runner.device_id, rights),
        }
        if not rights.may_read(runner.device_id, "savings"):
            row["expected_saving"] = None
        if (gauge := _gauge_of(runner)) and not rights.on_entity(gauge):
            row["temperature"] = row["charge"] = None
        return row


def _entities(device_id: str, rights: Rights) -> Row:
    entities = rights.readable(device_id)
    return {
        "device_id": device_id,
        "entities": entities,
        "controllable": [key for key in entities if rights.may_control(device_id, key)],
    }


def _gauge_of(runner: DeviceRunner[Any]) -> str | None:
    """Return the entity that a device's temperature or charge is read from."""
    if CONF_THERMOSTATIC_TYPE in runner.settings:
        return thermometer_of(runner.settings)
    return runner.settings.get(CONF_SOC_ENTITY)
