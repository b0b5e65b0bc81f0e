"""Plugs that report seldom or not at all, machines' own timers, and old backups."""

from datetime import timedelta

from homeassistant.components.sensor import DATA_COMPONENT, SensorEntity
from homeassistant.helpers import entity_registry as er, issue_registry as ir
from homeassistant.setup import async_setup_component
import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from .hardware import WASH, Machine, Plug, install_machine
from .house import HOUR, MINUTE, at


class ClockedMachine(Machine):
    """Behind a plug that reports by the clock alone."""

    def __init__(self, house, plug, gap, *, repeats=True):
        self.gap, self.repeats = gap, repeats
        self.due, self.watts, self.shown = house.now, 0, None
        super().__init__(house, plug, "Washer")

    @property
    def next_change(self):
        return min(filter(None, (super().next_change, self.due)))

    def report(self, watts):
        self.watts = watts
        if self.house.now >= self.due:
            self.due = self.house.now + self.gap
            if self.repeats or watts != self.shown:
                self.shown = watts
                super().report(watts)


class NeverZeroMachine(Machine):
    """Behind a plug that says nothing while it is off."""

    def report(self, watts):
        if watts:
            super().report(watts)


class AskedSensor(SensorEntity):
    """Reads the plug when Home Assistant asks it to, and at no other time."""

    _attr_should_poll = False
    _attr_name = _attr_unique_id = "Asked power"
    _attr_native_unit_of_measurement = "W"

    def __init__(self, machine):
        self.machine, self.asked = machine, 0
        self._attr_native_value = 0

    async def async_update(self):
        self.asked += 1
        self._attr_native_value = self.machine.watts


async def install(house, make, *, sensor=None, kind="dishwasher"):
    plug = await Plug.add(house, "Washer plug")
    machine = make(house, plug)
    settings = {
        "name": "Washer",
        "control_entity": plug.entity_id,
        "power_entity": await sensor(machine) if sensor else machine.sensor,
        "appliance_type": kind,
    }
    await house.install(("appliance", settings))
    return machine, house.device("Washer")


def every(minutes, **options):
    return lambda house, plug: ClockedMachine(house, plug, minutes * MINUTE, **options)


def raised(house):
    return {x.translation_key: x for x in ir.async_get(house.hass).issues.values()}


async def cheap_in(house, hours):
    first = house.now.replace(minute=0, second=0) + hours * HOUR
    prices = [
        {"start": (first + i * HOUR).isoformat(), "price": 0.1 if 0 <= i < 3 else 0.4}
        for i in range(-hours, 24)
    ]
    await house.call("set_prices", prices=prices)


@pytest.mark.parametrize("idle", [11, 61], ids=["new", "known"])
async def test_a_start_that_may_be_ten_minutes_old_is_not_cut(house, idle):
    machine, device = await install(house, every(10))
    await device.set(mode="external")
    await house.wait(idle * MINUTE)
    machine.start()
    await house.wait(HOUR)
    assert (machine.plug.commands, device.reason) == (0, "already_running")
    assert raised(house)["slow_plug"].translation_placeholders["seconds"] == "600"


async def test_a_repeat_that_is_spelled_anew_shows_the_plugs_clock(house):
    machine, device = await install(house, every(10))
    await device.set(mode="external")
    machine.standby = "0.50"
    await house.wait(11 * MINUTE)
    machine.start()
    await house.wait(HOUR)
    assert (machine.plug.commands, device.reason) == (0, "already_running")


async def test_the_issue_names_the_integrations_setting_and_goes_once_it_is_set(house):
    er.async_get(house.hass).async_get_or_create(
        "sensor", "zwave_js", "meter", suggested_object_id="washer_power"
    )
    machine, device = await install(house, every(10))
    await device.set(mode="observe")
    await house.wait(HOUR + MINUTE)
    machine.start()
    await house.wait(5 * HOUR)
    assert "slow_plug_zwave" in raised(house)

    machine.gap, machine.due = timedelta(seconds=10), house.now
    await house.wait(MINUTE)
    machine.start()
    await house.wait(2 * MINUTE)
    assert "slow_plug_zwave" not in raised(house)


async def test_a_plug_that_reports_each_minute_is_cut_and_raises_nothing(house):
    machine, device = await install(house, every(1))
    await device.set(mode="external")
    await house.wait(10.5 * MINUTE)
    machine.start()
    await house.wait(2 * MINUTE)
    assert not machine.plug.relay
    assert "slow_plug" not in raised(house)


