"""A device on its twin, and an energy manager that checks all that it is sent."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
import json
from math import floor
from uuid import UUID, uuid5

from jsonschema import Draft202012Validator
from referencing import Registry, Resource
from s2python.s2_parser import S2Parser

from custom_components.loadflex.engine.devices import battery, charger, thermostatic
from custom_components.loadflex.engine.devices.appliance.device import (
    ApplianceLimits,
    ApplianceState,
    PlugAppliance,
)
from custom_components.loadflex.engine.devices.appliance.job_state import Resumption
from custom_components.loadflex.engine.devices.appliance.sequence import (
    SequenceAppliance,
)
from custom_components.loadflex.engine.devices.battery.model import (
    BatteryLimits,
    PowerRange,
)
from custom_components.loadflex.engine.devices.loads.curtailable import (
    Curtailable,
    CurtailableLimits,
    CurtailableState,
    Scale,
)
from custom_components.loadflex.engine.devices.loads.generator import (
    Generator,
    GeneratorLimits,
    GeneratorState,
)
from custom_components.loadflex.engine.devices.loads.runtime import (
    RuntimeDevice,
    RuntimeLimits,
    RuntimeState,
)
from custom_components.loadflex.engine.formats.s2 import ResourceManager
from custom_components.loadflex.engine.learning.thermal import (
    ThermalPrior,
    ThermostaticType,
)
from custom_components.loadflex.engine.learning.thermal.memory import ModelState
from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from custom_components.loadflex.engine.model.commands import RemoteStart, Switch
from custom_components.loadflex.engine.model.offer import OfferPart, OfferSlice
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Mode
from loadflex_cli.simulation import programmes
from loadflex_cli.simulation.appliance import Appliance, Phase
from loadflex_cli.simulation.battery import Battery, BatteryMode
from loadflex_cli.simulation.car import Car
from loadflex_cli.simulation.loads import Genset, Lamp, Pump
from loadflex_cli.simulation.thermal import Fridge, Room, Tank
from tests.shared import SHARED

DAY_ONE = datetime(2026, 3, 10, tzinfo=UTC)
SCHEMAS = SHARED / "reference/samples/s2/schema"
PPBC = "POWER_PROFILE_BASED_CONTROL"
OMBC = "OPERATION_MODE_BASED_CONTROL"
FRBC = "FILL_RATE_BASED_CONTROL"
KW_PER_AMP = 0.69
SECOND = timedelta(seconds=1)


def at(clock):
    """Return a time such as "13:05", where "31:00" is seven on the second day."""
    hours, minutes = map(int, clock.split(":"))
    return DAY_ONE + hours * HOUR + minutes * MINUTE


@cache
def _validators():
    schemas = {x.name: json.loads(x.read_text()) for x in SCHEMAS.glob("*/*.json")}
    registry = Registry().with_resources(
        (each["$id"], Resource.from_contents(each)) for each in schemas.values()
    )
    return {
        name.removesuffix(".schema.json"): Draft202012Validator(each, registry=registry)
        for name, each in schemas.items()
    }


class Bench:
    """Steps from event to event. A kind says how its twin is wired."""

    begins = "12:11"
    validates = True

    def __init__(self, device, twin):
        self.device, self.twin, self.now = device, twin, at(self.begins)
        self.powers, self.sent, self._shown, self._ids = [], [], {}, 0
        self._wire()

    def connect(self, control_type):
        self.rm = ResourceManager(self.device, "link", UUID(self.new_id()))
        self._hear([self.rm.details("Device")])
        self.send("SelectControlType", control_type=control_type)
        return self

    def new_id(self):
        self._ids += 1
        return str(uuid5(UUID(int=0), str(self._ids)))

    def send(self, kind, **fields):
        message = {"message_type": kind, "message_id": self.new_id(), **fields}
        self.rm.receive(self.now, S2Parser.parse_as_any_message(json.dumps(message)))
        self.settle()

    def instruct(self, kind, when=None, key=None, **fields):
        key = key or self.new_id()
        time = (when or self.now).isoformat()
        self.send(kind, id=key, execution_time=time, abnormal_condition=False, **fields)
        return key

    def profile(self, kind="Schedule", when=None, key=None, part=0):
        definition = self.last("PPBC.PowerProfileDefinition")
        container = definition["power_sequences_containers"][part]
        return self.instruct(
            f"PPBC.{kind}Instruction",
            when,
            key,
            power_profile_id=definition["id"],
            sequence_container_id=container["id"],
            power_sequence_id=container["power_sequences"][0]["id"],
        )

    @property
    def description(self):
        if self.rm.control_type == OMBC:
            return self.last("OMBC.SystemDescription")
        return self.last("FRBC.SystemDescription")["actuators"][0]

    @property
    def modes(self):
        return {x["diagnostic_label"]: x for x in self.description["operation_modes"]}

    @property
    def active(self):
        kind = "OMBC.Status" if self.rm.control_type == OMBC else "FRBC.ActuatorStatus"
        key = self.last(kind)["active_operation_mode_id"]
        return next(label for label, mode in self.modes.items() if mode["id"] == key)

    def mode(self, label, when=None, factor=1.0, key=None):
        fields, mode = {"operation_mode_factor": factor}, self.modes[label]["id"]
        if self.rm.control_type == OMBC:
            fields["operation_mode_id"] = mode
            return self.instruct("OMBC.Instruction", when, key, **fields)
        fields |= {"operation_mode": mode, "actuator_id": self.description["id"]}
        return self.instruct("FRBC.Instruction", when, key, **fields)

    def revoke(self, key, kind="OMBC.Instruction"):
        self.send("RevokeObject", object_type=kind, object_id=key)

    def all(self, kind):
        return [each for each in self.sent if each["message_type"] == kind]

    def last(self, kind):
        return next(x for x in reversed(self.sent) if x["message_type"] == kind)

    def fate(self, key):
        updates = self.all("InstructionStatusUpdate")
        return [x["status_type"] for x in updates if x["instruction_id"] == key]

    def stages(self, part=0):
        """Return a container's statuses, without repeats."""
        stages = []
        for each in self.all("PPBC.PowerProfileStatus"):
            stage = each["sequence_container_status"][part]["status"]
            stages += [stage] * (stages[-1:] != [stage])
        return stages

    def spells(self, holds):
        """Return the starts and ends of the times in which the power was such."""
        spells = []
        for start, end, power_kw in self.powers:
            if holds(power_kw):
                joins = spells and spells[-1][1] == start
                spells.append((spells.pop()[0] if joins else start, end))
        return spells

    def until(self, end, step=MINUTE):
        end = at(end) if isinstance(end, str) else end
        while self.now < end:
            due = self.device.wake_at, self.rm.wake_at, self.now + step, end
            then = min(each for each in due if each)
            assert then > self.now, "it asks to be woken in the past"
            power_kw = self.twin.advance(then - self.now) / ((then - self.now) / HOUR)
            self.powers.append((self.now, then, power_kw))
            self.now = then
            self.settle()

    def settle(self):
        self._wire()
        for _ in range(2):
            self._hear(self.rm.update(self.now))
            self._wire()

    def _wire(self):
        if (due := self.device.wake_at) and due <= self.now:
            self.device.advance(self.now)
        for _ in range(3):
            self._report()
            if self._changed("power", power_kw := round(self.twin.power_kw, 3)):
                self.device.read_power(self.now, power_kw)
            self._obey(self.device.command)

    def _changed(self, sensor, value):
        changed, self._shown[sensor] = self._shown.get(sensor) != value, value
        return changed

    def _hear(self, messages):
        for message in messages:
            fields = json.loads(message.to_json())
            # The official schemas are other people's work, and may be absent.
            if self.validates and SCHEMAS.exists():
                _validators()[fields["message_type"]].validate(fields)
            self.sent.append(fields)


