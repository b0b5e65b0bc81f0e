"""A pump, a light, a heater and a generator."""

from math import inf

from .thing import Thing
from .wiring import Buttons, Control, Dimmer, Select
from .world import HOUR, MINUTE, next_clock


class Motor(Thing):
    """Is off unless it is started, and then runs for a least time."""

    least = 30 * MINUTE
    started_at = stopped_at = -inf

    def wire(self):
        self.add_meter()
        way = self.random.choice(("switch", "select", "buttons"))
        self.values = (False, True)
        if way == "select":
            self.values = ("stop", "run")
            self.control = Select(self, "mode", "stop", options=self.values)
            self.settings |= {"on_option": "run", "off_option": "stop"}
        elif way == "buttons":
            self.control = Buttons(self)
            self.settings["off_control_entity"] = self.control.entity_ids[1]
        else:
            self.control = Control(self, "switch", value=False)
        self.settings["control_entity"] = self.control.entity_id

    @property
    def on(self):
        return self.control.value == self.values[1]

    def advance(self, _hours):
        return self.rated_kw if self.on else 0.0

    def meddle(self):
        self.control.by_hand(self.values[not self.on])
        if self.on:
            self.world.after(self.random.uniform(5, 120) * MINUTE, self._stop_again)

    def _stop_again(self):
        if self.on and not self.control.changed:
            self.control.by_hand(self.values[0])

    def touched(self):
        super().touched()
        # One that is taken over while it runs is given back running, or else off.
        self.control.owners = [*{*self.control.owners, self.values[0]}]

    def switched(self, _control, _before):
        now = self.world.now
        if self.on:
            self.started_at = now
            return
        if self.calm_since(self.started_at - HOUR) and not self.may_be_shed:
            self.rule(
                "motor: runs its least time",
                now - self.started_at < self.least - MINUTE,
                f"{now - self.started_at:.0f} s",
            )
        self.stopped_at = now

    def judge_outside_window(self, changed):
        # Run now runs at any hour.
        if self.world.now > self.touched_at + 6 * HOUR:
            super().judge_outside_window(changed)


class Pump(Motor):
    kind = "runtime"
    windows = ((0, 0), (8, 20), (22, 8))
    may_be_shed = False

    def __init__(self, world, random, name):
        super().__init__(world, random, name)
        self.wire()
        self.daily = random.choice((2, 4)) * HOUR
        self.limits["daily_runtime"] = self.daily / MINUTE
        self._ran, self._day_began = 0.0, -inf

    def begin(self):
        hour = self.closes if self.opens > self.closes else 0
        now = self.world.now
        self.world.after(next_clock(now + 1, hour) - now, self._day_ends)

    def _day_ends(self):
        self.update()
        if self.calm_since(self._day_began - HOUR) and not (
            self.hands_off or self.may_be_shed
        ):
            self.rule(
                "pump: gets its minutes",
                self._ran < self.daily - 2 * MINUTE,
                f"{self._ran:.0f} s",
            )
        self._ran, self._day_began = 0.0, self.world.now
        self.begin()

    def advance(self, hours):
        self._ran += hours * HOUR * bool(self.kw)
        return super().advance(hours)

    def judge_limits(self):
        if self.control.changed and self.world.now > self.touched_at + 24 * HOUR:
            # The minutes of two days can meet at midnight.
            most = 2 * (self.daily + self.least)
            since = max(
                self.started_at,
                self.world.up_since,
                self.excused_until,
                self.world.stepped_at,
            )
            self.watch("pump: not left running", self.world.now - since > most)


class Generator(Motor):
    kind = "generator"
    rated_kw = -3.0
    may_be_shed = False
    rest = 15 * MINUTE

    def __init__(self, world, random, name):
        super().__init__(world, random, name)
        self.wire()
        self.limits["fuel_cost"] = 0.42

    def switched(self, control, before):
        now = self.world.now
        if self.on and self.calm_since(self.stopped_at - MINUTE):
            self.rule(
                "generator: has its rest", now - self.stopped_at < self.rest - MINUTE
            )
        super().switched(control, before)


class Curtailable(Thing):
    """A heater that goes off, or a light that dims."""

    kind = "curtailable"

    def __init__(self, world, random, name, *, dims):
        super().__init__(world, random, name)
        self.add_meter()
        self.full, self.floor = (255, 76) if dims else (True, False)
        self.rated_kw = 0.2 if dims else 1.0
        self.control = (Dimmer if dims else Control)(
            self, "switch", self.full, supported_color_modes=["brightness"]
        )
        self.longest = random.choice((30, 120)) * MINUTE
        self.settings |= {"control_entity": self.control.entity_id, "dim": dims}
        self.limits |= {"price_limit": 0.35, "max_curtailment": self.longest / MINUTE}
        self.curtailed_at = -inf

    def advance(self, _hours):
        return self.rated_kw * self.control.value / self.full

    def meddle(self):
        self.control.by_hand(
            type(self.full)(0) if self.control.value == self.full else self.full
        )
        self.world.after(self.random.uniform(5, 120) * MINUTE, self._switch_back_on)

    def _switch_back_on(self):
        if not self.control.value and not self.control.changed:
            self.control.by_hand(self.full)

    def switched(self, control, before):
        if control.value < before:
            control.changed = True
            self.curtailed_at = self.world.now
            self.rule("load: not dimmed below its floor", control.value < self.floor)

    def judge_limits(self):
        if self.control.changed:
            self.watch(
                "load: curtailed no longer than allowed",
                self.world.now - self.curtailed_at > self.longest,
            )
