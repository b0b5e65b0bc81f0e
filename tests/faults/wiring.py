"""Relays, settings and sensors, and the unreliable way to them."""

import asyncio
from math import inf

from homeassistant.exceptions import HomeAssistantError

from .world import HOUR, MINUTE

ABSURD = ("nan", "inf", "-inf", "1e9", "-1e9", "1e308", "-65535", "error", "")


class Control:
    """A value in a device, which LoadFlex sets by radio and a person by hand."""

    domain = "input_boolean"
    actions = ("turn_on", "turn_off")
    retried_within = 6 * MINUTE

    def __init__(self, thing, name, value, **attributes):
        self.thing, self.world = thing, thing.world
        self.entity_id = f"{self.domain}.{thing.name}_{name}"
        self.entity_ids = [self.entity_id]
        self.attributes = attributes
        self.value = value
        self.owners = [value]
        """What its owner set: the last value, and any that LoadFlex may take for it."""
        self.changed = False
        """Whether LoadFlex set it last, and to none of those."""
        self.changed_at = -inf
        self.fault, self.fault_until = None, -inf
        self.delay = 0.0
        self._arrives_at = -inf
        self._before = value
        self._untrue, self._untrue_until = value, -inf
        """What it shows instead of its value, and until when."""
        thing.controls.append(self)

    @property
    def shown(self):
        return self._untrue if self.world.now < self._untrue_until else self.value

    def state(self):
        return "on" if self.shown else "off"

    def rounded(self, value):
        return value

    def pretend(self, value, seconds):
        self._untrue, self._untrue_until = value, self.world.now + seconds
        self.world.after(seconds + 0.001, self.show)

    def replay(self, seconds):
        """Show what it was before LoadFlex changed it, as a cache or a bridge does."""
        if self.changed and not self.trouble and self.thing.able:
            self.world.strike("stale report", f"{self.entity_id} for {seconds:.0f} s")
            self.thing.excuse(seconds + self.retried_within)
            self.pretend(self._before, seconds)
            self.show()

    def asked(self, call):
        return call.service == "turn_on"

    @property
    def trouble(self):
        return self.fault if self.world.now < self.fault_until else None

    def show(self):
        if hass := self.world.hass:
            if self.trouble == "control unavailable":
                hass.states.async_set(self.entity_id, "unavailable")
            else:
                hass.states.async_set(self.entity_id, self.state(), self.attributes)

    def break_down(self, fault, seconds, delay):
        self.fault, self.fault_until, self.delay = (
            fault,
            self.world.now + seconds,
            delay,
        )
        self.thing.excuse(seconds + delay + self.retried_within)
        self.world.note(f"{self.entity_id}: {fault} for {seconds:.0f} s")
        if fault == "control unavailable":
            self.world.strike(fault)
            self.world.after(seconds + 0.001, self.show)
        self.show()

    async def command(self, call):
        world, value, trouble = self.world, self.asked(call), self.trouble
        world.note(f"> {self.entity_id} = {value}")
        if trouble == "control unavailable":
            return
        if trouble:
            world.strike(trouble)
        if trouble == "command hangs":
            await asyncio.sleep(HOUR)
        elif trouble == "command fails":
            raise HomeAssistantError("no route to the device")
        elif trouble != "command lost":
            delay = self.delay if trouble == "command late" else 0.3
            self._arrives_at = max(world.now + delay, self._arrives_at + 0.001)
            world.after(self._arrives_at - world.now, self.arrive, value)

    def arrive(self, value):
        if self.trouble == "command shown late":
            self.pretend(self.shown, self.delay)
        elif self.trouble == "command answered twice":
            self.pretend(value, 5)
            value = value if value in self.owners else self.rounded(value)
        else:
            self._untrue_until = -inf
        if value != self.value:
            self.thing.update()
            before, self.value = self.value, value
            self._before = before
            self.changed, self.changed_at = value not in self.owners, self.world.now
            self.thing.switched(self, before)
            self.thing.update()
        self.show()

    def by_hand(self, value):
        world = self.world
        seen = self.thing.able and world.now > self._arrives_at
        world.strike("person switches a device", f"{self.entity_id} = {value}")
        self.thing.update()
        self.owners = [value] if seen else [*self.owners, value]
        self.value, self.changed, self._untrue_until = value, False, -inf
        self.thing.touched()
        self.thing.update()
        self.show()


