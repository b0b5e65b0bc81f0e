"""Nudges rank below limits, and on either side of an outside schedule."""

from datetime import UTC, datetime

from custom_components.loadflex.engine.devices.loads.curtailable import (
    Curtail,
    Curtailable,
    CurtailableState,
)
from custom_components.loadflex.engine.devices.loads.generator import (
    Generator,
    GeneratorState,
)
from custom_components.loadflex.engine.devices.loads.runtime import (
    RuntimeDevice,
    RuntimeState,
)
from custom_components.loadflex.engine.model.leeway import Nudge
from custom_components.loadflex.engine.model.schedule import Schedule, energy_steps
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Reason

NOON = datetime(2026, 6, 15, 12, tzinfo=UTC)
SHED, SOAK = Nudge(0.0, Reason.POWER_LIMIT), Nudge(1.0, Reason.SOLAR_SURPLUS)


def built(kind, state, level):
    device = kind("id", UTC, state, 1.0)
    device.read_control(NOON, level, level)
    return device


def reach(device, now):
    leeway = device.leeway(now)
    return leeway.least_kw, leeway.planned_kw, leeway.most_kw


def test_spare_sun_starts_a_pump_unless_a_schedule_holds_it():
    pump = built(RuntimeDevice, RuntimeState(), 0.0)
    pump.accept(NOON, Schedule(NOON, energy_steps([0])))
    pump.nudge(NOON, SOAK)
    assert pump.command is None
    pump.advance(NOON + 15 * MINUTE)
    assert (pump.command.on, pump.reason) == (True, Reason.SOLAR_SURPLUS)


def test_a_power_limit_stops_a_pump_but_not_its_minimum_run_or_its_need():
    pump = built(RuntimeDevice, RuntimeState(), 0.0)
    pump.accept(NOON, Schedule(NOON, energy_steps([0.25] * 8)))
    pump.read_control(NOON, 1.0, 0.0)
    pump.nudge(NOON, SHED)
    assert (pump.reason, reach(pump, NOON)) == (Reason.MINIMUM_ON_TIME, (1, 1, 1))
    later = NOON + HOUR
    pump.advance(later)
    assert (pump.command, reach(pump, later)[:2]) == (None, (0, 1))
    pump.read_control(later, 0.0, 0.0)
    pump.advance(NOON + 9 * HOUR)
    assert (pump.command.on, pump.reason) == (True, Reason.DEADLINE_NEAR)


def test_a_power_limit_curtails_against_a_schedule_unless_it_is_kept_on():
    heater = built(Curtailable, CurtailableState(), 1.0)
    heater.accept(NOON, Schedule(NOON, energy_steps([0.25])))
    heater.nudge(NOON, SHED)
    assert (heater.command, reach(heater, NOON)) == (Curtail(0.0), (0, 1, 1))
    heater.read_keep_on(NOON, on=True)
    assert (heater.command, heater.leeway(NOON)) == (None, None)


def test_a_power_limit_starts_only_a_generator_whose_fuel_has_a_cost():
    generator = built(Generator, GeneratorState(), 0.0)
    generator.nudge(NOON, Nudge(-1.0, Reason.POWER_LIMIT))
    assert (generator.command, reach(generator, NOON)) == (None, (0, 0, 0))
    generator.set_limits(NOON, fuel_cost=0.5)
    assert generator.command.on
