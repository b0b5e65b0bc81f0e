"""A home's wiring and meter, with devices on it."""

from .battery_hardware import inverter_with
from .charger_hardware import add_wallbox
from .hardware import Plug
from .house import SECOND, at
from .thermostatic_hardware import report

GRID = "sensor.grid"


class Mains:
    """A home's wiring, with a meter that reports at intervals."""

    def __init__(self, house):
        self.house = house
        self.base_kw, self.sun_kw = 0.4, 0.0
        self.every, self.reports = 30 * SECOND, True
        self.draws, self.devices, self.log = [], [], []
        self.next_change = house.now

    @property
    def power_kw(self):
        return self.base_kw - self.sun_kw + sum(each() for each in self.draws)

    def tick(self, now):
        if now >= self.next_change:
            self.next_change = now + self.every
            self.log.append((now, self.power_kw))
            if self.reports:
                # Real meters never show the same twice.
                noise = len(self.log) % 2 * 5
                report(self.house, GRID, round(self.power_kw * 1000) + noise, "W")

    def powers(self, start, end):
        return [power for when, power in self.log if at(start) <= when < at(end)]

    async def plug(self, name, kind, power_kw, *, on, **settings):
        plug, sensor = await Plug.add(self.house, name, on=on), f"sensor.{name.lower()}"
        plug.on_switch = lambda: report(self.house, sensor, plug.relay * power_kw, "kW")
        plug.on_switch()
        self.draws.append(lambda: plug.relay * power_kw)
        data = {"name": name, "control_entity": plug.entity_id, "power_entity": sensor}
        self.devices.append((kind, data | settings))
        return plug

    async def pump(self):
        return await self.plug("Pump", "runtime", 1.0, on=False)

    async def boiler(self):
        return await self.plug(
            "Boiler", "thermostatic", 2.0, on=True, thermostatic_type="hot_water"
        )

    async def car(self):
        box = await add_wallbox(self.house, "A")
        self.draws.append(lambda: box.car.power_kw)
        data = {
            "name": "Car",
            "control_entity": box.plug.entity_id,
            "power_control_entity": box.setting.entity_id,
            "power_entity": "sensor.wallbox_power",
            "soc_entity": "sensor.car_soc",
            "plugged_in_entity": "binary_sensor.car_plug",
            "capacity_kwh": 58,
            "max_power_kw": 11,
        }
        self.devices.append(("charger", data))
        return box

    async def battery(self, soc):
        inverter = await inverter_with(self.house, "select", "powers", soc=soc)
        others = list(self.draws)
        inverter.poll = self.every
        inverter.load = lambda _: self.base_kw - self.sun_kw + sum(x() for x in others)
        self.draws.append(lambda: inverter.twin.power_kw)
        self.devices.append(("battery", inverter.settings))
        return inverter

    async def install(self, *, metered=True, **settings):
        self.house.hardware.append(self)
        self.tick(self.house.now)
        if metered:
            settings["grid_power_entities"] = [GRID]
        await self.house.install(*self.devices, **settings)
