"""A simulated room and tank, before and after their model is trusted."""

from copy import deepcopy
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from custom_components.loadflex.engine.devices.thermostatic import (
    Hardware,
    PlugThermostatic,
    SetpointThermostatic,
    Thermostat,
    ThermostaticLimits,
    ThermostaticState,
)
from custom_components.loadflex.engine.learning.thermal import (
    ThermalPrior,
    ThermostaticType,
)
from custom_components.loadflex.engine.model.leeway import Nudge
from custom_components.loadflex.engine.model.slices import DAY, HOUR, MINUTE, SLICE
from custom_components.loadflex.engine.model.status import Reason
from custom_components.loadflex.engine.model.weather import Weather
from custom_components.loadflex.engine.planning.needs import (
    InterruptionNeed,
    ThermalNeed,
)
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.simple import plan_alone
from loadflex_cli.simulation.thermal import Room, Tank

START = datetime(2026, 1, 5, tzinfo=UTC)
TICK = 3 * MINUTE


def price(instant):
    return 0.6 if 17 <= instant.hour < 20 else 0.15 if instant.hour < 5 else 0.3


def outlook(now, cost=price):
    nothing = [0.0] * 96
    return Outlook(
        now=now,
        buy=[cost(now + index * SLICE) for index in range(96)],
        sell=nothing,
        estimated=[False] * 96,
        base_load_kw=nothing,
        solar_kw=nothing,
    )


class Loop:
    def __init__(self, twin, kind, *, plug=False, battery=False):
        self.twin, self.wish, self.now = twin, twin.setpoint, START
        hardware = Hardware(
            prior=ThermalPrior(kind=kind),
            has_meter=True,
            has_thermometer=plug,
            battery_powered=battery,
        )
        state = ThermostaticState(limits=ThermostaticLimits.safe_for(kind))
        build = PlugThermostatic if plug else SetpointThermostatic
        self.device = build("heat", UTC, state, hardware)
        if plug:
            self.device.read_switch(START, on=True, owner_on=True, by_person=False)
        else:
            shown = Thermostat(on=True, setpoint=self.wish)
            self.device.read_thermostat(START, shown)
        self.device.read_surroundings(START, Weather(5.0), None)

    def run(self, duration, *, planned=False, setback=0):
        """Return the cost, and the temperatures."""
        device, twin, cost, seen = self.device, self.twin, 0.0, []
        for _ in range(duration // TICK):
            now = self.now
            device.read_temperature(now, twin.temperature, now)
            if planned and now.minute % 30 == 0 and (need := device.need(outlook(now))):
                device.follow(now, outlook(now), plan_alone(outlook(now), need))
            wish = self.wish - setback * (now.hour < 7)
            twin.setpoint = getattr(device.command, "temperature", wish)
            twin.plug_on = getattr(device.command, "on", True)
            energy = twin.advance(TICK)
            device.read_power(now, energy / (TICK / HOUR))
            cost += energy * price(now)
            seen.append(getattr(twin, "outlet", twin.temperature))
            self.now += TICK
        return cost, seen


def unsteered_cost(twin, now, duration):
    twin = deepcopy(twin)
    return sum(
        twin.advance(SLICE) * price(now + i * SLICE) for i in range(duration // SLICE)
    )


@pytest.mark.parametrize("case", ["room on a plug", "tank"])
def test_a_trusted_model_preheats_and_coasts_for_less(case):
    tank = case == "tank"
    loop = Loop(
        Tank(clock=START, setpoint=55) if tank else Room(),
        ThermostaticType.HOT_WATER if tank else ThermostaticType.HEATING,
        plug="plug" in case,
    )
    device = loop.device
    loop.run(HOUR)
    assert isinstance(device.need(outlook(loop.now)), InterruptionNeed)
    loop.run(9 * DAY - HOUR, setback=0 if tank else 2)
    loop.run(DAY)
    assert isinstance(device.need(outlook(loop.now)), ThermalNeed)
    assert device.need(outlook(loop.now, lambda _: 0.3)) is None

    without = unsteered_cost(loop.twin, loop.now, 2 * DAY)
    cost, seen = loop.run(2 * DAY, planned=True)
    booked = -sum(x.extra_kwh * price(x.slice_start) for s in device.shifts for x in s)
    assert cost < 0.97 * without
    assert 0 < booked < 1.25 * (without - cost)
    if tank:
        assert min(seen) >= device.band.low
    else:
        assert device.band.low - 0.6 <= min(seen) <= max(seen) <= 22.6


def test_a_valve_on_batteries_gets_one_setpoint_an_hour_at_most():
    loop = Loop(Room(), ThermostaticType.HEATING, battery=True)
    loop.run(9 * DAY, setback=2)
    writes, last = [], None
    while loop.now < START + 10 * DAY:
        loop.run(TICK, planned=True)
        command = loop.device.command
        if command and command != last:
            writes.append(loop.now)
        last = command
    assert min(after - before for before, after in pairwise(writes)) >= HOUR - TICK


def test_nudges_move_it_within_its_band_and_its_interruptions():
    loop = Loop(Room(), ThermostaticType.HEATING)
    loop.run(HOUR)
    device, now = loop.device, loop.now
    leeway = device.leeway(now)
    assert (leeway.least_kw, leeway.most_kw) == (0, device.learner.working_kw)
    device.nudge(now, Nudge(leeway.most_kw, Reason.SOLAR_SURPLUS))
    assert device.command.temperature == 22
    device.nudge(now, Nudge(0, Reason.POWER_LIMIT))
    assert (device.command.temperature, device.wake_at) == (20, now + SLICE)
    device.read_power(later := now + timedelta(minutes=30), 6)
    assert (device.command, device.leeway(later).least_kw) == (None, 6)
