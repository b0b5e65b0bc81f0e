"""The flexibility matrix and its activations, through Home Assistant."""

from homeassistant.exceptions import ServiceValidationError
import pytest

from custom_components.loadflex.engine.model.series import Interval, Series

from .charger_hardware import add_wallbox
from .hardware import Plug, install_machine
from .house import MINUTE, at
from .mains import Mains
from .test_cost_profile import by_minute, send as send_profile
from .thermostatic_hardware import Valve, report

PAPER = [
    [12.8, 12.8, 11, 11, 11],
    [12.24, 12.24, 10.45, 10.45, 10.45],
    [10, 10, 8.2, 8.2, 8.2],
    [6.6, 6.6, 6.6, 6.6, 6.6],
]


class HeatPump:
    """Draws 1.8 kW while its room is below the setpoint."""

    next_change = None

    def __init__(self, house, valve):
        self.house, self.valve = house, valve
        house.hardware.append(self)
        self.tick(house.now)

    @property
    def power_kw(self):
        return 1.8 * (self.valve.current_temperature < self.valve.target_temperature)

    def tick(self, _now):
        report(self.house, "sensor.heat_power", self.power_kw, "kW")


def load(name, plug, kind="curtailable", power=1.0):
    return kind, {
        "name": name,
        "control_entity": plug.entity_id,
        "rated_power_kw": power,
    }


def car(box):
    return "charger", {
        "name": "Car",
        "control_entity": box.plug.entity_id,
        "power_entity": "sensor.wallbox_power",
        "soc_entity": "sensor.car_soc",
        "plugged_in_entity": "binary_sensor.car_plug",
        "capacity_kwh": 58,
        "max_power_kw": 11,
    } | ({"power_control_entity": box.setting.entity_id} if box.setting else {})


@pytest.fixture
async def paper(house):
    """The published case at 20:45."""
    house.freezer.move_to(at("20:45"))
    box = await add_wallbox(house)
    pump = HeatPump(house, await Valve.add(house, current_temperature=20.65))
    heat = {
        "name": "Heat",
        "control_entity": pump.valve.entity_id,
        "thermostatic_type": "heating",
        "power_entity": "sensor.heat_power",
    }
    await house.install(car(box), ("thermostatic", heat))
    await house.device("Car").set(target_soc=100)
    await box.arrive(0.72)
    return box, pump


async def activate(house, start, minutes=30, direction="up", **data):
    return await house.ask(
        "activate_flexibility",
        direction=direction,
        start=at(start),
        duration={"minutes": minutes},
        **data,
    )


async def last_report(house):
    return (await house.ask("get_flexibility"))["activations"][-1]


@pytest.mark.usefixtures("paper")
async def test_the_published_matrix_comes_out_of_the_device_models(house):
    matrix = await house.ask("get_flexibility")
    assert matrix["starts"][0] == "2026-06-15T21:00:00+02:00"
    assert matrix["durations"] == [15, 30, 45, 60, 75]
    assert matrix["up"] == [pytest.approx(row, abs=0.2) for row in PAPER]
    assert matrix["firm_up"][0][4] < matrix["firm_up"][0][2] < 11
    assert float(house.device("LoadFlex")["flexibility_up"]) == 12.8
    assert house.device("Car").id not in str(matrix)


async def test_an_activation_sheds_and_hands_back_in_turn(house, paper):
    box, pump = paper
    firm_kw = (await house.ask("get_flexibility"))["firm_up"][0][1]
    assert (await activate(house, "21:00"))["power_kw"] == firm_kw
    await house.until("20:59:59")
    before_kw = box.car.power_kw + pump.power_kw
    await house.until("21:00")
    assert before_kw - box.car.power_kw - pump.power_kw == pytest.approx(12.8, abs=0.05)
    assert house.device("Car").reason == "flexibility_event"
    await house.until("21:10")
    assert (await last_report(house))["state"] == "running"
    await house.until("21:31")
    assert (pump.power_kw, box.plug.relay) == (1.8, False)
    await house.until("21:33")
    assert box.plug.relay
    done = await last_report(house)
    assert done["state"] == "done"
    assert firm_kw <= done["least_kw"] < done["measured_kw"] < 12.8
    counted = float(house.device("LoadFlex")["activated_flexibility"])
    assert counted == pytest.approx(done["measured_kw"] / 2, abs=0.05)
    await house.until("02:00", 1)
    assert box.car.soc >= 0.99


