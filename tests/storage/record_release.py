"""Has LoadFlex run a home and a community, and keeps what it stored.

    pytest tests/storage/record_release.py

It writes `releases/<the manifest's version>`, which is never touched once released.
"""

from contextlib import closing
import json
from math import pi, sin
import shutil
import sqlite3

from homeassistant.helpers.json import json_dumps
from homeassistant.setup import async_setup_component
import pytest

from custom_components.loadflex.const import DOMAIN
from custom_components.loadflex.engine.community.messages import Earnings
from custom_components.loadflex.engine.community.topics import Kind
from custom_components.loadflex.source_entities import named_entities
from loadflex_cli.community.manager.config import Config
from loadflex_cli.simulation.thermal import Fridge, Room
from tests.community.homes import Crowd, SimulatedHome
from tests.community.mosquitto import COMMUNITY
from tests.community.street import PROBE, Street
from tests.integration.community import join, street  # noqa: F401
from tests.integration.fman import Fman
from tests.integration.hardware import Machine, Plug, add_machine
from tests.integration.house import HOUR, MINUTE, SECOND, SLICE, ZONE, at
from tests.integration.links import serve, subentry_id  # noqa: F401
from tests.integration.mains import Mains
from tests.integration.phones import phone_shop
from tests.integration.test_flexibility import load
from tests.integration.test_rewards import RATES
from tests.integration.test_thermostatic_preheating import learned_from, price
from tests.integration.thermostatic_hardware import Rig, Valve, report
from tests.integration.washer_dryer import PROFILES