class Washer(Bench):
    def __init__(self, **limits):
        limits = ApplianceLimits(**{"mode": Mode.EXTERNAL} | limits)
        state = ApplianceState(limits=limits, resumption=Resumption.RESUMES)
        super().__init__(
            PlugAppliance("washer", UTC, state, ApplianceType.WASHING_MACHINE),
            Appliance(name="washer", programme=programmes.WASHING_MACHINE),
        )

    def started(self):
        self.connect(PPBC).until("12:31")
        self.twin.press_start()
        self.settle()
        self.until("12:40", 10 * SECOND)
        return self

    def _report(self):
        if self._changed("plug", self.twin.plug_on):
            self.device.read_control(self.now, on=self.twin.plug_on, by_person=False)

    def _obey(self, command):
        self.twin.plug_on = command != Switch(on=False)


class WasherDryer(Bench):
    """Is started from afar: a wash of 40 minutes, and within an hour its drying."""

    def __init__(self):
        state = ApplianceState(limits=ApplianceLimits(mode=Mode.EXTERNAL))
        device = SequenceAppliance("washer", UTC, state, ApplianceType.WASHING_MACHINE)
        self._pressed = False
        super().__init__(
            device, Appliance(name="washer", programme=(Phase(2400, 2.0),))
        )
        slices = tuple(OfferSlice(kwh, kwh) for kwh in (0.5, 0.5, 1 / 3))
        parts = (
            OfferPart(slices=slices, duration=40 * MINUTE, max_gap=gap * HOUR)
            for gap in (0, 1)
        )
        device.declare(self.now, tuple(parts), 0 * MINUTE)

    def _report(self):
        if self._changed("start", self._pressed):
            self.device.read_control(self.now, on=self._pressed, by_person=False)

    def _obey(self, command):
        self._pressed = command == RemoteStart(now=True)
        if self._pressed:
            self.twin.press_start()