@pytest.mark.usefixtures("paper")
async def test_more_than_is_firm_is_refused_with_the_figure(house):
    firm_kw = (await house.ask("get_flexibility"))["firm_up"][0][1]
    with pytest.raises(ServiceValidationError, match=f"{firm_kw:g} kW is available"):
        await activate(house, "21:00", power_kw=firm_kw + 0.01)
    assert (await house.ask("get_flexibility"))["activations"] == []
    assert (await activate(house, "21:00", power_kw=firm_kw))["power_kw"] == firm_kw


async def test_an_activation_survives_a_restart_and_can_be_ended(house, paper):
    box, _ = paper
    await activate(house, "20:45", 40, power_kw=5)
    await house.until("20:50")
    await house.restart()
    await house.until("20:55")
    assert (box.plug.relay, house.device("Heat").status) == (False, "running")
    await house.call("end_activation")
    assert box.plug.relay
    done = await last_report(house)
    assert (done["state"], done["end"]) == ("done", "2026-06-15T20:55:00+02:00")
    assert done["measured_kw"] == pytest.approx(11, abs=0.1)


@pytest.mark.usefixtures("paper")
async def test_an_owner_keeps_a_device_out(house):
    before = await house.ask("get_flexibility")
    await house.device("Car").set(offer_flexibility=False)
    after = await house.ask("get_flexibility")
    assert after["up"][0][:3] == [1.8, 1.8, 0]
    assert before["sheddable"][0] - after["sheddable"][0] == pytest.approx(
        8.44, abs=0.05
    )
    assert float(house.device("LoadFlex")["flexibility_up"]) == 1.8
    await house.device("Heat").set(mode="observe")
    with pytest.raises(ServiceValidationError, match="0 kW is available"):
        await activate(house, "21:00")


async def test_others_make_up_for_a_device_that_a_person_takes(house):
    box, heater = await add_wallbox(house), await Plug.add(house, "Heater")
    await house.install(car(box), load("Heater", heater, power=2.0))
    await box.arrive(0.3)
    await activate(house, "12:00", power_kw=2)
    assert (box.plug.relay, heater.relay) == (False, True)
    await house.until("12:10")
    await house.device("Car").run_now()
    assert (box.plug.relay, heater.relay) == (True, False)
    await house.until("12:30")
    assert heater.relay
    assert (await last_report(house))["least_kw"] == pytest.approx(2, abs=0.05)


async def test_more_load_stays_under_a_power_limit(house):
    box = await add_wallbox(house, "A")
    await house.install(car(box))
    await house.set_prices(night=(at("01:00", 1), at("05:00", 1), 0.1))
    await box.arrive(0.3)
    assert (await house.ask("get_flexibility"))["firm_down"][0][0] == 11.04
    await house.call("set_power_limit", limit_kw=7)
    promised = await activate(house, "12:15", direction="down")
    await house.until("12:25")
    assert 5 < promised["power_kw"] <= round(box.car.power_kw, 2) <= 7


async def test_the_planner_moves_nothing_into_a_shed(house):
    box, heater = await add_wallbox(house), await Plug.add(house, "Heater")
    await house.install(car(box), load("Heater", heater))
    await house.set_prices(night=(at("01:00", 1), at("05:00", 1), 0.2))
    await box.arrive(0.3)
    await activate(house, "12:15")
    await house.set_prices(now=("12:15", "13:00", 0.01))
    await house.until("12:44")
    assert (box.plug.relay, heater.relay) == (False, False)
    await house.until("12:46")
    assert (box.plug.relay, heater.relay) == (True, True)


