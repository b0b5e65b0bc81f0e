"""What every simulated device has: its owner's limits, and a judge of them."""

from math import inf

from .wiring import Sensor
from .world import HOUR, MINUTE, local, next_clock

PROMPTLY = MINUTE


class Thing:
    """Knows its hardware and what its owner set, and nothing that LoadFlex thinks."""

    kind = None
    modes = ("optimize",) * 6 + ("external",) * 3 + ("cost_profile",)
    windows = ((0, 0), (0, 0), (8, 22), (20, 9))
    rated_kw = 1.0
    kw = 0.0

    def __init__(self, world, random, name):
        self.world, self.random, self.name = world, random, name
        self.controls, self.sensors = [], []
        self.settings = {}
        self.mode = random.choice(self.modes)
        self.opens, self.closes = random.choice(self.windows)
        self.limits = {"window_start": self.opens, "window_end": self.closes}
        self.excused_until = self.touched_at = self.mode_set_at = -inf
        self.on_power = lambda: None
        self._updated_at = world.now
        self._judged, self._broken = {}, {}
        world.things.append(self)

    def add_meter(self):
        self.meter = Sensor(self, "power", "W")
        self.settings["power_entity"] = self.meter.entity_id

    def update(self):
        """Bring the physics up to now, and report."""
        hours = (self.world.now - self._updated_at) / HOUR
        self._updated_at, before = self.world.now, self.kw
        self.kw = self.advance(hours)
        self.meter.report(round(self.kw * 1000, 1))
        if abs(self.kw - before) > 0.5:
            self.on_power()

    def advance(self, hours):
        """Let time pass at the power that it had, and return its power now."""
        raise NotImplementedError

    def begin(self):
        """Start on the household's habits."""

    def meddle(self):
        """Do at the device what a person might."""
        self.controls[0].by_hand(not self.controls[0].value)

    def switched(self, control, before):
        """Judge a change that LoadFlex has just made."""

    def touched(self):
        self.touched_at = self.world.now

    def ran_now(self):
        self.touched_at = self.world.now

    def excuse(self, seconds):
        self.excused_until = max(self.excused_until, self.world.now + seconds)

    @property
    def able(self):
        """Whether LoadFlex is up, and has had time to get a command through."""
        world = self.world
        return world.now >= max(self.excused_until, world.up_since, world.stepped_at)

    @property
    def hands_off(self):
        return self.mode == "observe" or not self.world.enabled

    def calm_since(self, instant):
        """Return whether nothing but schedules, prices and plans has gone wrong."""
        world = self.world
        return not world.skew and instant > max(
            world.upset_at,
            world.stepped_at,
            self.excused_until,
            self.touched_at,
            self.mode_set_at,
            *(each.fault_until for each in self.sensors),
        )

    @property
    def clock_settled(self):
        return self.world.now > self.world.stepped_at

    @property
    def in_window(self):
        if self.opens == self.closes:
            return True
        hour = local(self.world.clock()).hour
        return (hour - self.opens) % 24 < (self.closes - self.opens) % 24

    def window_ends(self):
        all_day = self.opens == self.closes
        return inf if all_day else next_clock(self.world.clock(), self.closes)

    def judge(self):
        if not self.able:
            return
        changed = any(each.changed for each in self.controls)
        if self.hands_off:
            self.watch("hands off: nothing is changed", changed)
        else:
            if not self.in_window and self.clock_settled:
                self.judge_outside_window(changed)
            self.judge_limits()

    def judge_outside_window(self, changed):
        self.watch("outside the window: nothing is changed", changed)

    def judge_limits(self):
        """Watch the limits of its kind."""

    def judge_stop(self):
        if self.world.now >= self.excused_until:
            self.world.after(2, self._judge_stopped, self.world.now)

    def _judge_stopped(self, at):
        if self.excused_until <= at:
            self.rule("stopped: all is normal", any(x.changed for x in self.controls))

    def judge_removal(self):
        self.rule("removed: nothing is changed", any(x.changed for x in self.controls))

    def rule(self, check, broken, detail=""):
        """Judge a single event."""
        self.world.occasions[check] += 1
        if broken:
            self.world.breach(check, self.name, f"{detail} {self._shown()}")

    def watch(self, check, broken, patience=PROMPTLY):
        """Judge a state that may be wrong only for a while, in unbroken steps."""
        world = self.world
        if self._judged.get(check) != world.steps - 1:
            world.occasions[check] += 1
            self._broken.pop(check, None)
        self._judged[check] = world.steps
        if not broken:
            self._broken.pop(check, None)
        elif world.now - self._broken.setdefault(check, world.now) > patience:
            self._broken[check] = inf
            world.breach(check, self.name, self._shown())

    def _shown(self):
        values = [f"{each.value} (owner: {each.owners})" for each in self.controls]
        return f"[{self.mode}] {', '.join(values)}"
