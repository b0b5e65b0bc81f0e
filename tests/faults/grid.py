"""The home's meter and its price sensor."""

from datetime import datetime, time, timedelta
from math import inf, pi, sin
from random import Random

from .thing import Thing
from .world import DAY, HOUR, MINUTE, ZONE, local

EVERY = 7.5 * MINUTE


class Mains(Thing):
    """Reports twice in a slice, and soon after a large change."""

    def __init__(self, world, random):
        self.devices = list(world.things)
        super().__init__(world, random, "mains")
        self.add_meter()
        self.meter.freezes = True
        self.limit_kw = random.choice((inf, inf, 14))
        self.sun_kw = random.choice((0, 6))
        self.battery = self.car = None
        self._oven_kw, self._pending = 0.0, False
        for each in self.devices:
            each.on_power = self._report_soon

    @property
    def metered(self):
        return self.world.now > self.meter.fault_until

    def begin(self):
        for each in self.devices:
            each.update()
        if self.random.random() < 0.04:
            self._oven_kw = 0.0 if self._oven_kw else self.random.uniform(2, 6)
        elif self.random.random() < 0.1:
            self._oven_kw = 0.0
        self.update()
        self.world.note(f"mains: {self.kw:.1f} kW")
        self.world.after(EVERY, self.begin)

    def power_without(self, device):
        hour = self.world.now % DAY / HOUR
        sun = self.sun_kw * max(sin((hour - 5) / 12 * pi), 0.0) * (5 < hour < 17)
        return (
            0.3
            + self._oven_kw
            - sun
            + sum(x.kw for x in self.devices if x is not device)
        )

    def advance(self, _hours):
        if self.battery:
            self.battery.update()
        # Real meters never show the same twice.
        return self.power_without(None) + self.random.uniform(0, 0.01)

    def _report_soon(self):
        if not self._pending:
            self._pending = True
            self.world.after(5, self._report)

    def _report(self):
        self.update()
        self._pending = False

    def judge(self):
        car = self.car
        if (
            self.limit_kw < inf
            and car
            and car.kw > 1
            and self.metered
            and car.able
            and not car.hands_off
            and car.in_window
            and car.calm_since(self.world.now - HOUR)
        ):
            self.watch(
                "import limit: the car gives way",
                self.kw > self.limit_kw + 0.3,
                16 * MINUTE,
            )

    def judge_stop(self):
        """Judge nothing, as it has no control."""

    judge_removal = judge_stop


class Prices:
    """A day-ahead sensor, which publishes tomorrow's prices at 13:00."""

    entity_id = "sensor.prices"

    def __init__(self, world, seed):
        self.world, self.seed = world, seed
        self.fault, self.fault_until = None, -inf

    def begin(self):
        self.show()
        self.world.after(HOUR - self.world.now % HOUR + 1, self.begin)

    def break_down(self, random, seconds):
        self.fault = random.choice(("unavailable", "empty", "nan", "1e9", "-50"))
        missing = self.fault in ("unavailable", "empty")
        self.world.strike("prices missing" if missing else "prices absurd", self.fault)
        self.fault_until = self.world.now + seconds
        self.show()

    def show(self):
        world = self.world
        if not world.hass:
            return
        fault, now = world.now < self.fault_until and self.fault, local(world.now)
        today = self._rows(now.date())
        tomorrow = self._rows(now.date() + timedelta(days=1)) if now.hour >= 13 else []
        if fault in ("unavailable", "empty"):
            today = tomorrow = []
        elif fault:
            for row in (today + tomorrow)[::5]:
                row["value"] = float(fault)
        attributes = {
            "raw_today": today,
            "raw_tomorrow": tomorrow,
            "unit_of_measurement": "EUR/kWh",
        }
        state = "unavailable" if fault == "unavailable" else "0.3"
        world.hass.states.async_set(self.entity_id, state, attributes)

    def _rows(self, day):
        random, rows = Random(f"{self.seed} {day}"), []
        at = datetime.combine(day, time(), ZONE).timestamp()
        while (start := local(at)).date() == day:
            usual = 0.28 - 0.13 * sin((start.hour + 1) / 6 * pi + 0.2)
            value = round(usual + random.gauss(0, 0.07), 3)
            at += HOUR
            rows.append({"start": start, "end": local(at), "value": value})
        return rows