async def test_a_car_that_arrives_is_planned_around_a_shed(house):
    box, heater = await add_wallbox(house), await Plug.add(house, "Heater")
    await house.install(car(box), load("Heater", heater))
    await house.set_prices(now=("12:15", "12:45", 0.01))
    await activate(house, "12:15")
    await box.arrive(0.3)
    await house.until("12:45")
    assert box.kwh(at("12:15"), at("12:45")) < 0.01


async def test_a_schedule_from_an_action_goes_on_after_the_event(house):
    box = await add_wallbox(house)
    await house.install(car(box))
    await house.device("Car").set(mode="external")
    await box.arrive(0.3)
    await house.device("Car").schedule("12:00", energy_kwh=[2.75] * 4)
    assert (await activate(house, "12:15", 15))["power_kw"] == 11
    await house.until("13:10")
    assert box.kwh(at("12:15"), at("12:30")) < 0.01
    assert box.kwh(at("12:00"), house.now) == pytest.approx(8.25, abs=0.05)


async def test_a_generator_is_started_for_its_shortest_run(house):
    plug = await Plug.add(house, "Generator")
    await house.call("switch.turn_off", entity_id=plug.entity_id)
    await house.install(load("Generator", plug, "generator", 3.0))
    assert (await house.ask("get_flexibility"))["up"][0][0] == 0
    await house.device("Generator").set(fuel_cost=0.5)
    assert (await activate(house, "12:07", 10))["power_kw"] == 3
    await house.until("12:40")
    assert plug.times[-2:] == [at("12:07"), at("12:07") + 30 * MINUTE]


@pytest.fixture
async def held(house):
    """A washing machine that has learned its run, and is to start at 13:00."""
    house.freezer.move_to(at("07:00"))
    machine, device = await install_machine(house)
    await device.set(mode="external", max_pauses_per_run=1, max_pause_duration=30)
    machine.start()
    await house.until("12:11")
    machine.start()
    await house.until("12:12")
    await device.schedule("13:00")
    return machine, device


@pytest.mark.parametrize(
    ("direction", "start", "starts"),
    [("up", "13:00", "13:15"), ("down", "12:30", "12:30")],
)
async def test_a_held_run_starts_later_or_earlier(
    house, held, direction, start, starts
):
    machine, device = held
    promised = await activate(house, start, 15, direction)
    assert (device.next_start, device.reason) == (at(starts), "flexibility_event")
    await house.until("13:20")
    assert machine.plug.times[-1] == at(starts)
    assert 0 < promised["power_kw"] <= (await last_report(house))["measured_kw"]


async def test_a_run_pauses_only_where_its_owner_allows(house, held):
    machine, device = held
    await house.until("13:05")
    await device.set(max_pauses_per_run=0)
    assert (await house.ask("get_flexibility"))["up"][0] == [0] * 5
    await device.set(max_pauses_per_run=1)
    row = (await house.ask("get_flexibility"))["up"][0]
    assert [each > 0 for each in row] == [True, True, False, False, False]
    await activate(house, "13:15", 15)
    await house.until("13:40")
    assert machine.plug.times[-2:] == [at("13:15"), at("13:30")]


@pytest.mark.parametrize(
    ("action", "data", "key"),
    [
        ("get_flexibility", {"starts": 97}, "invalid_matrix_size"),
        ("get_flexibility", {"durations": 1.5}, "invalid_matrix_size"),
        ("get_flexibility", {"starts": 96, "durations": 25}, "matrix_too_large"),
        ("activate_flexibility", {"direction": "left"}, "invalid_direction"),
        ("activate_flexibility", {"power_kw": 0}, "activation_without_power"),
        ("activate_flexibility", {"start": at("11:00")}, "activation_has_passed"),
        ("activate_flexibility", {"start": at("12:00", 2)}, "activation_too_far"),
        ("activate_flexibility", {"duration": {"days": 2}}, "activation_too_long"),
        (
            "activate_flexibility",
            {"duration": "1 day, 1:00:00"},
            "activation_too_long",
        ),
        ("activate_flexibility", {"duration": 75}, "activation_too_short"),
        ("activate_flexibility", {"duration": "00:00:30"}, "activation_too_short"),
    ],
)
async def test_bad_input_names_its_cause(house, action, data, key):
    await house.install()
    if action == "activate_flexibility":
        data = {"direction": "up", "start": at("12:15"), "duration": "00:15"} | data
    with pytest.raises(ServiceValidationError) as error:
        await house.ask(action, **data)
    assert error.value.translation_key == key


