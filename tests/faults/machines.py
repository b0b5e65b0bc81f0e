"""Machines whose run moves as a whole: on a plug, or with a remote start."""

from math import inf

from .thing import Thing
from .wiring import Buttons, Control, Sensor
from .world import HOUR, MINUTE, SLICE, local, next_clock, next_slice

# In minutes and kW. Each has a lull, after which it must not pass for a new start.
PROGRAMMES = {
    "washing_machine": (
        (0.5, 0.1),
        (20, 2.1),
        (30, 0.15),
        (6, 0.003),
        (12, 2),
        (20, 0.3),
    ),
    "dishwasher": ((0.5, 0.06), (16, 2), (45, 0.08), (14, 2), (18, 0.002), (1, 0.03)),
    "tumble_dryer": ((40, 2.4), (4, 0.003), (25, 2.4), (10, 0.17)),
    "bike": ((150, 0.25), (40, 0.12)),
}
STANDBY_KW = 0.0005
UNDER_WAY = 8 * MINUTE
"""Of work. A start takes minutes to see, and as many again after the trial hold."""
SEEN_TO_END = 2.5 * HOUR
"""A dishwasher that stands still may be drying, and its next load waits for that."""
WAITED_FOR = 6 * HOUR
"""The largest step back of the clock that a held run sits out."""


class Machine(Thing):
    kind = "appliance"
    rated_kw = 2.0

    def __init__(self, world, random, name, programme):
        super().__init__(world, random, name)
        self.add_meter()
        self.programme = PROGRAMMES[programme]
        self.left, self.worked = [], 0.0
        self.delay = random.choice((1, 4, 8)) * HOUR
        self.finish_by = random.choice((None, 7, 18))
        self.quiet = random.random() < 0.3
        self.settings["appliance_type"] = programme
        self.limits |= {
            "max_start_delay": self.delay / MINUTE,
            "use_finish_by": self.finish_by is not None,
            "finish_by": self.finish_by or 7,
            "use_quiet_hours": self.quiet,
        }
        self.due = self.due_at_last = inf
        self.held_at, self.worked_at = None, -inf
        self._wakes_at = None

    @property
    def powered(self):
        return True

    def begin(self):
        self.world.after(self.random.uniform(0.5, 16) * HOUR, self._want)

    def _want(self):
        if not self.left:
            self.load()
        self.begin()

    def start(self):
        self.world.note(f"{self.name} starts")
        self.update()
        self.left = [[minutes * MINUTE, kw] for minutes, kw in self.programme]
        self.worked = 0.0
        self.update()

    def advance(self, hours):
        if self.left and self.kw:
            self.worked, self.worked_at = self.worked + hours * HOUR, self.world.now
            self.left[0][0] -= hours * HOUR
            if self.left[0][0] < 0.001:
                del self.left[0]
        if not self.powered:
            return 0.0
        if not self.left:
            return STANDBY_KW
        if (due := round(self.world.now + self.left[0][0], 2)) != self._wakes_at:
            self._wakes_at = due
            self.world.after(self.left[0][0], self.update)
        return self.left[0][1]

    def set_deadline(self):
        """Work out the latest start from the owner's limits, by the clock."""
        world = self.world
        self.held_at = world.now
        self.due = min(next_slice(world.clock()) + self.delay, self.window_ends())
        if self.finish_by:
            length = sum(minutes for minutes, _ in self.programme) * MINUTE
            finish = next_clock(world.clock(), self.finish_by)
            self.due = min(self.due, finish - length + self.worked)
        if not self.clock_settled:
            self.due = (
                next_slice(world.now + max(world.skew, 0)) + self.delay + WAITED_FOR
            )
        self.due_at_last = next_slice(world.now) + SLICE + self.delay + WAITED_FOR

    def judge_deadline(self):
        late = self.clock_settled and self.world.clock() > self.due
        self.watch(
            "run: not held past its deadline", late or self.world.now > self.due_at_last
        )

    def judge_quiet_hours(self):
        """Judge a run that is let go now, if nothing has forced LoadFlex's hand."""
        now = self.world.now
        if (
            self.quiet
            and now - self.held_at > 5 * MINUTE
            and self.calm_since(self.held_at)
        ):
            end = (
                now
                + sum(minutes for minutes, _ in self.programme) * MINUTE
                - self.worked
            )
            touches = (
                not 7 <= local(now).hour < 22 or end > next_clock(now, 22) + MINUTE
            )
            self.rule("run: kept out of the quiet hours", touches)


