"""A car on a wallbox, and a home battery."""

from datetime import timedelta
from math import inf

from loadflex_cli.simulation.battery import Battery, BatteryMode
from loadflex_cli.simulation.car import Car

from .thing import Thing
from .wiring import ABSURD, Control, Number, Select, Sensor
from .world import HOUR, MINUTE, SLICE, next_clock

ABSURD_PERCENT = (*ABSURD, "255", "-1")
FULL_AMPS = 16


class Wallbox(Thing):
    kind = "charger"
    rated_kw = 11.0
    windows = ((0, 0), (0, 0), (17, 8))

    def __init__(self, world, random, name):
        super().__init__(world, random, name)
        self.add_meter()
        self.car = Car(name=name)
        self.switch = Control(self, "switch", value=True)
        self.amps = Number(
            self, "amps", FULL_AMPS, min=6, max=32, step=1, unit_of_measurement="A"
        )
        self.soc = Sensor(self, "soc", "%", absurd=ABSURD_PERCENT, freezes=True)
        self.cable = Sensor(self, "cable")
        self.target, self.ready_by = (
            random.choice((0.7, 0.8)),
            random.choice((6, 7, 15)),
        )
        self.settings |= {
            "control_entity": self.switch.entity_id,
            "power_control_entity": self.amps.entity_id,
            "soc_entity": self.soc.entity_id,
            "plugged_in_entity": self.cable.entity_id,
            "capacity_kwh": self.car.capacity_kwh,
            "max_power_kw": 11,
        }
        self.limits |= {"target_soc": self.target * 100, "ready_by": self.ready_by}
        self.came_at = self.due = inf
        self.may_be_shed = False
        self._ran_free = False

    def begin(self):
        self.world.after(self.random.uniform(0.5, 8) * HOUR, self._arrive)

    def _arrive(self):
        world = self.world
        self.update()
        self.car.soc = self.random.uniform(0.2, 0.65)
        self.car.plug_in()
        world.note(f"{self.name} arrives at {self.car.soc:.0%}")
        self.came_at, self.due = world.now, next_clock(world.clock(), self.ready_by)
        self._ran_free = False
        self._seen = (
            self.able and world.now > self.cable.fault_until and self.clock_settled
        )
        self.update()
        world.after(
            min(self.due - world.clock(), 24 * HOUR)
            + self.random.uniform(-1, 2) * HOUR
            + HOUR,
            self._leave,
        )

    def _leave(self):
        self.update()
        self.world.note(f"{self.name} leaves at {self.car.soc:.0%}")
        self.car.drive(0)
        self.update()
        self.begin()

    def advance(self, hours):
        car = self.car
        car.advance(timedelta(hours=hours))
        car.switch_on, car.amps = self.switch.value, self.amps.value
        self.soc.report(round(car.soc * 100))
        self.cable.report("on" if car.plugged_in else "off")
        return round(car.power_kw, 1)

    def touched(self):
        super().touched()
        self.switch.owners = [True]

    def switched(self, control, _before):
        if control is self.amps:
            self.rule("car: no more current than allowed", control.value > FULL_AMPS)

    def judge_limits(self):
        car, world = self.car, self.world
        if not car.plugged_in:
            return
        self._ran_free |= not self.in_window
        held_back = self.switch.changed or self.amps.changed
        sensed = all(
            each.fault_until < self.came_at
            or each.fault_until - each.lasts > self.came_at
            for each in self.sensors
        )
        if (
            held_back
            and self._seen
            and sensed
            and self.clock_settled
            and not self.may_be_shed
        ):
            lacking = (self.target - 0.02 - car.soc) * car.capacity_kwh
            takes = lacking / 10.3 * HOUR
            self.watch(
                "car: not held past its deadline",
                lacking > 0 and world.clock() + takes > self.due,
                9 * MINUTE,
            )
        if self.kw > 1 and self.in_window and self.calm_since(self.came_at - HOUR):
            self.watch(
                "car: stops at its target", car.soc > self.target + 0.03, 16 * MINUTE
            )


class Inverter(Thing):
    kind = "battery"
    rated_kw = 5.0

    def __init__(self, world, random, name):
        super().__init__(world, random, name)
        self.add_meter()
        self.twin = Battery(name=name, soc=random.uniform(0.3, 0.8))
        self.select = Select(
            self, "mode", "self_consumption", options=[*map(str, BatteryMode), "backup"]
        )
        self.powers = [
            Number(self, each, 5000, min=0, max=5000, step=100, unit_of_measurement="W")
            for each in ("charge", "discharge")
        ]
        self.soc = Sensor(self, "soc", "%", absurd=ABSURD_PERCENT, freezes=True)
        self.reserve, self.top = random.choice((0.15, 0.3)), random.choice((0.8, 0.9))
        self.exports = random.random() < 0.5
        self.settings |= {
            "control_entity": self.select.entity_id,
            "charge_power_control_entity": self.powers[0].entity_id,
            "discharge_power_control_entity": self.powers[1].entity_id,
            "soc_entity": self.soc.entity_id,
            "capacity_kwh": 10,
            "max_charge_kw": 5,
            "max_discharge_kw": 5,
            "normal_option": "self_consumption",
            "charge_option": "force_charge",
            "discharge_option": "force_discharge",
            "hold_option": "hold",
        }
        self.limits |= {
            "reserve": self.reserve * 100,
            "max_soc": self.top * 100,
            "allow_grid_export": self.exports,
        }
        self.mains = None

    def advance(self, hours):
        twin, mode = self.twin, self.select.value
        twin.advance(timedelta(hours=hours))
        twin.mode = BatteryMode.HOLD if mode == "backup" else BatteryMode(mode)
        twin.charge_limit_kw, twin.discharge_limit_kw = (
            x.value / 1000 for x in self.powers
        )
        twin.home_kw = self.mains.power_without(self)
        self.soc.report(round(twin.soc * 100))
        return round(twin.power_kw, 1)

    def meddle(self):
        if self.select.value != "backup":
            self.select.by_hand("backup")
            self.world.after(
                self.random.uniform(10, 180) * MINUTE, self._back_to_normal
            )

    def _back_to_normal(self):
        if self.select.value == "backup":
            self.select.by_hand("self_consumption")

    def judge_outside_window(self, changed):
        # Run now charges at any hour.
        if self.world.now > self.touched_at + 6 * HOUR:
            super().judge_outside_window(changed)

    def judge_limits(self):
        mode, soc, now = self.select.value, self.twin.soc, self.world.now
        # A frozen gauge hides what the battery did by itself.
        if not self.select.changed or (
            now < self.soc.fault_until + SLICE and isinstance(self.soc.fault, int)
        ):
            return
        if mode == "force_charge" and self.kw > 0:
            self.watch(
                "battery: not charged past its top", soc > self.top + 0.02, 9 * MINUTE
            )
        elif mode == "force_discharge" and self.kw < 0:
            self.watch(
                "battery: not drained past its reserve",
                soc < self.reserve - 0.02,
                9 * MINUTE,
            )
            if not self.exports and self.mains.metered and now > self.meter.fault_until:
                self.watch(
                    "battery: no export unless allowed",
                    self.mains.kw < -0.5,
                    16 * MINUTE,
                )
