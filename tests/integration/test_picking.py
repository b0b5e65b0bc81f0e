"""Set-up picks by what integrations register, whatever the entities are called."""

from homeassistant.const import EntityCategory
from homeassistant.helpers import device_registry as dr, entity_registry as er
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.loadflex.flows.candidates import find_candidates
from custom_components.loadflex.flows.suggestions import suggest_power_sensor
from custom_components.loadflex.sources.energy import EnergyDashboard

from .dialogs import add_device, change_device

WATTS = {"unit_of_measurement": "W"}
DEGREES = {"unit_of_measurement": "°C"}
ON_OFF = {"supported_color_modes": ["onoff"]}
Z2M = "0x00124b0012345678_{}_zigbee_shed".format
ZHA = "00:12:4b:00:12:34:56:78-{}".format
ZWAVE = "2119630849.2-{}".format


class Gadget:
    """A device whose entity ids say nothing."""

    def __init__(self, house, platform, name="Dishwasher"):
        self.hass, self.platform = house.hass, platform
        radio = MockConfigEntry(domain=platform)
        radio.add_to_hass(self.hass)
        self.device = dr.async_get(self.hass).async_get_or_create(
            config_entry_id=radio.entry_id, identifiers={(platform, name)}, name=name
        )

    def add(self, domain, unique_id, attributes=None, state="on", **facts):
        entry = er.async_get(self.hass).async_get_or_create(
            domain,
            self.platform,
            unique_id,
            device_id=self.device.id,
            suggested_object_id="ding",
            has_entity_name=True,
            **{"original_name": "Teil"} | facts,
        )
        self.hass.states.async_set(entry.entity_id, state, attributes)
        return entry.entity_id

    def meter(self, unique_id, watts=0, **facts):
        return self.add("sensor", unique_id, WATTS, watts, **facts)


def found(house):
    return {
        each.entity_id: each.settings.get("power_entity")
        for each in find_candidates(house.hass, EnergyDashboard(), ())
    }


@pytest.mark.parametrize(
    ("platform", "relay", "power", "settings", "other_sensors"),
    [
        (
            "mqtt",
            Z2M("switch"),
            Z2M("total_power"),
            [Z2M("switch_overload_breaker"), Z2M("switch_button_lock_mode_p1")],
            [Z2M("power"), Z2M("power_phase_b"), Z2M("produced_power")],
        ),
        (
            "zha",
            ZHA("1"),
            ZHA("1-2820"),
            [ZHA("1-6-backlight"), ZHA("1-overload")],
            [ZHA("1-1794"), ZHA("1-2820-active_power_ph_b")],
        ),
        (
            "zwave_js",
            ZWAVE("37-0-currentValue"),
            ZWAVE("50-0-value-66049"),
            [ZWAVE("112-0-3")],
            [ZWAVE("50-0-value-66050"), ZWAVE("144-0-value-0")],
        ),
    ],
)
async def test_a_radios_plug(house, platform, relay, power, settings, other_sensors):
    plug = Gadget(house, platform)
    for each in settings:
        plug.add("switch", each)
    for each in other_sensors:
        plug.meter(each)
    pair = {plug.add("switch", relay): plug.meter(power)}
    assert found(house) == pair


@pytest.mark.parametrize("platform", ["other", "mqtt", "zha", "zwave_js"])
async def test_any_other_plug(house, platform):
    plug = Gadget(house, platform)
    plug.add("switch", "a", translation_key="night_mode")
    plug.add("switch", "b", entity_category=EntityCategory.CONFIG, original_name=None)
    plug.meter("c", translation_key="power_returned")
    plug.meter("d", translation_key="max_power")
    pair = {plug.add("switch", "e", original_name=None): plug.meter("f")}
    assert found(house) == pair


@pytest.mark.parametrize(
    ("platform", "relay", "power"),
    [
        ("mqtt", Z2M("switch_l{}"), Z2M("power_l{}")),
        ("zha", ZHA("{}-6"), ZHA("{}-2820")),
        ("zwave_js", ZWAVE("37-{}-currentValue"), ZWAVE("50-{}-value-66049")),
        ("shelly", "AABBCC-switch:{}", "AABBCC-switch:{}-power"),
    ],
)
async def test_each_socket_of_a_strip_gets_its_own_sensor(
    house, platform, relay, power
):
    strip = Gadget(house, platform)
    relays = [strip.add("switch", relay.format(n)) for n in (1, 2, 3)]
    sensors = [strip.meter(power.format(n)) for n in (3, 2, 1)]
    assert found(house) == dict(zip(relays, reversed(sensors), strict=True))
    unmetered = strip.add("switch", relay.format(4))
    assert suggest_power_sensor(house.hass, unmetered) is None


