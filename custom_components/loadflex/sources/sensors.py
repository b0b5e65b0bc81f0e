"""Follows sensors, and passes on only the states that are believed."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Final, NamedTuple

from homeassistant.const import STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import (
    CALLBACK_TYPE,
    Event,
    EventStateChangedData,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_state_change_event

from ..clock import Alarm, Clock
from ..engine.model.slices import EPOCH
from ..engine.readings.belief import ANY, CHARGE, Belief, Quantity
from .readings import charge_share, device_kw, power_kw

_NOT_KNOWN: Final = STATE_UNAVAILABLE, STATE_UNKNOWN


class Measure(NamedTuple):
    """What a sensor measures, and how to get that from its state."""

    quantity: Quantity
    value_of: Callable[[State | None], float | None]


def _on_off(state: State | None) -> float | None:
    if state is None or state.state in _NOT_KNOWN:
        return None
    return float(state.state == STATE_ON)


ON_OFF: Final = Measure(ANY, _on_off)
DEVICE_POWER: Final = Measure(ANY, device_kw)
HOME_POWER: Final = Measure(ANY, power_kw)
STATE_OF_CHARGE: Final = Measure(CHARGE, charge_share)


def last_sign_of_life(hass: HomeAssistant, entity_id: str) -> datetime:
    """Return when an entity, or any other of its device, last reported a value.

    Zigbee, MQTT and ESPHome do not pass on a value that repeats the last.
    """
    registry, entity_ids = er.async_get(hass), [entity_id]
    if (entry := registry.async_get(entity_id)) and entry.device_id:
        siblings = er.async_entries_for_device(registry, entry.device_id)
        entity_ids += [each.entity_id for each in siblings]
    return max(
        (
            state.last_reported
            for state in map(hass.states.get, entity_ids)
            if state and state.state != STATE_UNAVAILABLE
        ),
        default=EPOCH,
    )


@dataclass(slots=True)
class _Sensor:
    measure: Measure
    belief: Belief
    believed: State | None = None


class Sensors:
    """The sensors of one device or meter. A state of None is one that is not known."""

    def __init__(
        self,
        hass: HomeAssistant,
        clock: Clock,
        on_reading: Callable[[datetime, str, State | None], None],
    ) -> None:
        self._hass = hass
        self._clock = clock
        self._on_reading = on_reading
        self._sensors: dict[str, _Sensor] = {}
        self._alarm = Alarm(hass, clock, self._wake)

    def add(self, entity_id: str, measure: Measure) -> None:
        """Take a sensor on, before they are followed."""
        self._sensors[entity_id] = _Sensor(measure, Belief(measure.quantity))

    def state(self, entity_id: str) -> State | None:
        """Return the state that is believed of a sensor."""
        return self._sensors[entity_id].believed

    @callback
    def async_look(self, now: datetime) -> None:
        """Take what the sensors show now, and pass nothing on."""
        for entity_id, sensor in self._sensors.items():
            state = self._hass.states.get(entity_id)
            sensor.belief.read(now, sensor.measure.value_of(state))
            self._advance(now, entity_id)

    @callback
    def async_follow(self) -> CALLBACK_TYPE:
        """Pass readings on from the last look, until what is returned is called."""
        for sensor in self._sensors.values():
            self._alarm.set(sensor.belief.wake_at)
        unsubscribe = async_track_state_change_event(
            self._hass, list(self._sensors), self._changed
        )

        def stop() -> None:
            unsubscribe()
            self._alarm.cancel()

        return stop

    @callback
    def _changed(self, event: Event[EventStateChangedData]) -> None:
        now, entity_id = self._clock.now(), event.data["entity_id"]
        sensor, state = self._sensors[entity_id], event.data["new_state"]
        before = sensor.belief.value
        believed = sensor.belief.read(now, sensor.measure.value_of(state))
        self._alarm.set(sensor.belief.wake_at)
        if not believed:
            return
        if sensor.measure is ON_OFF and sensor.belief.value != before:
            # A car that is plugged in has been somewhere, and its charge shows that.
            for each in self._sensors.values():
                each.belief.excuse(now)
            self._wake(now, but=entity_id)
        sensor.believed = state
        self._on_reading(now, entity_id, state)

    def _wake(self, now: datetime, but: str | None = None) -> None:
        for entity_id, sensor in self._sensors.items():
            if entity_id == but:
                continue
            before = sensor.believed
            self._advance(now, entity_id)
            self._alarm.set(sensor.belief.wake_at)
            if sensor.believed is not before:
                self._on_reading(now, entity_id, sensor.believed)

    def _advance(self, now: datetime, entity_id: str) -> None:
        sensor, state = self._sensors[entity_id], self._hass.states.get(entity_id)
        belief = sensor.belief
        reported_at = state.last_reported if state else EPOCH
        belief.advance(now, reported_at, last_sign_of_life(self._hass, entity_id))
        if belief.value is None:
            sensor.believed = None
        elif not belief.holds and sensor.measure.value_of(state) == belief.value:
            # Otherwise a newer state is on its way, and has not been judged yet.
            sensor.believed = state