class PlugMachine(Machine):
    may_pause = False

    def __init__(self, world, random, name, programme):
        super().__init__(world, random, name, programme)
        self.plug = Control(self, "plug", value=True)
        self.forgets = random.random() < 0.15
        self.settings |= {
            "control_entity": self.plug.entity_id,
            "skip_trial": random.random() < 0.5,
        }

    @property
    def powered(self):
        return self.plug.value

    def load(self):
        if not self.powered:
            self.plug.by_hand(True)
        self.world.after(30, self._press_start)

    def _press_start(self):
        if self.powered and not self.left:
            self.held_at = None
            self.start()

    def meddle(self):
        super().meddle()
        if not self.powered:
            self.world.after(self.random.uniform(1, 90) * MINUTE, self._switch_back_on)

    def _switch_back_on(self):
        if not self.powered and not self.plug.changed:
            self.plug.by_hand(True)

    def advance(self, hours):
        if self.forgets and self.left and not self.powered:
            self.left = []
            self.world.after(self.random.uniform(5, 600) * MINUTE, self._press_start)
        return super().advance(hours)

    def switched(self, control, _before):
        if self.powered:
            if self.held_at:
                self.judge_quiet_hours()
            return
        control.changed = True
        late = self.plug.delay if self.world.now < self.excused_until else 0
        under_way = bool(self.left) and self.worked > UNDER_WAY + late
        if under_way and self.may_pause:
            self.due = self.due_at_last = self.world.now + self.delay + 2 * SLICE
            self.due += max(self.world.skew, 0)
            return
        self.rule("run: not cut once under way", under_way, f"{self.worked:.0f} s in")
        self.set_deadline()

    def touched(self):
        super().touched()
        # Whoever owns a washing machine wants it to have power.
        self.plug.owners = [True]

    def judge_limits(self):
        if self.plug.changed:
            self.judge_deadline()

    def judge_stop(self):
        """Judge nothing, as a held run stays held."""


class BikeCharger(PlugMachine):
    kind = "charger"
    rated_kw = 0.25

    def __init__(self, world, random, name):
        super().__init__(world, random, name, "bike")
        self.forgets, self.finish_by, self.quiet = False, None, False
        self.settings = {
            key: self.settings[key] for key in ("control_entity", "power_entity")
        }
        self.limits = {key: self.limits[key] for key in ("window_start", "window_end")}
        self.limits["start_charging_in"] = self.delay / MINUTE

    @property
    def may_pause(self):
        """Unlike a programme, a charge gives way to a limit on the home's power."""
        return self.may_be_shed or self.world.now < self.world.limited_until

    def judge_stop(self):
        Thing.judge_stop(self)


class RemoteMachine(Machine):
    def __init__(self, world, random, name, programme):
        super().__init__(world, random, name, programme)
        self.button = Buttons(self)
        self.ready = Sensor(self, "ready")
        self.ready.value = "off"
        self.loaded = self.entrusted = False
        self.settings |= {
            "control_entity": self.button.entity_id,
            "ready_entity": self.ready.entity_id,
        }

    def load(self):
        if not self.loaded:
            self.world.note(f"{self.name} is loaded")
            self.loaded, self.held_at, self.worked = True, None, 0.0
            seen = self.able and self.world.now > self.ready.fault_until
            self.entrusted = seen and not self.hands_off
            self.set_deadline()
            self.waited_by_choice = True
            if (lag := self.worked_at + SEEN_TO_END - self.world.now) > 0:
                self.due = self.due_at_last = self.due_at_last + lag
                self.due += max(self.world.skew, 0)
                self.waited_by_choice = False
            self.ready.report("on")
            self.world.after(
                self.delay + WAITED_FOR + 4 * HOUR, self._lose_patience, self.held_at
            )

    def _lose_patience(self, loaded_at):
        if loaded_at == self.held_at:
            self.meddle()

    def meddle(self):
        if self.loaded:
            self.world.strike("person switches a device", self.name)
            self.touched()
            self._go()

    def switched(self, control, _before):
        control.value = control.changed = False
        if self.loaded:
            if self.entrusted and self.waited_by_choice:
                self.judge_quiet_hours()
            self._go()

    def _go(self):
        self.loaded = False
        self.start()
        self.ready.report("off")

    def judge_limits(self):
        if self.world.died_at == self.held_at:
            self.entrusted = False  # too soon to be stored, so as if it had been down
        if not (self.loaded and self.entrusted):
            return
        # A start that a kill may have swallowed is repeated once the sensors show it.
        up_since = self.world.up_since
        if up_since > self.held_at:
            self.entrusted = all(x.fault_until < self.held_at for x in self.sensors)
            if self.world.now < up_since + 11 * MINUTE:
                return
        self.judge_deadline()