class Boiler(Bench):
    """A tank on a plug. With a model, it has a thermometer too."""

    def __init__(self, *, model=False, **limits):
        kind = ThermostaticType.HOT_WATER
        limits = thermostatic.ThermostaticLimits(
            **{
                "mode": Mode.EXTERNAL,
                "max_interruption_duration": HOUR,
                "min_interruption_distance": 2 * HOUR,
                "min_temperature": 45.0,
                "max_temperature": 65.0,
            }
            | limits
        )
        hardware = thermostatic.Hardware(
            prior=ThermalPrior(kind, persons=2, volume_litres=200.0),
            has_meter=True,
            has_thermometer=model,
            runs_when_powered=model,
        )
        state = thermostatic.ThermostaticState(limits=limits)
        device = thermostatic.PlugThermostatic("boiler", UTC, state, hardware)
        twin = Tank(clock=at(self.begins), setpoint=80.0 if model else 58.0)
        if model:
            state.learned.thermal.state = ModelState.TRUSTED
        super().__init__(device, twin)

    def _report(self):
        device, twin = self.device, self.twin
        if self._changed("plug", twin.plug_on):
            device.read_switch(
                self.now, on=twin.plug_on, owner_on=True, by_person=False
            )
        if device.hardware.has_thermometer and self._changed("clock", self.now):
            device.read_temperature(self.now, twin.temperature, self.now)

    def _obey(self, command):
        self.twin.plug_on = command != Switch(on=False)


class _Modelled(Bench):
    def __init__(self, kind, device_type, twin, **prior):
        limits = thermostatic.ThermostaticLimits.safe_for(kind)
        state = thermostatic.ThermostaticState(
            limits=replace(limits, mode=Mode.EXTERNAL)
        )
        hardware = thermostatic.Hardware(
            prior=ThermalPrior(kind, **prior), has_meter=True, has_thermometer=True
        )
        device = device_type("device", UTC, state, hardware)
        state.learned.thermal.state = ModelState.TRUSTED
        super().__init__(device, twin)

    def _report(self):
        if self._changed("clock", self.now):
            self.device.read_temperature(self.now, self.twin.temperature, self.now)


class Heating(_Modelled):
    def __init__(self):
        twin = Room(name="room")
        self.wish = twin.setpoint
        super().__init__(
            ThermostaticType.HEATING, thermostatic.SetpointThermostatic, twin
        )

    def _report(self):
        super()._report()
        if self._changed("setpoint", setpoint := self.twin.setpoint):
            shown = thermostatic.Thermostat(
                on=True,
                setpoint=setpoint,
                owed=None if setpoint == self.wish else self.wish,
            )
            self.device.read_thermostat(self.now, shown)

    def _obey(self, command):
        self.twin.setpoint = command.temperature if command else self.wish


class Cooler(_Modelled):
    def __init__(self):
        super().__init__(
            ThermostaticType.FRIDGE, thermostatic.PlugThermostatic, Fridge()
        )

    def _report(self):
        super()._report()
        if self._changed("plug", on := self.twin.plug_on):
            self.device.read_switch(self.now, on=on, owner_on=True, by_person=False)

    def _obey(self, command):
        self.twin.plug_on = command != Switch(on=False)


