"""An inverter as Modbus integrations present one: polled, and late to report."""

from datetime import timedelta

from homeassistant.components.button import ButtonEntity
from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.entity_component import DATA_INSTANCES
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry

from loadflex_cli.simulation.battery import Battery, BatteryMode

from .house import MINUTE

SOC = "sensor.battery_soc"
POWER = "sensor.battery_power"


class Register:
    """A setting whose new value shows only once the inverter has taken it."""

    _attr_should_poll = False

    def __init__(self, inverter, name, value, apply):
        self.inverter, self.apply, self.held = inverter, apply, value
        self._attr_name = self._attr_unique_id = name

    def write(self, value):
        inverter = self.inverter
        inverter.writes.append((self.name, value))
        if not inverter.deaf:
            inverter.under_way.append(
                (inverter.house.now + inverter.delay, self, value)
            )
            inverter.tick(inverter.house.now)

    def take(self, value):
        """Change, as from the inverter's own app."""
        self.held = value
        self.apply(value)
        self.async_write_ha_state()

    def reachable(self, available):
        self._attr_available = available
        self.async_write_ha_state()


class Mode(Register, SelectEntity):
    @property
    def current_option(self):
        return self.held

    async def async_select_option(self, option):
        self.write(option)


class Power(Register, NumberEntity):
    @property
    def native_value(self):
        return self.held

    async def async_set_native_value(self, value):
        self.write(value)


class ForceCharge(Register, SwitchEntity):
    @property
    def is_on(self):
        return self.held

    async def async_turn_on(self, **_):
        self.write(True)

    async def async_turn_off(self, **_):
        self.write(False)


class ModeButton(Register, ButtonEntity):
    async def async_press(self):
        self.write("pressed")


