"""A room, a tank and a freezer, each with a thermostat of its own."""

from collections import Counter
from math import exp, inf

from .thing import Thing
from .wiring import ABSURD, Control, Sensor, Setpoint
from .world import HOUR, MINUTE, SLICE, local

EXPIRY = 2 * HOUR
# What a one-wire thermometer says when its wire is loose.
ABSURD_DEGREES = (*ABSURD, "-127", "3276.7")


class Heat(Thing):
    """One lag. Its thermostat is slow, as each reading costs the simulation time."""

    kind = "thermostatic"

    def __init__(self, world, random, name, kind, temperature):
        super().__init__(world, random, name)
        self.add_meter()
        self.temperature = self.setpoint = temperature
        self.rated_kw, self.ambient, self.lag_hours, self.gain, self.swing = {
            "heating": (2.0, 5, 30, 1.0, 0.3),
            "hot_water": (2.0, 15, 14, 8.0, 3),
            "freezer": (0.1, 21, 25, -3.5, 1),
        }[kind]
        self.calling, self.powered = False, True
        self.longest = random.choice((15, 30, 60)) * MINUTE
        self.distance = random.choice((30, 120)) * MINUTE
        self.per_day = random.choice((2, 4, 8))
        self.settings["thermostatic_type"] = kind
        self.limits |= {
            "max_interruption_duration": self.longest / MINUTE,
            "min_interruption_distance": self.distance / MINUTE,
            "max_interruptions_per_day": self.per_day,
        }
        self._reported_at = -inf

    def advance(self, hours):
        aim = self.ambient + (self.gain * self.lag_hours if self.kw else 0)
        self.temperature += (aim - self.temperature) * (
            1 - exp(-hours / self.lag_hours)
        )
        lacking = (self.setpoint - self.temperature) * (1 if self.gain > 0 else -1)
        self.calling = lacking > (-self.swing if self.calling else self.swing)
        if self.world.now >= self._reported_at + SLICE - 1:
            self._reported_at = self.world.now
            self.report_temperature()
        return self.rated_kw if self.calling and self.powered else 0.0

    def report_temperature(self):
        """Report it, if there is a thermometer."""


class Thermostat(Heat):
    """Is steered by its setpoint."""

    def __init__(self, world, random, name, kind):
        room = kind == "heating"
        super().__init__(world, random, name, kind, 21.0 if room else 55.0)
        self.step, self.band = (0.5, 1) if room else (1, 5)
        self.dial = Setpoint(
            self,
            *(("climate", "heat") if room else ("water_heater", "electric")),
            self.setpoint,
            target_temp_step=self.step,
            min_temp=7,
            max_temp=75,
        )
        self.wish = self.setpoint
        self.settings["control_entity"] = self.dial.entity_id

    def advance(self, hours):
        self.setpoint = self.dial.value
        return super().advance(hours)

    def report_temperature(self):
        self.dial.attributes["current_temperature"] = round(self.temperature, 1)
        self.dial.show()

    def meddle(self):
        # Further than LoadFlex goes, so that whose value it is can be told.
        choices = {self.wish + each * 3 * self.band for each in (-1, 0, 1)}
        self.dial.by_hand(
            self.random.choice(
                sorted(choices - {*self.dial.owners})
                or [self.wish + 6 * self.band / 2 + self.step]
            )
        )

    def judge_limits(self):
        if self.dial.changed:
            away = min(abs(self.dial.value - each) for each in self.dial.owners)
            self.watch("setpoint: inside the band", away > self.band + self.step / 2)


class HeatPlug(Heat):
    """Can only lose its power."""

    def __init__(self, world, random, name, kind):
        tank = kind == "hot_water"
        super().__init__(world, random, name, kind, 52.0 if tank else -20.0)
        self.plug = Control(self, "plug", value=True)
        self.settings["control_entity"] = self.plug.entity_id
        self.thermometer = None
        self.least = 48
        if tank:
            self.thermometer = Sensor(
                self, "temperature", "°C", absurd=ABSURD_DEGREES, freezes=True
            )
            self.settings["temperature_entity"] = self.thermometer.entity_id
            self.limits["min_temperature"] = self.least
        self.cut_at = self.back_at = -inf
        self.cuts = Counter()

    def begin(self):
        if self.thermometer:
            self.world.after(self.random.uniform(1, 12) * HOUR, self._shower)

    def _shower(self):
        self.update()
        self.temperature -= self.random.uniform(2, 9)
        self.begin()

    def advance(self, hours):
        self.powered = self.plug.value
        return super().advance(hours)

    def report_temperature(self):
        if self.thermometer:
            self.thermometer.report(round(self.temperature, 1), again=True)

    def meddle(self):
        super().meddle()
        if not self.plug.value:
            self.world.after(self.random.uniform(5, 120) * MINUTE, self._switch_back_on)

    def _switch_back_on(self):
        if not self.plug.value and not self.plug.changed:
            self.plug.by_hand(True)

    def touched(self):
        super().touched()
        self.plug.owners = [True]

    def switched(self, control, _before):
        now = self.world.now
        if control.value:
            if not self.thermometer and self.calm_since(self.cut_at):
                self.rule(
                    "compressor: has its rest", now - self.cut_at < 5 * MINUTE - 10
                )
            self.back_at = now
            return
        control.changed = True
        if not self.thermometer:
            self._judge_cut(now)
        self.cut_at = now

    def _judge_cut(self, now):
        # An interruption that a fault broke in two is still one.
        if self.calm_since(self.cut_at):
            self.rule(
                "interruption: keeps its distance",
                now - self.back_at < self.distance - MINUTE,
                f"{now - self.back_at:.0f} s",
            )
        if now - self.cut_at > self.longest + MINUTE:
            self.cuts[day := local(now).date()] += 1
            if (
                self.world.stepped_at < now - 24 * HOUR
                and not self.world.skew
                and self.able
            ):
                self.rule(
                    "interruption: no more a day than allowed",
                    self.cuts[day] > self.per_day,
                )

    def judge_outside_window(self, changed):
        self.watch("outside the window: nothing is changed", changed, 6 * MINUTE)

    def judge_limits(self):
        if not self.plug.changed:
            return
        now = self.world.now
        if self.thermometer is None:
            self.watch(
                "interruption: no longer than allowed", now - self.cut_at > self.longest
            )
            return
        sensor = self.thermometer
        frozen = now < sensor.fault_until and isinstance(sensor.fault, float)
        patience = (EXPIRY if frozen else 0) + SLICE + 9 * MINUTE
        self.watch(
            "tank: not cut while too cold",
            self.temperature < self.least - 0.1,
            patience
            if frozen or now > sensor.fault_until + SLICE or now < sensor.fault_until
            else inf,
        )
