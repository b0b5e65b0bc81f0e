"""A charger of which nothing is known but its state of charge."""

from itertools import pairwise

import pytest

from .charger_hardware import install_car
from .house import MINUTE, at


@pytest.mark.parametrize("mode", ["optimize", "external"])
@pytest.mark.parametrize("known", [{}, {"capacity_kwh": 58}, {"max_power_kw": 11}])
async def test_it_is_ready_in_time_and_the_relay_does_not_chatter(house, mode, known):
    unknown = dict.fromkeys(("capacity_kwh", "max_power_kw", "plugged_in_entity"))
    box, car = await install_car(house, **(unknown | known))
    await car.set(mode=mode)
    await house.set_prices(night=(at("01:00", 1), at("06:00", 1), 0.1))
    await house.until("20:00")
    await box.arrive(0.5)
    await house.until("06:59", 1)
    assert box.car.soc == pytest.approx(0.8, abs=0.015)
    times = [when for when, _ in box.plug.switched]
    assert min(later - earlier for earlier, later in pairwise(times)) >= MINUTE
