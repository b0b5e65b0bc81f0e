"""Seeded days of people, stale reports, rounding, outages and restarts on each control.

Two things cannot be told apart by anyone, and are left out: a hand on a device within
seconds of a command, and a hand that chooses LoadFlex's value soon after it was shown.
"""

from datetime import timedelta
from random import Random

from homeassistant.core import Context
import pytest

from .house import HOUR, MINUTE, SECOND
from .load_hardware import install
from .thermostatic_hardware import wrap

OPTIONS = {"on_option": "on", "off_option": "off"}


class Knob:
    """Echoes a command, answers with its own rounding, and may then replay the past."""

    domain, actions, settings = "input_boolean", ("turn_on", "turn_off"), {}
    choices = (True,)
    """What a hand sets it to. LoadFlex sets none of these but to give it back."""

    def __init__(self, house, random):
        self.house, self.random = house, random
        self.entity_id = f"{self.domain}.knob"
        self.value = self.before = self.owners = self.choices[0]
        self.away, self.commands = False, 0
        self._later = []
        for action in self.actions:
            house.hass.services.async_register(self.domain, action, self._command)
        house.hardware.append(self)
        self.show()

    def state(self, value):
        return "on" if value else "off", {}

    def asked(self, call):
        return call.service == "turn_on"

    def rounded(self, value):
        return value

    def show(self, value=None, context=None):
        shown = self.state(self.value if value is None else value)
        state = ("unavailable", {}) if self.away else shown
        self.house.hass.states.async_set(self.entity_id, *state, context=context)

    def after(self, seconds, *value):
        self._later.append((self.house.now + timedelta(seconds=seconds), value))
        self._later.sort(key=lambda each: each[0])

    @property
    def next_change(self):
        return self._later[0][0] if self._later else None

    def tick(self, now):
        while self._later and self._later[0][0] <= now:
            self.show(*self._later.pop(0)[1])

    def choose(self, value, context=None):
        self.value = self.before = self.owners = value
        self.show(context=context)

    def replay(self):
        self.show(self.before)
        self.after(self.random.choice((2, 30, 240)))

    async def _command(self, call):
        if self.away:
            return
        self.commands += 1
        asked = self.asked(call)
        if self.rounded(asked) != self.value:
            self.before, self.value = self.value, self.rounded(asked)
        self._later.clear()
        self.show(asked, call.context)
        self.after(5)
        if self.random.random() < 0.3:
            self.after(7, self.before)
            self.after(self.random.choice((15, 65)))


class Select(Knob):
    domain, actions, settings = "input_select", ("select_option",), OPTIONS
    choices = ("on", "eco", "boost")

    def state(self, value):
        return value, {"options": [*self.choices, "off"]}

    def asked(self, call):
        return call.data["option"]


class Number(Knob):
    domain, actions = "input_number", ("set_value",)
    choices = (1000.0, 900.0, 800.0)

    def state(self, value):
        return str(value), {"min": 0, "max": 1000, "step": 1}

    def asked(self, call):
        return call.data["value"]

    def rounded(self, value):
        return round(value, -1)


class Light(Knob):
    domain, settings = "light", {"dim": True}
    choices = (255, 225, 195)

    def state(self, value):
        return "on" if value else "off", {"brightness": value or None}

    def asked(self, call):
        return call.data.get("brightness", 0)

    def rounded(self, value):
        return round(value / 15) * 15


class Thermostat(Knob):
    domain, actions = "climate", ("set_temperature",)
    choices = (21.0, 24.0, 18.0)

    def state(self, value):
        features = {"supported_features": 1, "target_temp_step": 0.5}
        return "heat", {"temperature": value, **features}

    def asked(self, call):
        return call.data["temperature"]

    def rounded(self, value):
        return float(int(value))


class Buttons(Knob):
    """Shows only its presses, so it has no stale value and no rounding."""

    domain, actions = "input_button", ("press",)
    settings = {"off_control_entity": "input_button.off"}  # noqa: RUF012

    def __init__(self, house, random):
        self._pressed = {"input_button.knob": "unknown", "input_button.off": "unknown"}
        super().__init__(house, random)

    def show(self, _value=None, context=None):
        for entity_id, at in self._pressed.items():
            state = "unavailable" if self.away else at
            self.house.hass.states.async_set(entity_id, state, context=context)

    def choose(self, value, context=None):
        self._press(value)
        super().choose(value, context)

    def _press(self, on):
        self._pressed[list(self._pressed)[not on]] = self.house.now.isoformat()

    async def _command(self, call):
        if not self.away:
            self.commands += 1
            self.value = call.data["entity_id"] == self.entity_id
            self._press(self.value)
            self.show(context=call.context)


async def steer(house, device, knob, random):
    slices = random.choice((1, 2, 4))
    values = {"energy_kwh": [0] * slices}
    if isinstance(knob, Thermostat):
        values = {"temperature": [knob.owners + random.choice((-1, -0.5, 1))] * slices}
    try:
        await device.schedule(house.now + MINUTE, **values)
    except Exception as refusal:  # noqa: BLE001
        assert refusal.translation_domain == "loadflex"  # noqa: PT017
    await house.wait(2 * MINUTE)


async def person(house, knob, random, *, in_app):
    others = [each for each in knob.choices if each != knob.value]
    if in_app and knob.value is True:
        others = [False]
    if not others:
        return
    knob.choose(random.choice(others), Context(user_id="owner") if in_app else None)
    await house.wait(20 * MINUTE)
    assert knob.value == knob.owners, "a person wins at once"


async def outage(house, knob, random):
    knob.away = True
    knob.show()
    await house.wait(random.choice((20 * SECOND, 10 * MINUTE, HOUR)))
    knob.away = False
    knob.replay() if random.random() < 0.5 else knob.show()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [Knob, Select, Number, Light, Thermostat, Buttons])
async def test_the_owner_has_the_last_word(house, kind, seed):
    random = Random(seed)
    knob = kind(house, random)
    if kind is Thermostat:
        device = await wrap(house, knob.entity_id)
    else:
        device = await install(house, "curtailable", knob.entity_id, **knob.settings)
        await device.set(min_rest_time=1)
        if kind in (Number, Light):
            await device.set(dim_level=33)
    await device.set(mode="external")
    for _ in range(10):
        await steer(house, device, knob, random)
        await house.wait(random.choice((1, 5, 12, 25, 40)) * MINUTE + 20 * SECOND)
        match random.choice(("hand", "app", "stale", "stale", "outage", "restart")):
            case "hand" | "app" as who:
                await person(house, knob, random, in_app=who == "app")
            case "stale" if knob.value != knob.owners:
                knob.replay()
            case "outage":
                await outage(house, knob, random)
            case "restart":
                await house.restart(crash=random.random() < 0.5)
        await house.wait(random.choice((5, 40, 125)) * MINUTE)
        if kind is Thermostat:
            assert device.attributes("status")["wish"] == knob.owners
    await device.set(mode="observe")
    await house.wait(HOUR)
    assert knob.value == knob.owners
    assert knob.commands
    assert house.issues == set()