class Inverter:
    """The simulated battery, its entities, and the home's meter."""

    def __init__(self, house, soc):
        self.house = house
        self.twin = Battery(name="Battery", soc=soc)
        self.writes, self.under_way = [], []
        self.delay, self.poll = timedelta(), 5 * MINUTE
        self.deaf, self.metered, self.soc_reports = False, False, True
        self.load = lambda _now: 0.0
        self.price = lambda _now: 0.0
        self.bill = self.exported_kwh = 0.0
        self.lowest_soc = soc
        self.settings = {
            "name": "Battery",
            "soc_entity": SOC,
            "power_entity": POWER,
            "capacity_kwh": 10,
            "max_charge_kw": 5,
            "max_discharge_kw": 5,
        }
        self._at = house.now
        self._entry = MockConfigEntry(domain="inverter")
        self._entry.add_to_hass(house.hass)
        self._device = dr.async_get(house.hass).async_get_or_create(
            config_entry_id=self._entry.entry_id,
            identifiers={("inverter", "1")},
            name="Inverter",
        )
        house.hardware.append(self)
        self.tick(house.now)

    async def _add(self, domain, entity, key):
        hass = self.house.hass
        assert await async_setup_component(hass, domain, {})
        await hass.data[DATA_INSTANCES][domain].async_add_entities([entity])
        er.async_get(hass).async_update_entity(
            entity.entity_id,
            config_entry_id=self._entry.entry_id,
            device_id=self._device.id,
        )
        self.settings[key] = entity.entity_id
        return entity

    def add_sensors_to_device(self, **sensors):
        hass = self.house.hass
        for name, (value, unit) in sensors.items():
            entry = er.async_get(hass).async_get_or_create(
                "sensor",
                "inverter",
                name,
                suggested_object_id=name,
                config_entry=self._entry,
                device_id=self._device.id,
            )
            hass.states.async_set(entry.entity_id, value, {"unit_of_measurement": unit})

    def _set_mode(self, mode):
        self.twin.mode = BatteryMode(mode) if mode != "backup" else BatteryMode.HOLD

    async def add_number(self, name, key, value, span, apply=lambda _: None, unit="W"):
        number = Power(self, name, value, apply)
        number._attr_native_unit_of_measurement = unit  # noqa: SLF001
        for field, each in zip(("min_value", "max_value", "step"), span, strict=True):
            setattr(number, f"_attr_native_{field}", each)
        return await self._add("number", number, key)

    async def with_powers(self):
        for name in ("charge", "discharge"):
            await self.add_number(
                f"{name} power",
                f"{name}_power_control_entity",
                5000,
                (0, 5000, 100),
                lambda w, name=name: setattr(self.twin, f"{name}_limit_kw", w / 1000),
            )

    async def with_select(self):
        self.mode = Mode(self, "mode", "self_consumption", self._set_mode)
        self.mode._attr_options = [*map(str, BatteryMode), "backup"]  # noqa: SLF001
        await self._add("select", self.mode, "control_entity")
        self.settings |= {
            "normal_option": "self_consumption",
            "charge_option": "force_charge",
            "discharge_option": "force_discharge",
            "hold_option": "hold",
        }

    async def with_signed_number(self, unit="W", sign=1):
        scale = 1000 if unit == "W" else 1

        def apply(value):
            power, twin = sign * value / scale, self.twin
            twin.charge_limit_kw = twin.discharge_limit_kw = abs(power) or 5
            forced = "force_charge" if power > 0 else "force_discharge"
            self._set_mode(forced if power else "self_consumption")

        span = (-5 * scale, 5 * scale, scale / 100)
        self.number = await self.add_number(
            "power", "control_entity", 0, span, apply, unit
        )
        self.settings["negative_charges"] = sign < 0

    async def with_switch(self):
        def apply(on):
            self._set_mode("force_charge" if on else "self_consumption")

        switch = ForceCharge(self, "force charge", False, apply)
        await self._add("switch", switch, "control_entity")

    async def with_buttons(self):
        for mode, key in zip(
            BatteryMode, ("normal_", "", "discharge_", "hold_"), strict=True
        ):
            button = ModeButton(
                self, str(mode), None, lambda _, m=mode: self._set_mode(m)
            )
            await self._add("button", button, f"{key}control_entity")

    async def install(self, **limits):
        await self.house.install(("battery", self.settings))
        device = self.house.device("Battery")
        await device.set(**limits)
        self.tick(self.house.now)
        await self.house.settle()
        return device

    @property
    def next_change(self):
        poll = dt_util.utc_from_timestamp(
            (self._at.timestamp() // self.poll.seconds + 1) * self.poll.seconds
        )
        return min([poll, *(when for when, *_ in self.under_way)])

    def tick(self, now):
        twin, passed = self.twin, now - self._at
        grid = twin.advance(passed) + twin.home_kw * passed / timedelta(hours=1)
        self.bill += max(grid, 0) * self.price(self._at)
        if twin.power_kw < 0:
            self.exported_kwh += max(-grid, 0)
        self.lowest_soc = min(self.lowest_soc, twin.soc)
        self._at, twin.home_kw = now, self.load(now)
        while self.under_way and self.under_way[0][0] <= now:
            _, register, value = self.under_way.pop(0)
            register.take(value)
        self.house.hass.loop.call_soon(self._report)

    def _report(self):
        states, twin = self.house.hass.states, self.twin
        if self.soc_reports:
            attributes = {"unit_of_measurement": "%", "device_class": "battery"}
            states.async_set(SOC, round(twin.soc * 100), attributes)
        states.async_set(
            POWER, round(twin.power_kw * 1000), {"unit_of_measurement": "W"}
        )
        if self.metered and (home := getattr(self.house.entry, "runtime_data", None)):
            for runner in home.runners.values():
                with runner.acting() as now:
                    runner.device.read_grid(now, twin.home_kw + twin.power_kw)


async def inverter_with(house, *parts, soc=0.5):
    inverter = Inverter(house, soc)
    for part in parts:
        await getattr(inverter, f"with_{part}")()
    await house.settle()
    return inverter
