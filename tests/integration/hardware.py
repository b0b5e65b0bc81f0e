"""Stand-ins for smart plugs and the machines on them."""

from datetime import timedelta

from homeassistant.components.switch import DATA_COMPONENT, SwitchEntity
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component

from .house import MINUTE

WASH = ((15 * 60, 2000), (45 * 60, 120), (15 * 60, 2000), (15 * 60, 120))
"""Ninety minutes, as seconds and watts."""


class Plug(SwitchEntity):
    """A real switch entity, with the faults that radio plugs have."""

    _attr_should_poll = False

    def __init__(self, house, name, *, on=True):
        self.house = house
        self._attr_name = self._attr_unique_id = name
        self._attr_is_on = self.relay = on
        self.switched = []
        """When the relay moved, and whether to on."""
        self.commands = 0
        self.lose = 0
        """How many of the next commands get lost."""
        self.fails = False
        self.delay = timedelta()
        """How long a command is under way."""
        self.undoes = False
        """Whether it only echoes a command, and tells the truth five seconds later."""
        self.on_switch = lambda: None
        self._under_way = []

    @classmethod
    async def add(cls, house, name, **options):
        plug = cls(house, name, **options)
        assert await async_setup_component(house.hass, "switch", {})
        await house.hass.data[DATA_COMPONENT].async_add_entities([plug])
        house.hardware.append(plug)
        return plug

    @property
    def times(self):
        """When the relay moved, to the minute."""
        return [when.replace(second=0, microsecond=0) for when, _ in self.switched]

    @property
    def next_change(self):
        return self._under_way[0][0] if self._under_way else None

    def tick(self, now):
        while self._under_way and self._under_way[0][0] <= now:
            on = self._under_way.pop(0)[1]
            self.press(self.relay if on is None else on)

    def replay(self, on, lasts=None):
        """Show a stale state, for a time or until the relay next moves."""
        self._attr_is_on = on
        self.async_write_ha_state()
        if lasts:
            self._under_way.append((self.house.now + lasts, None))

    def press(self, on):
        """Move the relay, as its own button does."""
        if on != self.relay:
            self.on_switch()
            self.relay = on
            self.switched.append((self.house.now, on))
        self._attr_is_on = on
        self.async_write_ha_state()
        self.on_switch()

    def reachable(self, available):
        self._attr_available = available
        self.async_write_ha_state()

    async def async_turn_on(self, **_):
        self._command(True)

    async def async_turn_off(self, **_):
        self._command(False)

    def _command(self, on):
        self.commands += 1
        if self.fails:
            raise HomeAssistantError("no route to the plug")
        if self.lose:
            self.lose -= 1
            return
        if self.undoes:
            self.replay(on, timedelta(seconds=5))
            return
        self._under_way.append((self.house.now + self.delay, on))
        self.tick(self.house.now)


class Machine:
    """Runs a programme while its plug has power, and reports its draw on change."""

    def __init__(self, house, plug, name):
        self.house, self.plug = house, plug
        self.sensor = f"sensor.{name.lower()}_power"
        self.standby = 0.5
        self.forgets = False
        self.unit = "W"
        self.reports = True
        self.ended = []
        self._left = []
        self._at = house.now
        if plug:
            plug.on_switch = lambda: self.tick(house.now)
        house.hardware.append(self)
        self.tick(house.now)

    def start(self, programme=WASH):
        self.tick(self.house.now)
        self._left = [[timedelta(seconds=s), watts] for s, watts in programme]
        self.tick(self.house.now)

    @property
    def powered(self):
        return self.plug is None or self.plug.relay

    @property
    def next_change(self):
        return self._at + self._left[0][0] if self._left and self.powered else None

    def tick(self, now):
        passed, self._at = now - self._at, now
        if not self.powered and self.forgets:
            self._left = []
        while self.powered and self._left and passed >= self._left[0][0]:
            passed -= self._left.pop(0)[0]
            if not self._left:
                self.ended.append(now)
        if self.powered and self._left:
            self._left[0][0] -= passed
        if self.reports:
            watts = self._left[0][1] if self._left else self.standby
            self.report(watts if self.powered else 0)

    def skip(self, step):
        """Take a step of the clock for no time."""
        self._at += step

    def report(self, watts):
        if self.unit == "kW" and not isinstance(watts, str):
            watts /= 1000
        self.house.hass.states.async_set(
            self.sensor,
            str(watts),
            {"unit_of_measurement": self.unit, "device_class": "power"},
        )

    def lose_sensor(self):
        self.reports = False
        self.report("unavailable")

    def regain_sensor(self):
        self.reports = True
        self.tick(self.house.now)


async def add_machine(house, name="Washer", kind="washing_machine", **settings):
    """Return a machine on its plug, and the subentry that wraps it."""
    plug = await Plug.add(house, f"{name} plug")
    machine = Machine(house, plug, name)
    return machine, (
        "appliance",
        {
            "name": name,
            "control_entity": plug.entity_id,
            "power_entity": machine.sensor,
            "appliance_type": kind,
            **settings,
        },
    )


async def install_machine(house, kind="washing_machine", **settings):
    """Return a machine, and its device in a LoadFlex that is set up."""
    machine, subentry = await add_machine(house, kind=kind, **settings)
    await house.install(subentry)
    await house.wait(MINUTE)
    return machine, house.device("Washer")
