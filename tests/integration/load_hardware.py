"""Stand-ins for pumps, dimmers, fans and generators."""

from datetime import timedelta
from math import ceil

from homeassistant.components import fan, light
from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component
import pytest

from .hardware import Plug
from .house import MINUTE


class ZWaveLight(light.LightEntity):
    """Keeps its brightness in 99 steps, and reports two seconds late."""

    _attr_should_poll = False
    _attr_name = _attr_unique_id = "Garden"
    _attr_color_mode = light.ColorMode.BRIGHTNESS
    _attr_supported_color_modes = frozenset({light.ColorMode.BRIGHTNESS})

    def __init__(self, house, step):
        self.house, self.step = house, step
        self.commands = 0
        self.on_switch = lambda: None
        self._under_way = []

    @classmethod
    async def add(cls, house, step=80):
        lamp = cls(house, step)
        assert await async_setup_component(house.hass, "light", {})
        await house.hass.data[light.DATA_COMPONENT].async_add_entities([lamp])
        house.hardware.append(lamp)
        return lamp

    @property
    def is_on(self):
        return self.step > 0

    @property
    def brightness(self):
        return round(self.step / 99 * 255)

    @property
    def next_change(self):
        return self._under_way[0][0] if self._under_way else None

    def tick(self, now):
        while self._under_way and self._under_way[0][0] <= now:
            self.turn_knob(self._under_way.pop(0)[1])

    def turn_knob(self, step):
        self.on_switch()
        self.step = step
        self.async_write_ha_state()
        self.on_switch()

    async def async_turn_on(self, brightness=255, **_):
        self._command(max(1, round(brightness / 255 * 99)))

    async def async_turn_off(self, **_):
        self._command(0)

    def _command(self, step):
        self.commands += 1
        self._under_way.append((self.house.now + timedelta(seconds=2), step))


class ThreeSpeedFan(fan.FanEntity):
    """Rounds a percentage up to its next speed, and shows none under a preset."""

    _attr_should_poll = False
    _attr_name = _attr_unique_id = "Fan"
    _attr_speed_count = 3
    _attr_percentage = 100
    _attr_preset_modes = ("smart",)
    _attr_supported_features = (
        fan.FanEntityFeature.SET_SPEED | fan.FanEntityFeature.PRESET_MODE
    )

    @classmethod
    async def add(cls, house):
        entity = cls()
        assert await async_setup_component(house.hass, "fan", {})
        await house.hass.data[fan.DATA_COMPONENT].async_add_entities([entity])
        return entity

    async def async_set_percentage(self, percentage):
        self._attr_percentage = ceil(percentage * 3 / 100) * 100 // 3
        self._attr_preset_mode = None
        self.async_write_ha_state()

    async def async_set_preset_mode(self, preset_mode):
        self._attr_percentage, self._attr_preset_mode = None, preset_mode
        self.async_write_ha_state()


class Rig:
    """Wires a twin to its control and to a meter that reports every five minutes."""

    sensor = "sensor.twin_power"

    def __init__(self, house, twin, control):
        self.house, self.twin, self.control = house, twin, control
        self.drawn = []
        """Each stretch's start and kWh."""
        self._at = self.next_change = house.now
        control.on_switch = lambda: self.tick(house.now)
        house.hardware.append(self)
        self.tick(house.now)

    def tick(self, now):
        self.drawn.append((self._at, self.twin.advance(now - self._at)))
        self._at = now
        if isinstance(self.control, Plug):
            self.twin.on = self.control.relay
        else:
            self.twin.level = self.control.step / 99
        if now >= self.next_change:
            self.next_change = now + 5 * MINUTE
            watts = str(round(self.twin.power_kw * 1000))
            self.house.hass.states.async_set(
                self.sensor, watts, {"unit_of_measurement": "W"}
            )

    def energy(self, start, end):
        return sum(energy for at, energy in self.drawn if start <= at < end)


async def install(house, kind, control, **settings):
    """Return the device that wraps a control, in a LoadFlex that is set up."""
    entity_id = getattr(control, "entity_id", control)
    await house.install(
        (kind, {"name": "Load", "control_entity": entity_id, **settings})
    )
    return house.device("Load")


async def add_helpers(house, domain, **helpers):
    assert await async_setup_component(house.hass, domain, {domain: helpers})
    await house.settle()


async def refusal_of(call):
    """Return the key of the message with which an action is refused."""
    with pytest.raises(ServiceValidationError) as caught:
        await call
    assert "{" not in str(caught.value)
    return caught.value.translation_key