from .release import PRESENT, shown
from .shape import shape


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Have the recorder's fixtures set up before Home Assistant's."""


@pytest.fixture
async def phone(house, serve):  # noqa: F811
    return await (await phone_shop(house, serve))()


class Roof:
    def __init__(self, house, mains):
        self.house, self.mains, self.next_change = house, mains, house.now
        house.hardware.append(self)
        self.tick(house.now)

    def tick(self, now):
        if now >= self.next_change:
            local, self.next_change = now.astimezone(ZONE), now + 5 * MINUTE
            height = sin((local.hour + local.minute / 60 - 6) / 14 * pi)
            self.mains.sun_kw = round(2 * max(height, 0), 3)
            report(self.house, "sensor.roof", self.mains.sun_kw, "kW")


def emptied(name):
    shutil.rmtree(PRESENT / name, ignore_errors=True)
    (PRESENT / name).mkdir(parents=True)
    return PRESENT / name


async def furnish(house, phone):
    """Install every kind of device. Return the machines, the wallbox and the room."""
    mains, machines = Mains(house), {}
    mains.every = 5 * MINUTE
    Roof(house, mains)
    for name in ("Washer", "Dishes", "Dryer", "Spare"):
        machines[name], subentry = await add_machine(house, name, skip_trial=True)
        mains.devices.append(subentry)
    await async_setup_component(
        house.hass, "input_button", {"input_button": {"go": {}}}
    )
    combo = {
        "name": "Combo",
        "control_entity": "input_button.go",
        "power_entity": Machine(house, None, "Combo").sensor,
        "appliance_type": "washer_dryer",
    }
    room, valve = Room(name="Room"), await Valve.add(house)
    learned = learned_from(room, "heating")
    Rig(house, room, valve)
    heat = {"control_entity": valve.entity_id, "thermostatic_type": "heating"}
    cold = await Plug.add(house, "Fridge plug")
    Rig(house, Fridge(name="Fridge"), cold)
    fridge = {
        "control_entity": cold.entity_id,
        "power_entity": "sensor.heat_power",
        "temperature_entity": "sensor.room",
        "thermostatic_type": "fridge",
    }
    mains.devices += [
        ("appliance", combo),
        ("thermostatic", {"name": "Heat", **heat}),
        ("thermostatic", {"name": "Fridge", **fridge}),
        load("Hall", await Plug.add(house, "Hall"), power=2.0),
        load("Desk", await Plug.add(house, "Desk")),
        load("Genset", await Plug.add(house, "Genset", on=False), "generator"),
    ]
    await mains.pump()
    await mains.boiler()
    box = await mains.car()
    await mains.battery(0.5)
    await mains.install(
        solar_power_entities=["sensor.roof"],
        export_price=0.08,
        peak_price=2.0,
        phones=[phone.id],
        **RATES,
    )
    return machines, box, learned


async def reload(house, meanwhile=lambda: None):
    entries = house.hass.config_entries
    await entries.async_unload(house.entry.entry_id)
    meanwhile()
    await entries.async_setup(house.entry.entry_id)
    await house.settle()


@pytest.mark.usefixtures("recorder_mock")
async def test_a_home(house, folder, serve, street, phone):  # noqa: F811, PLR0915
    hass, device = house.hass, house.device
    assert await async_setup_component(hass, "automation", {})
    machines, box, learned = await furnish(house, phone)

    def remember_nine_days():
        path = folder / f"{DOMAIN}.device.{subentry_id(house, 'Heat')}"
        content = json.loads(path.read_text())
        content["data"]["state"]["learned"] = learned.to_dict()
        path.write_text(json.dumps(content))

    await reload(house, remember_nine_days)
    starts = [house.now + index * SLICE for index in range(2 * 96)]
    cheap = at("13:00"), at("15:00")
    rows = [
        {"start": x, "price": 0.1 if cheap[0] <= x < cheap[1] else price(x)}
        for x in starts
    ]
    await house.call("set_prices", prices=rows)
    await device("Washer").set(max_start_delay=480, quiet_start="23:15")
    await device("Desk").set(price_limit=0.5)
    await device("Genset").set(fuel_cost=0.45)
    await device("Pump").set(daily_runtime=120)
    await box.arrive(0.6)
    await house.until("12:05")
    machines["Washer"].start()
    await house.until("17:05")

    for name in ("Dishes", "Heat"):
        await device(name).set(mode="external")
    await device("Spare").set(mode="cost_profile")
    # The broker keeps real time, and may have given up on the silent manager.
    await street.close()
    await street.open()
    fman = await Fman.link(house, serve, "Dishes")
    await join(house, street.broker, "Dryer", "Hall")
    await street.send(Kind.EARNINGS, Earnings(0.35, "EUR"))
    await street.send(Kind.COSTS, street.costs(at("20:00"), at("22:00")))
    levels = [{"level": level, "minutes": 120} for level in (200, 20, 100)]
    await house.call("set_cost_profile", start=house.now, steps=levels)
    await device("Battery").set(reserve=15)
    await box.arrive(0.4)
    for each in machines.values():
        each.start()
    await house.ask("request_run", device_id=device("Combo").id, profiles=PROFILES)
    await house.wait(3 * MINUTE)
    await street.listen()
    fman.assign(at("19:00"))
    await street.assign(at("20:00"))
    await street.ask(street.call(at("18:00"), at("18:30"), 2.0))
    await device("Heat").schedule(at("17:15"), temperature=[22] * 4)
    await device("Battery").schedule(at("17:15"), energy_kwh=[0.5] * 2)
    await house.ask(
        "receive_message",
        format="load_control_event",
        message={
            "event_id": 7,
            "device_class": "all",
            "start": at("03:00", 1),
            "duration": 60,
            "criticality": 6,
        },
    )
    await house.call("set_power_limit", limit_kw=20, duration={"hours": 12})
    await house.until("17:35")
    await reload(house)
    await house.wait(15 * SECOND)

    settings = [house.entry, *house.entry.subentries.values()]
    wrapped = {x for each in settings for x in named_entities(each.data)}
    noted = {
        "time": house.now,
        "entry": house.entry.as_dict(),
        "states": {
            each.entity_id: (each.state, each.attributes)
            for each in hass.states.async_all()
            if each.entity_id in wrapped
        },
        "shown": shown(house),
    }
    await house.close()
    target = emptied("storage")
    for path in folder.glob(f"{DOMAIN}.*"):
        text = json.dumps(json.loads(path.read_text()), separators=(",", ":"))
        (target / path.name).write_text(f"{text}\n")
    text = json.dumps(json.loads(json_dumps(noted)), indent=1)
    (PRESENT / "home.json").write_text(f"{text}\n")
    (PRESENT / "fields.txt").write_text("".join(f"{x}\n" for x in sorted(shape()[0])))
    assert not house.issues


async def test_a_community(house, command, mosquitto, monkeypatch):
    homes = [SimulatedHome(f"home-{n}", at("12:00"), at("14:30")) for n in range(3)]
    command.write_prices(at("12:00"), [0.4, 0.1, 0.1, *[0.4] * 33])
    broker = command.start_broker(mosquitto, PROBE, "gone", *(x.name for x in homes))
    command("remove", "gone")
    maple = Street(house, command, monkeypatch)
    try:
        await maple.open(broker)
        await maple.start_manager(Config(community=COMMUNITY, min_bid_kw=0.1))
        maple.crowd = Crowd(broker, homes)
        await maple.wait(4 * MINUTE, 10 * SECOND)
        for known, start in enumerate(("12:30", "14:00")):
            await maple.order(
                *("activate", "up", "--power", 3, "--price", 0.5, "--minutes", 15),
                *("--start", start, "--time-zone", ZONE.key),
                then=lambda known=known: all(len(x.calls) > known for x in homes),
            )
            await maple.wait(HOUR / 2 + 10 * MINUTE)
    finally:
        await maple.close()
    target = emptied("community")
    for name in ("community.toml", "removed", "status.json"):
        shutil.copyfile(command.folder / name, target / name)
    with closing(sqlite3.connect(command.folder / "journal.sqlite")) as journal:
        journal.execute("VACUUM INTO ?", (str(target / "journal.sqlite"),))
    detail = command("settlement", "--detail", "--time-zone", "UTC")
    (PRESENT / "settlement.csv").write_text(detail)
