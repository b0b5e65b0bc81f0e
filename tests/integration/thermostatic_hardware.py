"""Stand-ins for thermostats, water heaters and the sensors beside them."""

from datetime import timedelta

from homeassistant.components import climate, water_heater
from homeassistant.components.climate import ClimateEntity, ClimateEntityFeature
from homeassistant.components.water_heater import (
    WaterHeaterEntity,
    WaterHeaterEntityFeature,
)
from homeassistant.setup import async_setup_component

from .hardware import Plug
from .house import MINUTE

SINGLE = ClimateEntityFeature.TARGET_TEMPERATURE
RANGE = ClimateEntityFeature.TARGET_TEMPERATURE_RANGE


def report(house, entity_id, value, unit):
    house.hass.states.async_set(entity_id, str(value), {"unit_of_measurement": unit})


class _Radio:
    """Takes a setpoint late, and answers with one of its own choosing."""

    _attr_should_poll = False
    _attr_temperature_unit = "°C"

    def __init__(self, house, **attributes):
        self.house = house
        self.sent = []
        self.delay = timedelta()
        self.answer = lambda value: value
        self._under_way = []
        self.change(write=False, **attributes)

    @classmethod
    async def add(cls, house, **attributes):
        entity = cls(house, **attributes)
        assert await async_setup_component(house.hass, cls.component.DOMAIN, {})
        await house.hass.data[cls.component.DATA_COMPONENT].async_add_entities([entity])
        house.hardware.append(entity)
        return entity

    def change(self, *, write=True, **attributes):
        """Change it at the device itself."""
        for key, value in attributes.items():
            setattr(self, f"_attr_{key}", value)
        if write:
            self.async_write_ha_state()

    @property
    def next_change(self):
        return self._under_way[0][0] if self._under_way else None

    def tick(self, now):
        while self._under_way and self._under_way[0][0] <= now:
            fields = self._under_way.pop(0)[1]
            if "temperature" in fields:
                self.change(target_temperature=self.answer(fields["temperature"]))
            else:
                self.change(
                    target_temperature_low=fields["target_temp_low"],
                    target_temperature_high=fields["target_temp_high"],
                )

    async def async_set_temperature(self, **fields):
        fields.pop("entity_id", None)
        self.sent.append(fields.get("temperature", fields))
        self._under_way.append((self.house.now + self.delay, fields))
        self.tick(self.house.now)


class Valve(_Radio, ClimateEntity):
    component = climate
    _attr_name = _attr_unique_id = "Valve"
    _attr_supported_features = SINGLE
    _attr_hvac_modes = ("off", "heat")
    _attr_hvac_mode = "heat"
    _attr_target_temperature = _attr_current_temperature = 21.0
    _attr_target_temperature_step = 0.5


class TimetableValve(Valve):
    """Leaves its timetable for a setpoint, as tado's and some Tuya valves do."""

    _attr_hvac_modes = ("off", "heat", "auto")
    _attr_hvac_mode = "auto"
    by_timetable = 21.0

    async def async_set_temperature(self, **fields):
        self.change(hvac_mode="heat", write=False)
        await super().async_set_temperature(**fields)

    async def async_set_hvac_mode(self, hvac_mode):
        self.change(hvac_mode=hvac_mode, target_temperature=self.by_timetable)


class HoldingValve(Valve):
    """Shows a setpoint as the preset `temp`, which only `none` ends, as ecobee does."""

    _attr_supported_features = SINGLE | ClimateEntityFeature.PRESET_MODE
    _attr_preset_modes = ("none", "home", "sleep")
    _attr_preset_mode = "home"
    holds = False

    async def async_set_temperature(self, **fields):
        self.holds = True
        self.change(preset_mode="temp", write=False)
        await super().async_set_temperature(**fields)

    async def async_set_preset_mode(self, preset_mode):
        self.holds = preset_mode != "none"
        self.change(preset_mode=preset_mode if self.holds else "home")


class ProgrammeValve(Valve):
    """Keeps a setpoint for each programme, and writes to the one that is active."""

    _attr_supported_features = SINGLE | ClimateEntityFeature.PRESET_MODE
    _attr_preset_modes = ("comfort", "eco")
    _attr_preset_mode = None
    active = "comfort"

    def __init__(self, house, **attributes):
        super().__init__(house, **attributes)
        self.programmes = {"comfort": 21.0, "eco": 17.0}

    def switch_to(self, programme):
        """Go to a programme by its timetable, with no preset to show it."""
        self.programmes[self.active], self.active = self.target_temperature, programme
        self.change(target_temperature=self.programmes[programme])

    async def async_set_preset_mode(self, preset_mode):
        self.change(preset_mode=preset_mode, write=False)
        self.switch_to(preset_mode)


class Boiler(_Radio, WaterHeaterEntity):
    component = water_heater
    _attr_name = _attr_unique_id = "Boiler"
    _attr_supported_features = WaterHeaterEntityFeature.TARGET_TEMPERATURE
    _attr_target_temperature = _attr_current_temperature = 50.0
    _attr_min_temp, _attr_max_temp = 35, 70


class Rig:
    """Runs a twin behind a plug or a thermostat, and reports every five minutes."""

    def __init__(self, house, twin, control):
        self.house, self.twin, self.control = house, twin, control
        self.log = []
        """The time, the temperature and the energy since the last row."""
        self.coldest = self.warmest = twin.temperature
        """Of the room, or of the water that leaves the tank."""
        self._at = self.next_change = house.now
        house.hardware.append(self)
        self.tick(house.now)

    def tick(self, now):
        twin, control = self.twin, self.control
        if isinstance(control, Plug):
            twin.plug_on = control.relay
        else:
            twin.setpoint = control.target_temperature
        if now < self.next_change:
            return
        self.log.append((now, twin.temperature, twin.advance(now - self._at)))
        self._at, self.next_change = now, now + 5 * MINUTE
        felt = getattr(twin, "outlet", twin.temperature)
        self.coldest, self.warmest = min(self.coldest, felt), max(self.warmest, felt)
        if isinstance(control, Plug):
            report(self.house, "sensor.heat_power", twin.power_kw * 1000, "W")
            report(self.house, "sensor.room", twin.temperature, "°C")
        elif isinstance(control, Boiler):
            report(self.house, "sensor.heat_power", twin.power_kw * 1000, "W")
            control.change(current_temperature=twin.temperature)
        else:
            control.change(
                current_temperature=twin.temperature,
                hvac_action="heating" if twin.working else "idle",
            )

    def energy(self, start, end):
        return sum(energy for when, _, energy in self.log if start < when <= end)


async def wrap(house, control, kind="heating", **settings):
    """Set LoadFlex up with one thermostatic device, and return it."""
    entity_id = getattr(control, "entity_id", control)
    data = {"name": "Heat", "control_entity": entity_id, "thermostatic_type": kind}
    await house.install(("thermostatic", data | settings))
    return house.device("Heat")


async def on_plug(house, kind="heating", *, temperature=None, **settings):
    """Return a plug that draws 2 kW, and its device."""
    plug = await Plug.add(house, "Heat plug")
    report(house, "sensor.heat_power", 2000, "W")
    if temperature is not None:
        report(house, "sensor.room", temperature, "°C")
        settings["temperature_entity"] = "sensor.room"
    return plug, await wrap(
        house, plug, kind, power_entity="sensor.heat_power", **settings
    )