async def test_a_car_that_arrives_leaves_promised_export_alone(house):
    mains = Mains(house)
    box = await mains.car()
    await mains.plug("Heater", "curtailable", 2.0, on=True)
    await mains.install(export_price=0.01)
    sun = Series((Interval(at("12:00"), at("13:00"), 9.0),))
    house.entry.runtime_data.home.solar, mains.sun_kw = sun, 9
    await house.set_prices()
    await activate(house, "12:15")
    await box.arrive(0.3)
    await house.until("13:00")
    assert box.kwh(at("12:15"), at("12:45")) < 0.01 < box.kwh(at("12:45"), house.now)


async def test_what_a_shed_frees_is_not_taken_for_spare_sun(house):
    mains = Mains(house)
    pump = await mains.pump()
    await mains.plug("Heater", "curtailable", 2.0, on=True)
    await mains.install(export_price=0.05)
    await house.set_prices(late=("19:00", "23:30", 0.2))
    mains.sun_kw = 2.4
    await house.until("12:10")
    await activate(house, "12:15", 20)
    await house.until("12:34")
    assert not pump.relay
    assert max(mains.powers("12:16", "12:34")) == pytest.approx(-2)
    mains.sun_kw = 4
    await house.until("12:45")
    assert house.device("Pump").reason == "solar_surplus"


@pytest.mark.parametrize(("direction", "cheap"), [("up", True), ("down", False)])
async def test_a_device_with_a_cost_profile_is_held_and_goes_on(
    house, direction, cheap
):
    plug = await Plug.add(house, "Pump", on=False)
    await house.install(load("Pump", plug, "runtime"))
    await house.device("Pump").set(
        mode="cost_profile", daily_runtime=120, min_run_time=5
    )
    steps = [(200, 0 if cheap else 180), (10, 150), (200, 600)]
    await send_profile(house, *(each for each in steps if each[1]))
    await house.until("12:20")
    assert (await activate(house, "12:30", 30, direction))["power_kw"] == 1
    await house.until("12:29")
    assert plug.relay is cheap
    await house.until("12:59")
    assert plug.relay is not cheap
    await house.until("13:05")
    assert plug.relay is cheap
    assert (await last_report(house))["least_kw"] == 1


async def test_a_new_cost_profile_moves_nothing_into_a_shed(house):
    pump = await Plug.add(house, "Pump", on=False)
    heater = await Plug.add(house, "Heater")
    await house.install(load("Pump", pump, "runtime"), load("Heater", heater))
    await house.device("Pump").set(mode="cost_profile", min_run_time=5)
    await send_profile(house, (200, 240), (10, 480))
    await house.until("12:10")
    await activate(house, "12:15")
    own = house.device("Pump").id
    await send_profile(house, (200, 15), (1, 240), (200, 480), device_id=own)
    await house.until("12:44")
    assert (pump.relay, heater.relay) == (False, False)
    await house.until("13:01")
    assert (pump.relay, heater.relay) == (True, True)


async def test_a_held_cars_load_plan_goes_on_after_the_event(house):
    box = await add_wallbox(house)
    await house.install(car(box))
    await house.device("Car").set(mode="cost_profile")
    await send_profile(house, (5, 60), (1, 1200))
    await box.arrive(0.45)
    before = by_minute((await house.ask("get_load_plans"))["total"])
    await activate(house, "13:00")
    held = by_minute((await house.ask("get_load_plans"))["total"])
    assert held == [0] * 90 + before[90:]
    assert any(held)