class Wallbox(Bench):
    begins = "22:11"

    def __init__(
        self, *, has_soc=True, soc=0.4, plugged_in=True, gives_kw=0.0, **limits
    ):
        limits = {"mode": Mode.EXTERNAL, "use_ready_by": True} | limits
        limits = charger.ChargerLimits(**limits)
        twin = Car(name="car", soc=soc, own_limit=limits.target_soc)
        hardware = charger.Hardware(
            max_kw=16 * KW_PER_AMP,
            min_kw=6 * KW_PER_AMP if has_soc else None,
            step_kw=KW_PER_AMP,
            capacity_kwh=twin.capacity_kwh,
            has_soc=has_soc,
            discharge_kw=gives_kw,
        )
        state = charger.ChargerState(limits=limits)
        super().__init__(charger.Charger("car", UTC, state, hardware), twin)
        if plugged_in:
            twin.plug_in()
            self._wire()

    def _report(self):
        device, twin, now = self.device, self.twin, self.now
        if self._changed("switch", twin.switch_on):
            claimed = device.command is not None
            device.read_control(
                now, on=twin.switch_on, by_person=False, claimed=claimed
            )
        if device.hardware.has_soc and self._changed("soc", round(twin.soc, 2)):
            device.read_soc(now, round(twin.soc, 2))
        if self._changed("plug", twin.plugged_in):
            device.read_plug(now, plugged_in=twin.plugged_in)

    def _obey(self, command):
        power_kw = command.power_kw if command else None
        if self.twin.switch_on != (power_kw != 0):
            self.twin.switch(on=power_kw != 0)
        self.twin.amps = floor(power_kw / KW_PER_AMP + 1e-6) if power_kw else 16


class HomeBattery(Bench):
    def __init__(self, **limits):
        limits = {"mode": Mode.EXTERNAL, "allow_grid_export": True} | limits
        state = battery.BatteryState(limits=BatteryLimits(**limits))
        hardware = battery.Hardware(
            capacity_kwh=10.0,
            charge_kw=5.0,
            discharge_kw=5.0,
            efficiency=0.95,
            forced_charge=PowerRange(0.5, 5.0),
            forced_discharge=PowerRange(0.5, 5.0),
            can_hold=True,
        )
        device = battery.Battery("battery", UTC, state, hardware)
        device.read_controls(at(self.begins), hardware)
        super().__init__(device, Battery(name="battery"))

    def _report(self):
        if self._changed("soc", soc := round(self.twin.soc, 2)):
            self.device.read_soc(self.now, soc)
        if self._changed("grid", grid_kw := round(self.twin.power_kw, 2)):
            self.device.read_grid(self.now, grid_kw)

    def _obey(self, command):
        twin, power_kw = self.twin, command.power_kw if command else None
        twin.charge_limit_kw = twin.discharge_limit_kw = abs(power_kw or 5.0)
        twin.mode = BatteryMode.HOLD if command else BatteryMode.SELF_CONSUMPTION
        if power_kw:
            forced = BatteryMode.FORCE_CHARGE, BatteryMode.FORCE_DISCHARGE
            twin.mode = forced[power_kw < 0]


class _Started(Bench):
    def _report(self):
        if self._changed("switch", self.twin.on):
            self.device.read_control(self.now, float(self.twin.on), 0.0)

    def _obey(self, command):
        self.twin.on = command == Switch(on=True)


class PoolPump(_Started):
    def __init__(self, **limits):
        state = RuntimeState(limits=RuntimeLimits(**{"mode": Mode.EXTERNAL} | limits))
        super().__init__(RuntimeDevice("pump", UTC, state, 0.8), Pump(name="pump"))


class Engine(_Started):
    def __init__(self, **limits):
        limits = GeneratorLimits(**{"mode": Mode.EXTERNAL, "fuel_cost": 0.4} | limits)
        device = Generator("generator", UTC, GeneratorState(limits=limits), 3.0)
        super().__init__(device, Genset(name="generator"))


class Lights(Bench):
    def __init__(self, **limits):
        limits = CurtailableLimits(**{"mode": Mode.EXTERNAL} | limits)
        device = Curtailable("lights", UTC, CurtailableState(limits=limits), 0.2)
        device.scale = Scale()
        super().__init__(device, Lamp(name="lights"))

    def _report(self):
        if self._changed("level", self.twin.level):
            self.device.read_control(self.now, self.twin.level, 1.0)

    def _obey(self, command):
        self.twin.level = command.level if command else 1.0
