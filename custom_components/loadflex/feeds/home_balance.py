"""Which statistics measure a home's grid, solar power, batteries and devices."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..const import CONF_POWER_ENTITY
from ..engine.devices.base import Role
from ..engine.learning.balance import Balance, Flow, Term
from ..meter_signs import BATTERIES, GRID, battery_sensor, signed_sensors
from ..runners import DeviceRunner
from ..runners.battery import CONF_SOC_ENTITY
from ..settings import SOLAR_POWER_ENTITIES
from ..sources.energy import EnergyDashboard

type _Settings = Mapping[str, Any]


def home_balance(
    settings: _Settings,
    dashboard: EnergyDashboard,
    runners: Mapping[str, DeviceRunner[Any]],
) -> Balance:
    """Return the home's flows. A device without a sensor goes by its own id."""
    batteries: list[_Settings] = []
    generators: list[Flow] = []
    loads: list[Flow] = []
    for key, runner in runners.items():
        if runner.device.role is Role.STORAGE:
            batteries.append(runner.settings)
            continue
        sensor = runner.settings.get(CONF_POWER_ENTITY) or key
        flow = [[Term(sensor)], _terms([dashboard.device_by_power.get(sensor)])]
        (generators if runner.device.role is Role.GENERATOR else loads).append(flow)
    return Balance(
        grid=grid_flow(settings, dashboard),
        solar=[
            _terms(dashboard.solar),
            _terms(settings.get(SOLAR_POWER_ENTITIES, ())),
        ],
        batteries=_battery_flows(settings, dashboard, batteries),
        generators=generators,
        loads=loads,
    )


def grid_flow(settings: _Settings, dashboard: EnergyDashboard) -> Flow:
    """Return the grid's flow by the dashboard's counters, and by power sensors."""
    counters = _terms(dashboard.grid_import)
    if counters:
        counters += _terms(dashboard.grid_export, -1)
    return [counters, [Term(*each) for each in signed_sensors(settings, GRID)]]


def _battery_flows(
    settings: _Settings, dashboard: EnergyDashboard, managed: list[_Settings]
) -> list[Flow]:
    """Return a flow for the batteries that the home lists, and one for each other."""
    sensors = [Term(*each) for each in signed_sensors(settings, BATTERIES)]
    counters = _terms(dashboard.battery_out) + _terms(dashboard.battery_in, -1)
    # A battery may have a sensor for each direction.
    metered = max(sum(each.sign == sign for each in sensors) for sign in (1, -1))
    listed = max(metered, len(dashboard.batteries))
    names = {
        *(each.statistic_id for each in sensors),
        *(each.soc_entity for each in dashboard.batteries),
        *(each.power_entity for each in dashboard.batteries),
    } - {None}
    # One battery can go by several sensors, so only those beyond the count are others.
    managed = sorted(
        managed,
        key=lambda each: names.isdisjoint(
            (each.get(CONF_POWER_ENTITY), each[CONF_SOC_ENTITY])
        ),
    )
    own = [[Term(*each)] if each else [] for each in map(battery_sensor, managed)]
    sums = [counters, sensors]
    if metered > len(dashboard.batteries):
        sums.reverse()
    if len(same := [each for terms in own[:listed] for each in terms]) == listed:
        sums.append(same)
    return [sums, *([each] for each in own[listed:])]


def _terms(ids: Iterable[str | None], sign: int = 1) -> list[Term]:
    return [Term(each, sign) for each in dict.fromkeys(ids) if each]