class Number(Control):
    domain, actions = "input_number", ("set_value",)

    def state(self):
        return str(self.shown)

    def asked(self, call):
        return call.data["value"]


class Select(Number):
    domain, actions = "input_select", ("select_option",)

    def asked(self, call):
        return call.data["option"]


class Dimmer(Control):
    domain = "light"

    def state(self):
        self.attributes["brightness"] = self.shown or None
        return super().state()

    def asked(self, call):
        return call.data["brightness"] if call.service == "turn_on" else 0


class Setpoint(Control):
    actions = ("set_temperature",)
    retried_within = 11 * MINUTE

    def __init__(self, thing, domain, mode, value, **attributes):
        self.domain, self.mode = domain, mode
        super().__init__(thing, "thermostat", value, supported_features=1, **attributes)

    def state(self):
        self.attributes["temperature"] = self.shown
        return self.mode

    def rounded(self, value):
        return float(int(value))

    def asked(self, call):
        return call.data["temperature"]


class Buttons(Control):
    """A button for on, and one for off. Each shows when it was last pressed."""

    domain, actions = "input_button", ("press",)

    def __init__(self, thing):
        super().__init__(thing, "on", value=False)
        self.entity_ids.append(f"{self.domain}.{thing.name}_off")
        self._pressed = dict.fromkeys(self.entity_ids, "unknown")

    def asked(self, call):
        return call.data["entity_id"] == self.entity_id

    def show(self):
        gone = self.trouble == "control unavailable"
        for entity_id, at in self._pressed.items() if self.world.hass else ():
            self.world.hass.states.async_set(entity_id, "unavailable" if gone else at)

    def replay(self, seconds):
        """A button shows nothing but its presses."""

    def break_down(self, fault, seconds, delay):
        # A button shows a press at once, so one that is lost is past knowing.
        if fault in ("command late", "control unavailable"):
            super().break_down(fault, seconds, delay)

    async def command(self, call):
        if self.trouble != "control unavailable":
            self._stamp(self.asked(call))
            self.world.after(0.01, self.show)
        await super().command(call)

    def by_hand(self, value):
        # They are in Home Assistant, so nobody presses them without it.
        if self.thing.able:
            self._stamp(value)
            super().by_hand(value)

    def _stamp(self, value):
        self._pressed[self.entity_ids[not value]] = self.world.utcnow().isoformat()


class Sensor:
    """Reports a change, unless it is gone, frozen or absurd."""

    def __init__(self, thing, name, unit=None, *, absurd=ABSURD, freezes=False):
        self.thing, self.world = thing, thing.world
        self.entity_id = f"{'sensor' if unit else 'binary_sensor'}.{thing.name}_{name}"
        self.attributes = {"unit_of_measurement": unit} if unit else {}
        self.absurd, self.freezes = absurd, freezes
        self.drops_repeats = thing.random.random() < 0.5
        self.value, self.lasts = "unknown", 0.0
        self.fault, self.fault_until = None, -inf
        thing.sensors.append(self)

    def report(self, value, *, again=False):
        if value != self.value or (again and not self.drops_repeats):
            self.value = value
            if self.world.now >= self.fault_until:
                self.show()

    def show(self):
        if not (hass := self.world.hass):
            return
        shown = self.fault if self.world.now < self.fault_until else self.value
        if shown is None:
            hass.states.async_remove(self.entity_id)
        else:
            hass.states.async_set(self.entity_id, str(shown), self.attributes)

    def break_down(self, random, seconds):
        faults = {
            "sensor gone": random.choice(("unavailable", "unknown", None)),
            "sensor absurd": random.choice(self.absurd),
        }
        if self.freezes:
            faults["sensor frozen"] = self.value
        self.suffer(*random.choice(list(faults.items())), seconds)

    def suffer(self, fault, shown, seconds):
        self.fault = shown
        self.fault_until, self.lasts = self.world.now + seconds, seconds
        self.world.strike(fault, f"{self.entity_id} {self.fault!r} for {seconds:.0f} s")
        self.world.after(seconds + 0.001, self.show)
        self.show()
