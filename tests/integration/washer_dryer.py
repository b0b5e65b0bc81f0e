"""A washer-dryer that takes a start command for each part of its programme."""

import re

from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
import pytest

from .hardware import WASH, Machine

DRY = ((3600, 2000),)
PROFILES = [
    {"name": "Wash", "energy_kwh": [0.5, 0.03, 0.03, 0.03, 0.5, 0.03]},
    {"name": "Dry", "duration": "01:00:00", "energy_kwh": 2, "max_gap": {"hours": 2}},
]


class WasherDryer:
    def __init__(self, house):
        self.house = house
        self.machine = Machine(house, None, "Washer")
        self.programmes = [WASH, DRY]
        self.presses = []

    @classmethod
    async def install(cls, house, domain="input_button", name="Washer", **limits):
        self, hass = cls(house), house.hass
        assert await async_setup_component(hass, domain, {domain: {"start": {}}})

        async def pressed(event):
            data = event.data
            if data["domain"] == domain and data["service"] in ("press", "turn_on"):
                self.presses.append(house.now)
                self.machine.start(self.programmes.pop(0))

        hass.bus.async_listen("call_service", pressed)
        settings = {
            "name": name,
            "control_entity": f"{domain}.start",
            "power_entity": self.machine.sensor,
            "appliance_type": "washer_dryer",
            "remote_start": domain == "input_boolean",
        }
        await house.install(("appliance", settings))
        self.device = house.device(name)
        await self.device.set(**limits)
        await house.until("12:11")
        return self

    @property
    def starts(self):
        return [f"{dt_util.as_local(each):%H:%M}" for each in self.presses]

    async def request(self, profiles=PROFILES, **fields):
        return await self.house.ask(
            "request_run", device_id=self.device.id, profiles=profiles, **fields
        )

    async def schedule(self, start, **fields):
        return await self.house.ask(
            "set_schedule", device_id=self.device.id, start=start, **fields
        )


async def refused(call):
    with pytest.raises(ServiceValidationError) as caught:
        await call
    assert not re.search(r"\{\w+\}", str(caught.value))
    return caught.value.translation_key
