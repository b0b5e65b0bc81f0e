"""A wallbox with a simulated car on it, as a switch, a number and sensors."""

from homeassistant.components.number import DATA_COMPONENT, NumberEntity
from homeassistant.setup import async_setup_component

from loadflex_cli.simulation.car import Car

from .hardware import Plug
from .house import MINUTE

PER_AMP = {"A": 1, "W": 690, "kW": 0.69}


class Setting(NumberEntity):
    """A current or a power, which the wallbox rounds to its step."""

    _attr_should_poll = False
    _attr_name = _attr_unique_id = "Wallbox charging limit"

    def __init__(self, box, unit, least):
        self.box, self.scale = box, PER_AMP[unit]
        self._attr_native_unit_of_measurement = unit
        self._attr_native_min_value = least * self.scale
        self._attr_native_max_value = 32 * self.scale
        self._attr_native_step = {"A": 1, "W": 10, "kW": 0.01}[unit]
        self._attr_native_value = 16 * self.scale
        self.amps_set = []

    async def async_set_native_value(self, value):
        self.box.tick(self.box.house.now)
        step = self.native_step
        self._attr_native_value = round(round(value / step) * step, 2)
        self.box.car.amps = round(self._attr_native_value / self.scale, 3)
        self.amps_set.append(self.box.car.amps)
        self.async_write_ha_state()
        self.box.report()


class Wallbox:
    """Reports its power on a change and every five minutes, and whole per cents."""

    def __init__(self, house, plug, car):
        self.house, self.plug, self.car = house, plug, car
        self.setting = None
        self.shows_soc = self.shows_power = True
        self.stale_when_off = False
        self.polled_at = house.now
        """Before this, its sensors keep what they show."""
        self.drawn = []
        """From when, until when, and the kWh."""
        self._at = self._reported = house.now
        plug.on_switch = self._switched
        house.hardware.append(self)
        self.report()

    @property
    def next_change(self):
        return self._reported + 5 * MINUTE if abs(self.car.power_kw) > 0.01 else None

    def tick(self, now):
        due = self.next_change
        if now > self._at:
            energy = self.car.advance(now - self._at)
            if due:
                self.drawn.append((self._at, now, energy))
            self._at = now
        if due and (now >= due or self.next_change is None):
            self.report()

    def _switched(self):
        self.tick(self.house.now)
        if self.car.switch_on != self.plug.relay:
            self.car.switch(on=self.plug.relay)
            if self.plug.relay or not self.stale_when_off:
                self.report()

    def report(self):
        car, show = self.car, self.house.hass.states.async_set
        self._reported = self.house.now
        if self.house.now < self.polled_at:
            return
        soc = int(car.soc * 100 + 0.5) if self.shows_soc else "unavailable"
        watts = round(car.power_kw * 1000) if self.shows_power else "unavailable"
        show("sensor.car_soc", soc, {"unit_of_measurement": "%"})
        show("binary_sensor.car_plug", "on" if car.plugged_in else "off")
        show("sensor.wallbox_power", watts, {"unit_of_measurement": "W"})

    async def arrive(self, soc=None):
        self.tick(self.house.now)
        self.car.soc = self.car.soc if soc is None else soc
        self.car.plug_in()
        self.report()
        await self.house.settle()

    async def leave(self, energy_kwh=0):
        self.tick(self.house.now)
        self.car.drive(energy_kwh)
        self.report()
        await self.house.settle()

    def kwh(self, start, end):
        return sum(
            energy * max((min(b, end) - max(a, start)) / (b - a), 0)
            for a, b, energy in self.drawn
        )


async def add_wallbox(house, unit=None, least=6, **car):
    box = Wallbox(house, await Plug.add(house, "Wallbox"), Car(name="Car", **car))
    if unit:
        box.setting = Setting(box, unit, least)
        assert await async_setup_component(house.hass, "number", {})
        await house.hass.data[DATA_COMPONENT].async_add_entities([box.setting])
    return box


async def install_car(house, unit=None, least=6, car=None, **settings):
    """Return a wallbox and its device. A setting of None is left out."""
    box = await add_wallbox(house, unit, least, **(car or {}))
    data = {
        "name": "Car",
        "control_entity": box.plug.entity_id,
        "power_entity": "sensor.wallbox_power",
        "soc_entity": "sensor.car_soc",
        "plugged_in_entity": "binary_sensor.car_plug",
        "capacity_kwh": 58,
        "max_power_kw": 11,
    }
    if unit:
        key = "power_control_entity" if least > 0 else "control_entity"
        data[key] = box.setting.entity_id
    data = {key: each for key, each in (data | settings).items() if each is not None}
    await house.install(("charger", data))
    await house.wait(MINUTE)
    return box, house.device("Car")
