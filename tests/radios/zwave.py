"""The `zwave_js` integration, on the real server and driver of `js/zwave.js`."""

from functools import partial
import json
import select
import subprocess

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import callback
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.community.mosquitto import LOOPBACK, free_port
from tests.integration.house import MINUTE, SECOND

from .scripts import command
from .stack import MeteringPlug, Stack

HEAT, ENERGY_HEAT = 1, 11
_READ_BACK_AFTER = 5 * SECOND
_PATIENCE_SECONDS = 120
_FIRMWARE_CHECK = (
    "homeassistant.components.zwave_js.update.ZWaveFirmwareUpdateEntity._async_update"
)


class ZWave(Stack):
    domain = "zwave_js"

    def __init__(self, house, folder):
        super().__init__(house)
        self._folder = folder
        self._server = None
        self._after_command = lambda _state: None
        self._commanded = False
        self._settle_at_home, house.settle = house.settle, self._settle
        self.hass.bus.async_listen(EVENT_CALL_SERVICE, self._note_command)

    def tell(self, *action):
        """Have the node do something, and return its own state."""
        print(json.dumps(action), file=self._server.stdin, flush=True)
        assert select.select([self._server.stdout], [], [], _PATIENCE_SECONDS)[0], (
            action
        )
        return json.loads(self._server.stdout.readline())

    @callback
    def _note_command(self, event):
        if event.data["domain"] in {"switch", "climate"}:
            self._commanded = True
            self.after(_READ_BACK_AFTER, lambda: self.tell("readBack"))

    async def _settle(self):
        """Wait for the server too, which answers after all that it has sent before."""
        while True:
            await self._settle_at_home()
            if not self.entry or self.entry.state is not ConfigEntryState.LOADED:
                return
            await self.entry.runtime_data.client.async_send_command(
                {"command": "driver.get_log_config"}
            )
            await self._settle_at_home()
            if not self._commanded:
                return
            self._commanded = False
            self._after_command(self.tell("look"))

    async def _pair(self, kind):
        port = free_port()
        self._server = self._cleanup.enter_context(
            subprocess.Popen(  # noqa: ASYNC220, S603
                [*command("zwave.js"), kind, str(port), self._folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
        )
        self._cleanup.callback(self._server.kill)
        self._patch(_FIRMWARE_CHECK)
        self.tell("look")
        self.hass.config.components.add("usb")
        data = {"url": f"ws://{LOOPBACK}:{port}", "data_collection_opted_in": False}
        await self.set_up(MockConfigEntry(domain=self.domain, data=data))

    async def add_plug(self):
        await self._pair("plug")
        # As the Zooz ZEN15 reports.
        send = partial(self.tell, "reportPower")
        plug = MeteringPlug(self.house, send, watts=50, share=0.1, gaps=(1, 3600))
        plug.entity_id = self.entity("switch")
        plug.power_entity = self.entity("sensor", "consumption_w")
        self._after_command = lambda state: plug.switch(state["on"])
        return plug

    async def add_thermostat(self):
        await self._pair("thermostat")
        return Thermostat(self, lambda fahrenheit: (fahrenheit - 32) / 1.8)

    async def add_sleeping_valve(self):
        await self._pair("valve")
        valve = Thermostat(self, float)
        self.tell("sleep")
        self.every(15 * MINUTE, self.wake)
        return valve

    def wake(self):
        """Let a sleeping node take what is queued, and stay up for the read-back."""

        def sleep():
            self.tell("readBack")
            self.tell("sleep")

        self.tell("wake")
        self.after(_READ_BACK_AFTER, sleep)


class Thermostat:
    def __init__(self, stack, to_celsius):
        self._stack, self._to_celsius = stack, to_celsius
        self.entity_id = stack.entity("climate")

    @property
    def settings(self):
        return self._stack.tell("look")

    @property
    def setpoint(self):
        """The one that is in force, in °C."""
        settings = self.settings
        return self._to_celsius(settings["setpoints"][str(settings["mode"])])