async def test_one_phase_of_three_is_not_the_load(house):
    breaker = Gadget(house, "mqtt")
    relay = breaker.add("switch", Z2M("switch"))
    first = breaker.meter(Z2M("power_a"))
    assert found(house) == {relay: first}
    breaker.meter(Z2M("power_b"))
    assert found(house) == {}


async def test_a_generator_is_paired_with_its_production(house):
    await house.install()
    plug = Gadget(house, "zwave_js")
    relay = plug.add("switch", ZWAVE("37-0-currentValue"))
    plug.meter(ZWAVE("50-0-value-66049"))
    produced = plug.meter(ZWAVE("50-0-value-66050"))
    step = await add_device(house, "generator", control_entity=relay)
    assert step["data"]["power_entity"] == produced


@pytest.mark.parametrize("kind", ["appliance", "charger", "runtime"])
async def test_a_relay_that_is_a_light(house, kind):
    await house.install()
    relay, dimmer = Gadget(house, "zha"), Gadget(house, "mqtt", "Dishwasher lamp")
    light, power = relay.add("light", ZHA("1"), ON_OFF), relay.meter(ZHA("1-2820"))
    dimmer.add("light", Z2M("light"), {"supported_color_modes": ["brightness"]})
    dimmer.meter(Z2M("power"))
    assert found(house) == {light: power}
    step = await add_device(house, kind, control_entity=light)
    assert step["data"]["power_entity"] == power


async def test_a_chips_thermometer_is_not_the_room(house):
    await house.install()
    relay = Gadget(house, "other", "Heater")
    switch = relay.add("switch", "a")
    relay.add("sensor", "b", DEGREES, 34, entity_category=EntityCategory.DIAGNOSTIC)
    relay.add("sensor", "c", DEGREES, 34, translation_key="device_temperature")
    probe = relay.add("sensor", "d", DEGREES, 20)
    step = await add_device(house, "thermostatic", control_entity=switch)
    assert step["data"]["temperature_entity"] == probe
    assert step["description"] is None
    freezer = Gadget(house, "other", "Freezer").add("switch", "e")
    step = await add_device(house, "thermostatic", control_entity=freezer)
    assert step["description"] == "keeps_food"


@pytest.mark.parametrize(
    ("state", "brightness", "watts", "kw"),
    [("on", 255, 200, 0.2), ("on", 51, 40, 0.2), ("off", None, 0, 0.02)],
)
async def test_rated_power_is_what_the_sensor_shows(
    house, state, brightness, watts, kw
):
    await house.install()
    lamp = Gadget(house, "other")
    light = lamp.add("light", "a", {"brightness": brightness}, state)
    lamp.meter("b", watts)
    step = await add_device(house, "curtailable", control_entity=light)
    assert step["data"]["rated_power_kw"] == kw


async def test_a_new_plug_brings_its_own_sensors(house):
    await house.install()
    old, new = Gadget(house, "other", "Heater"), Gadget(house, "other", "Spare")
    bare = Gadget(house, "other", "Bare").add("switch", "bare")
    house.hass.states.async_set("sensor.wall", 20, DEGREES)
    old.meter("old power")
    await add_device(
        house,
        "thermostatic",
        control_entity=old.add("switch", "old"),
        temperature_entity="sensor.wall",
        persons=3,
    )
    (device,) = house.entry.subentries.values()
    before, switch, power = device.data, new.add("switch", "new"), new.meter("power")
    await change_device(house, "Heater", control_entity=switch)
    assert device.data == before | {"control_entity": switch, "power_entity": power}
    await change_device(house, "Heater", control_entity=bare)
    assert "power_entity" not in device.data
    assert device.data["temperature_entity"] == "sensor.wall"


async def test_a_new_select_keeps_only_the_options_that_it_has(house):
    await house.install()
    house.hass.states.async_set("select.old", "on", {"options": ["on", "off"]})
    house.hass.states.async_set("select.new", "on", {"options": ["on", "eco"]})
    await add_device(
        house, "runtime", control_entity="select.old", on_option="on", off_option="off"
    )
    (device,) = house.entry.subentries.values()
    step = await house.entry.start_subentry_reconfigure_flow(
        house.hass, device.subentry_id
    )
    step = await house.hass.config_entries.subentries.async_configure(
        step["flow_id"], {"control_entity": "select.new"}
    )
    shown = {str(key): key.description for key in step["data_schema"].schema}
    assert (shown["on_option"], shown["off_option"]) == (
        {"suggested_value": "on"},
        None,
    )
