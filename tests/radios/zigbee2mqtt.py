"""The `mqtt` integration, fed with Zigbee2MQTT's own discovery messages.

The rest is as Zigbee2MQTT behaves by default: it publishes a device's whole state, does
not retain it, and echoes a command before the device has answered.
"""

from contextlib import suppress
import json

from homeassistant.components import mqtt
from paho.mqtt.client import topic_matches_sub
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_fire_mqtt_message,
)

from tests.integration.house import MINUTE, SECOND

from .scripts import zigbee2mqtt_devices
from .stack import MeteringPlug, Stack

PLUG = "TS011F_plug_1"
TUYA_VALVE, SONOFF_VALVE, MOES_VALVE = "TV02-Zigbee", "TRVZB", "BRT-100-TRV"
VALVES = {
    TUYA_VALVE: (
        "current_heating_setpoint",
        {"system_mode": "heat", "preset": "auto"},
        {"preset": "manual"},
    ),
    SONOFF_VALVE: (
        "occupied_heating_setpoint",
        {"system_mode": "auto"},
        {"system_mode": "heat"},
    ),
    MOES_VALVE: (
        "current_heating_setpoint",
        {"system_mode": "heat", "preset": "programming"},
        {"preset": "temporary_manual"},
    ),
}
"""Each one's setpoint, its state on its timetable, and what a setpoint changes."""


class Zigbee2Mqtt(Stack):
    domain = "mqtt"

    def __init__(self, house, client):
        super().__init__(house)
        self._retained = {"zigbee2mqtt/bridge/state": '{"state": "online"}'}
        self._state = {}
        self._on_command = None
        for call, hear in (
            (client.publish, self._hear),
            (client.subscribe, self._send_retained),
        ):
            call.side_effect = self._also(call.side_effect, hear)

    def _also(self, broker, hear):
        def call(*arguments, **named):
            self.hass.loop.call_soon(hear, *arguments[:2])
            return broker(*arguments, **named)

        return call

    def _send_retained(self, asked, _qos=0):
        filters = [asked] if isinstance(asked, str) else [each for each, _ in asked]
        for topic, payload in self._retained.items():
            if any(topic_matches_sub(each, topic) for each in filters):
                async_fire_mqtt_message(self.hass, topic, payload, retain=True)

    def _hear(self, topic, payload):
        if topic == "homeassistant/status" and payload == "online":
            self.after(30 * SECOND, self.publish)
        elif topic.startswith("zigbee2mqtt/node/set"):
            key = topic.partition("/set/")[2] or "state"
            with suppress(ValueError):
                payload = float(payload)
            self.publish(**{key: payload})
            self._on_command(key, payload)

    def publish(self, **values):
        self._state |= values
        async_fire_mqtt_message(self.hass, "zigbee2mqtt/node", json.dumps(self._state))

    async def _pair(self, model, on_command, **state):
        # All in one call, since loading Zigbee2MQTT takes seconds.
        devices = zigbee2mqtt_devices(*(f"node={each}" for each in (PLUG, *VALVES)))
        (device,) = (each for each in devices if each["model"] == model)
        self._retained |= {
            each["topic"]: json.dumps(each["payload"]) for each in device["messages"]
        }
        self._state, self._on_command = state, on_command
        # The pause before the birth message is measured on the real clock.
        self._patch(f"{mqtt.client.__name__}.DISCOVERY_COOLDOWN", 0)
        await self.set_up(
            MockConfigEntry(
                domain=mqtt.DOMAIN,
                data={mqtt.CONF_BROKER: "127.0.0.1", mqtt.CONF_PROTOCOL: "3.1.1"},
                version=1,
                minor_version=2,
            )
        )
        await self.house.wait(MINUTE)

    async def add_plug(self):
        plug = MeteringPlug(
            self.house, lambda x: self.publish(power=x), watts=5, gaps=(10, 3600)
        )
        await self._pair(PLUG, lambda _, x: plug.switch(x == "ON"), state="ON", power=0)
        plug.entity_id = self.entity("switch", "node")
        plug.power_entity = self.entity("sensor", "_power")
        return plug

    async def add_thermostat(self, model=TUYA_VALVE):
        valve = Valve(self, *VALVES[model])
        await self._pair(model, valve.take, local_temperature=21, **valve.settings)
        valve.entity_id = self.entity("climate")
        self.every(60 * MINUTE, self.publish)
        return valve


class Valve:
    """It keeps whole degrees, and leaves its timetable when it is given a setpoint."""

    def __init__(self, bridge, key, on_timetable, off_timetable):
        self._bridge, self._key, self._off_timetable = bridge, key, off_timetable
        self._on_timetable = on_timetable
        self.settings = {key: 21} | on_timetable
        self.entity_id = None

    @property
    def setpoint(self):
        return self.settings[self._key]

    def take(self, key, value):
        if key == self._key:
            self.settings |= {key: round(value)} | self._off_timetable
        else:
            self.settings[key] = value
            if self._on_timetable.items() <= self.settings.items():
                self.settings[self._key] = 21
        self._bridge.after(3 * SECOND, lambda: self._bridge.publish(**self.settings))
