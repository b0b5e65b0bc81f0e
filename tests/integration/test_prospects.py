"""What the cards promise of each kind of device comes true."""

from datetime import datetime

from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
import pytest

from custom_components.loadflex.engine.devices.thermostatic.rebound import (
    shares_of,
    with_interruptions,
)
from custom_components.loadflex.engine.home import Home
from custom_components.loadflex.engine.model.daily import Period
from custom_components.loadflex.engine.model.series import Interval, Series
from loadflex_cli.simulation.thermal import Room

from .battery_hardware import inverter_with
from .hardware import install_machine
from .house import SLICE, at
from .test_charger_ready_by import come_home
from .test_curtailable import heater
from .test_generator import generator
from .test_runtime import pump
from .test_sequences import CHEAP
from .test_thermostatic_preheating import trusted
from .thermostatic_hardware import Valve, on_plug
from .washer_dryer import WasherDryer


@pytest.fixture
def look(subscribe):
    """Return the only device as a card that opens now would show it."""

    async def once():
        browser = await subscribe()
        await browser.socket.close()
        (row,) = browser.last["devices"]
        times = ("done_by", "deadline")
        return row | {x: row[x] and datetime.fromisoformat(row[x]) for x in times}

    return once


async def saved_by(house, device, *clock):
    await house.until(*clock)
    return float(device["savings"])


async def test_a_known_programme_is_done_and_saves_as_told(house, look):
    machine, device = await install_machine(house, skip_trial=True)
    machine.start()
    await house.until("14:11")
    await house.set_prices(cheap=("16:00", "19:00", 0.10))
    await device.set(use_finish_by=True, finish_by="20:00")
    machine.start()
    await house.until("14:12")
    told = await look()
    assert abs(told["done_by"] - at("17:30")) < SLICE / 5
    assert (told["deadline"], told["at_risk"]) == (at("20:00"), False)
    await house.until("16:30")
    assert (await look())["expected_saving"] == pytest.approx(
        told["expected_saving"], abs=0.001
    )
    saved = await saved_by(house, device, "18:30")
    assert 0.2 < saved == pytest.approx(told["expected_saving"], abs=0.005)
    assert (await look())["expected_saving"] is None


async def test_a_run_that_cannot_get_its_power_is_at_risk_once_it_is_late(house, look):
    machine, device = await install_machine(house, skip_trial=True)
    await house.set_prices(cheap=("13:00", "19:00", 0.10))
    await device.set(use_finish_by=True, finish_by="17:00")
    machine.start()
    await house.until("12:30")
    assert not (await look())["at_risk"]
    machine.plug.reachable(False)
    await house.until("16:00")
    told = await look()
    assert told["at_risk"]
    assert told["deadline"] == at("17:00") < told["done_by"]


async def test_a_declared_run_counts_both_parts(house, look):
    combo = await WasherDryer.install(house)
    await house.set_prices(**CHEAP)
    await combo.request()
    told = await look()
    assert told["done_by"] == at("18:00")
    saved = await saved_by(house, combo.device, "19:00")
    assert saved == pytest.approx(told["expected_saving"], abs=0.02)


async def test_a_car_charges_as_drawn(house, look):
    box, device = await come_home(house)
    told = await look()
    house.freezer.move_to(at("00:50", 1))
    assert (told["deadline"], told["at_risk"]) == (at("07:00", 1), False)
    assert (told["charge"]["current"], told["charge"]["target"]) == (40, 80)
    await house.until("03:00", 1)
    assert box.car.soc * 100 == pytest.approx(told["charge"]["predicted"][36], abs=1.5)
    saved = await saved_by(house, device, "05:30", 1)
    assert abs(box.plug.times[-1] - told["done_by"]) < SLICE
    assert saved == pytest.approx(told["expected_saving"], rel=0.05)


async def test_a_car_that_cannot_be_ready_is_at_risk(house, look):
    _, device = await come_home(house)
    await device.set(ready_by="18:30")
    told = await look()
    assert told["at_risk"]
    assert told["deadline"] == at("18:30") < told["done_by"]


