"""One home from set-up to removal, which its seed alone decides."""

from datetime import UTC, datetime
from math import inf
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from .grid import Mains, Prices
from .heat import HeatPlug, Thermostat
from .host import Host
from .loads import Curtailable, Generator, Pump
from .machines import BikeCharger, PlugMachine, RemoteMachine
from .mischief import Mischief
from .planner import Planner
from .stores import Inverter, Wallbox
from .world import DAY, MINUTE, World

DEVICES = {
    "washer": (PlugMachine, {"programme": "washing_machine"}),
    "dishwasher": (PlugMachine, {"programme": "dishwasher"}),
    "dryer": (PlugMachine, {"programme": "tumble_dryer"}),
    "remote": (RemoteMachine, {"programme": "dishwasher"}),
    "bike": (BikeCharger, {}),
    "car": (Wallbox, {}),
    "room": (Thermostat, {"kind": "heating"}),
    "boiler": (Thermostat, {"kind": "hot_water"}),
    "tank": (HeatPlug, {"kind": "hot_water"}),
    "freezer": (HeatPlug, {"kind": "freezer"}),
    "battery": (Inverter, {}),
    "pump": (Pump, {}),
    "generator": (Generator, {}),
    "light": (Curtailable, {"dims": True}),
    "heater": (Curtailable, {"dims": False}),
}
# Beside an ordinary day, the eves of both clock changes and of a new year.
FIRST_DAYS = ((2027, 6, 14), (2027, 3, 27), (2027, 10, 30), (2027, 12, 31))


class Episode:
    def __init__(self, seed, *, days=2, devices=tuple(DEVICES), lean=False, trace=None):
        self.seed, self.lean = seed, lean
        random = self.random = Random(seed)
        day = datetime(*random.choice(FIRST_DAYS), tzinfo=UTC)
        world = self.world = World(
            day.timestamp() + random.uniform(0, DAY), trace=trace
        )
        self.end = world.now + days * DAY
        things = {
            name: DEVICES[name][0](world, self._random(name), name, **DEVICES[name][1])
            for name in devices
        }
        self.mains = mains = Mains(world, self._random("mains"))
        mains.battery, mains.car = things.get("battery"), things.get("car")
        self.prices = Prices(world, seed)
        self.planner = Planner(world, self._random("planner"), starved=lean)
        self.settings = {
            "price_entity": self.prices.entity_id,
            "grid_power_entities": [mains.meter.entity_id],
        }
        if mains.limit_kw < inf:
            self.settings["import_limit_kw"] = mains.limit_kw
        for each in things.values():
            each.mains, each.may_be_shed = mains, mains.limit_kw < inf
        self._over = False

    def _random(self, name):
        return Random(f"{self.seed} {name}")

    def run(self):
        world = self.world
        with TemporaryDirectory() as folder:
            host = self.host = Host(
                world, Path(folder), self._random("host"), self.planner, self.settings
            )
            host.on_start = self._started
            host.shows_entities = not self.lean
            self.mischief = Mischief(self, self._random("mischief"))
            for each in world.things:
                each.update()
                world.note(f"{each.name} [{each.mode}] {each.settings} {each.limits}")
            with host.patched(), self.planner.patched():
                while not self._over:
                    host.live()
                    world.died_at, back_at = world.now, world.now + host.down_for
                    while not self._over and not world.step(back_at):
                        pass
                    self.mischief.load_late()
        return self

    async def _started(self):
        self.prices.show()
        world = self.world
        if world.died_at:
            await self.mischief.repeat_settings(world.died_at)
            return
        world.up_since = inf
        for thing in self.mains.devices:
            for key, value in (thing.limits | {"mode": thing.mode}).items():
                await self.host.set(thing, key, value)
        world.up_since = world.upset_at = world.now
        for each in (*world.things, self.prices):
            each.begin()
        world.after(MINUTE, self.mischief.begin)
        world.after(self.end - world.now, self._remove_when_up)

    def _remove_when_up(self):
        if not self.host.spawn(self._remove):
            self.world.after(MINUTE, self._remove_when_up)

    async def _remove(self):
        world, host = self.world, self.host
        host.call_off()
        host.installed = world.enabled = False
        world.upset_at = world.now
        world.note("removing")
        changed = (x.changed for thing in world.things for x in thing.controls)
        world.faults["removed with a control changed"] += sum(changed)
        await world.hass.config_entries.async_remove(host.entry.entry_id)
        reachable = max(world.now, *(each.excused_until for each in world.things))
        world.after(reachable - world.now + 2 * MINUTE, self._finish)

    def _finish(self):
        for thing in self.world.things:
            thing.judge_removal()
        self._over = True
        self.host.loop.kill()
