"""How a charger can be moved off its plan."""

from dataclasses import replace

import pytest

from custom_components.loadflex.engine.devices.charger import Charge
from custom_components.loadflex.engine.model.leeway import Nudge
from custom_components.loadflex.engine.model.schedule import Schedule, energy_steps
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Reason

from .test_charger_properties import AMPS, SWITCH, Garage


@pytest.mark.parametrize(
    ("hardware", "planned", "nudge", "power"),
    [
        (AMPS, 11, Nudge(7, Reason.POWER_LIMIT), 6.9),
        (AMPS, 11, Nudge(3, Reason.POWER_LIMIT), 0),
        (SWITCH, 11, Nudge(7, Reason.POWER_LIMIT), 0),
        (AMPS, 0, Nudge(7, Reason.POWER_LIMIT), 0),
        (AMPS, 0, Nudge(5, Reason.SOLAR_SURPLUS), 4.83),
        (AMPS, 0, Nudge(3, Reason.SOLAR_SURPLUS), 0),
        (SWITCH, 0, Nudge(12, Reason.SOLAR_SURPLUS), None),
    ],
)
def test_a_nudge_moves_it_as_far_as_can_be_set(hardware, planned, nudge, power):
    garage = Garage(hardware, 0.4, split=True)
    garage.plan([planned])
    garage.device.nudge(garage.now, nudge)
    assert garage.device.command == Charge(power)
    assert garage.device.leeway(garage.now).planned_kw == planned


def test_an_outside_schedule_outranks_the_sun_but_not_a_power_limit():
    garage = Garage(AMPS, 0.4, split=True)
    device, now = garage.device, garage.now
    device.accept(now, Schedule(now, energy_steps([1.725])))
    device.nudge(now, Nudge(11, Reason.SOLAR_SURPLUS))
    assert device.command == Charge(6.9)
    device.nudge(now, Nudge(0, Reason.POWER_LIMIT))
    assert device.command == Charge(0)


@pytest.mark.parametrize("split", [True, False])
def test_a_power_limit_does_not_hold_it_for_ever(split):
    garage = Garage(SWITCH, 0.4, split=split)
    garage.device.go_unplanned(garage.now)
    garage.device.nudge(garage.now, Nudge(0, Reason.POWER_LIMIT))
    garage.wait(3 * HOUR)
    assert garage.soc == 0.4
    garage.wait(garage.deadline - garage.now + MINUTE)
    assert garage.soc == pytest.approx(0.8, abs=0.002)


def test_the_batterys_size_is_learned():
    garage = Garage(replace(SWITCH, capacity_kwh=None), 0.2, split=True)
    garage.device.go_unplanned(garage.now)
    garage.wait(HOUR)
    assert garage.device.whole_kwh == pytest.approx(30 / 0.95)
