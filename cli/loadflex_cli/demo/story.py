"""What has happened in the demo's home by the time a visitor arrives.

An offer's earliest start is the next quarter hour, which is too long to wait for. So
the dishwasher was started hours ago, and its wait is nearly over.
"""

from datetime import datetime, timedelta, tzinfo
from typing import Final
from zoneinfo import ZoneInfo

from custom_components.loadflex.engine.devices.appliance.device import (
    ApplianceState,
    PlugAppliance,
)
from custom_components.loadflex.engine.home import Home as Planner, HomeState
from custom_components.loadflex.engine.model.appliance_type import ApplianceType
from custom_components.loadflex.engine.model.series import series_of
from custom_components.loadflex.engine.model.slices import (
    DAY,
    HOUR,
    MINUTE,
    slice_start,
)

from ..simulation import programmes
from ..simulation.appliance import Appliance
from ..simulation.battery import Battery
from ..simulation.car import Car
from ..simulation.home import Home
from ..simulation.loads import Genset, Lamp, Pump
from ..simulation.tariff import Tariff
from ..simulation.thermal import Fridge, Room, Tank
from ..simulation.twin import Twin
from ..simulation.weather import Weather

MACHINES: Final = {
    ApplianceType.DISHWASHER: ("Dishwasher", programmes.DISHWASHER),
    ApplianceType.WASHING_MACHINE: ("Washing machine", programmes.WASHING_MACHINE),
    ApplianceType.TUMBLE_DRYER: ("Dryer", programmes.TUMBLE_DRYER),
}
"""Each one's type is also its key in the home."""

WAITING: Final = ApplianceType.DISHWASHER
STARTED_LIVE: Final = ApplianceType.WASHING_MACHINE
STARTED_LIVE_AFTER: Final = timedelta(seconds=20)

CAR_NEEDED_AFTER: Final = 8 * HOUR
LIGHTS_PRICE_LIMIT: Final = 0.19
"""Below any price at the start, so the lights are dimmed until the wind comes."""
FUEL_COST: Final = 0.35
"""Only the peak of a calm evening is dearer."""

_WAITED: Final = 3 * HOUR
# Prices fall until then, so the dishwasher's latest start is also its cheapest, and
# the other machines have something to wait for.
_WINDIEST_AFTER: Final = 2.5 * HOUR
_STEP: Final = timedelta(seconds=1)


def weather_in(zone: tzinfo, now: datetime) -> Weather:
    """Return the weather of a place where the sun is highest at about noon."""
    local = now.astimezone(zone)
    offset = (local.utcoffset() or timedelta()) - (local.dst() or timedelta())
    return Weather(longitude=(offset / DAY * 360 + 180) % 360 - 180)


def new_home(now: datetime, zone: ZoneInfo) -> Home:
    """Return the demo's home, with every machine idle and the car just back."""
    machines = {
        str(key): Appliance(name=name, programme=programme)
        for key, (name, programme) in MACHINES.items()
    }
    others: dict[str, Twin] = {
        "heating": Room(name="Heating", rated_kw=2.0, cop=3.0, air=20.6),
        "hot_water": Tank(name="Hot water", setpoint=55.0, layers=[54.0] * 8),
        "freezer": Fridge(name="Freezer", setpoint=-21.0, rated_kw=0.12, air=-19.9),
        "car": Car(name="Car", soc=0.45, plugged_in=True),
        "battery": Battery(name="Battery", soc=0.6),
        "pool_pump": Pump(name="Pool pump"),
        "garden_lights": Lamp(name="Garden lights"),
        "generator": Genset(name="Generator"),
    }
    return Home(
        clock=now,
        zone=zone,
        tariff=Tariff(windiest=now + _WINDIEST_AFTER),
        weather=weather_in(zone, now),
        twins={**machines, **others},
    )


def twin_of[TwinT: Twin](home: Home, key: str, twin_type: type[TwinT]) -> TwinT:
    """Return one of a home's twins, which is of a known type."""
    twin = home.twins[key]
    if not isinstance(twin, twin_type):
        raise TypeError(f"{twin.name} is no {twin_type.__name__}")
    return twin


def machine(home: Home, key: str) -> Appliance:
    """Return one of a home's appliances."""
    return twin_of(home, key, Appliance)


def hold_since_earlier(
    home: Home, device_id: str, zone: tzinfo, now: datetime
) -> ApplianceState:
    """Play the waiting machine's start to the real engine, and return its state.

    The twin is left paused, and is due in one to two minutes.
    """
    twin = machine(home, WAITING)
    device = PlugAppliance(device_id, zone, ApplianceState.new(WAITING), WAITING)
    device.skip_trial = True
    planner = Planner(HomeState(), {device_id: device})

    earliest = slice_start(now - _WAITED)
    due = now.replace(second=0, microsecond=0) + 2 * MINUTE
    pressed = earliest - 10 * MINUTE
    clock = pressed - HOUR
    days = [clock.astimezone(zone).date() + ahead * DAY for ahead in (0, 1)]
    planner.state.prices.publish(
        clock, series_of(each for day in days for each in home.tariff.day(day, zone))
    )
    device.set_limits(clock, max_start_delay=due - earliest)
    device.read_control(clock, on=True, by_person=False)
    device.read_power(clock, twin.power_kw)

    clock = pressed
    twin.press_start()
    while device.command is None and clock < earliest:
        twin.advance(_STEP)
        clock += _STEP
        device.read_power(clock, twin.power_kw)
        planner.plan(clock)

    twin.plug_on = False
    device.read_control(clock, on=False, by_person=False)
    device.read_power(clock, twin.power_kw)
    planner.plan(now)
    return device.state