@pytest.mark.parametrize("forgets", [False, True])
async def test_a_verdict_waits_for_a_slow_plugs_readings(house, forgets):
    machine, device = await install(house, every(15, repeats=False))
    machine.forgets = forgets
    await device.set(mode="external")
    await house.wait(14 * MINUTE)
    machine.start()
    await house.wait(17 * MINUTE)
    assert not machine.plug.relay
    await device.run_now()
    await house.wait(HOUR)
    assert ("needs_start" in device.activities) is forgets
    assert ("forgets_programme" in raised(house)) is forgets


async def test_a_quiet_sensor_is_asked_only_while_an_answer_matters(house):
    entities = []

    async def sensor(machine):
        entities.append(AskedSensor(machine))
        assert await async_setup_component(house.hass, "sensor", {})
        await house.hass.data[DATA_COMPONENT].async_add_entities(entities)
        return entities[0].entity_id

    machine, device = await install(house, every(600), sensor=sensor)
    (entity,) = entities
    await device.set(mode="external")
    await house.wait(HOUR)
    machine.start()
    for _ in ("the start", "the cut"):
        await entity.async_update_ha_state(force_refresh=True)
        await house.wait(MINUTE)
    assert (machine.plug.relay, entity.asked) == (False, 2)

    await device.run_now()
    await house.wait(HOUR)
    assert (device.activities[-1], entity.asked) == ("started", 3)


async def test_z_wave_is_asked_through_its_own_action(house):
    er.async_get(house.hass).async_get_or_create(
        "sensor", "zwave_js", "meter", suggested_object_id="washer_power"
    )
    calls = async_mock_service(house.hass, "zwave_js", "refresh_value")
    machine, device = await install(house, every(0.1, repeats=False))
    machine.forgets = True
    await device.set(mode="external")
    machine.start()
    await house.wait(5 * MINUTE)
    await device.run_now()
    await house.wait(HOUR)
    assert 1 < len(calls) <= 10
    assert calls[0].data == {"entity_id": machine.sensor}


async def test_a_plug_that_never_shows_zero_is_held_after_its_trial(house):
    machine, device = await install(
        house, lambda house, plug: NeverZeroMachine(house, plug, "Washer")
    )
    await cheap_in(house, 4)
    machine.start()
    await house.wait(10 * MINUTE)
    assert (machine.plug.relay, device.status) == (False, "scheduled")


@pytest.mark.parametrize("rinse", [150, 200, 240])
async def test_a_machines_own_timer_after_a_rinse_is_no_forgotten_programme(
    house, rinse
):
    machine, device = await install_machine(house, "dishwasher")
    await cheap_in(house, 4)
    machine.start(((rinse, 60), (5 * 3600, 3), *WASH))
    await house.wait(8 * HOUR)
    assert machine.ended
    assert "needs_start" not in device.activities
    assert "forgets_programme" not in raised(house)


async def test_a_display_that_stays_on_is_taken_for_a_timer_only_once(house):
    machine, device = await install_machine(house, "dishwasher")
    machine.forgets = True
    await device.set(mode="external")
    for verdict in (False, True):
        machine.start(((HOUR.seconds, 60),))
        await house.wait(3 * MINUTE)
        machine.standby = 5
        await device.run_now()
        await house.wait(11 * MINUTE)
        assert device.status == "needs_start"
        assert ("forgets_programme" in raised(house)) is verdict
        machine.standby = 0.5
        machine.start()
        await house.wait(6 * HOUR)


@pytest.mark.parametrize(("days", "starts"), [(1, 1), (7, 0)])
async def test_a_remote_start_is_given_after_a_night_but_not_after_a_week(
    house, days, starts
):
    house.freezer.move_to(at("18:00"))
    machine, device = await install_machine(house, remote_start=True)
    machine.plug.press(False)
    await device.set(mode="external")
    await house.call("request_run", device_id=device.id)
    await device.schedule(at("21:00"))
    await house.restart(at("07:00", days), crash=True)
    await house.wait(MINUTE)
    assert [on for _, on in machine.plug.switched].count(True) == starts


async def test_a_held_plug_gets_its_power_back_after_a_week(house):
    machine, device = await install_machine(house)
    await device.set(mode="external")
    machine.start()
    await house.wait(2 * MINUTE)
    await house.restart(house.now + 7 * 24 * HOUR, crash=True)
    await house.wait(MINUTE)
    assert [on for _, on in machine.plug.switched] == [False, True]