async def test_a_pump_and_then_its_next_day(house, look):
    _, device = await pump(house, daily_runtime=70, window_end="20:00")
    await house.set_prices(cheap=("14:00", "15:15", 0.10))
    told = await look()
    assert (told["done_by"], told["deadline"]) == (at("15:10"), at("20:00"))
    saved = await saved_by(house, device, "15:20")
    assert 0 < saved == pytest.approx(told["expected_saving"], abs=0.001)
    assert (await look())["deadline"] == at("20:00", 1)
    await device.set(daily_runtime=600)
    assert (await look())["at_risk"]


@pytest.mark.parametrize(
    ("make", "limits"), [(generator, {"fuel_cost": 0.5}), (heater, {})]
)
async def test_a_generators_run_and_a_loads_cut(house, look, make, limits):
    _, device = await make(house, **limits)
    told = await look()
    saved = await saved_by(house, device, "14:20")
    assert 0 < saved == pytest.approx(told["expected_saving"], abs=0.001)


async def test_a_saving_on_estimated_prices_is_not_told(house, look):
    await pump(house, daily_runtime=60)
    rows = [{"start": house.now + n * SLICE, "price": 0.3} for n in range(2)]
    await house.call("set_prices", prices=rows)
    told = await look()
    assert told["done_by"]
    assert told["expected_saving"] is None


async def test_a_room_goes_as_drawn_in_fahrenheit_too(house, look):
    valve = await Valve.add(house)
    _, rig = await trusted(house, Room(), valve, "heating", power_kw=6)
    house.freezer.move_to(at("16:00"))
    await house.until("16:30")
    told = await look()
    temperature = told["temperature"]
    assert (temperature["lowest"][0], temperature["highest"][-1]) == (20, 22)
    await house.until("18:30")
    assert rig.twin.temperature < 20.6
    assert rig.twin.temperature == pytest.approx(temperature["predicted"][8], abs=0.6)
    assert told["expected_saving"] > 0
    house.hass.config.units = US_CUSTOMARY_SYSTEM
    assert (await look())["temperature"]["lowest"][0] == 68


async def test_a_rebound_stays_within_the_devices_power(house, look):
    await on_plug(house)
    await house.set_prices(dear=("13:00", "14:00", 0.9))
    told = await look()
    assert told["decisions"]
    assert max(told["power_kw"]) == 2


def test_a_rebound_that_does_not_fit_lasts_longer():
    edges = [at("12:00") + index * SLICE for index in range(17)]
    powers = with_interruptions(edges, [1.2] * 16, 1.8, [Period(*edges[:5:4])])
    assert powers == pytest.approx([0] * 4 + [1.8] * 8 + [1.2] * 4)
    assert shares_of([1.2], 1.8, 4) == pytest.approx([1 / 8] * 8)
    assert shares_of([0.2], 1.8, 4) == pytest.approx([0.4, 0.3, 0.2, 0.1])


async def test_a_battery_saves_as_told_also_once_it_has_paid(house, look, monkeypatch):
    steady = Series((Interval(at("00:00"), at("00:00", 4), 2.0),))
    load = property(lambda _: steady, lambda *_: None)
    monkeypatch.setattr(Home, "base_load", load, raising=False)
    inverter = await inverter_with(house, "select", "powers", soc=0.1)
    inverter.load, inverter.metered, inverter.poll = lambda _: 2.0, True, SLICE / 3
    battery = await inverter.install()
    await house.set_prices(cheap=("12:30", "13:00", 0.1), dear=("13:00", "14:00", 0.6))
    told = await look()
    await house.until("13:01")
    assert float(battery["savings"]) < 0
    charge = told["charge"]["predicted"][4]
    assert 20 < charge == pytest.approx(inverter.twin.soc * 100, abs=2)
    saving = pytest.approx(told["expected_saving"], rel=0.1)
    assert (await look())["expected_saving"] == saving
    assert await saved_by(house, battery, "14:45") == saving
