"""What the household has told the Energy dashboard."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Final

from homeassistant.components.energy.data import async_get_manager
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfEnergy
from homeassistant.core import HomeAssistant, State, valid_entity_id
from homeassistant.util.unit_conversion import EnergyConverter

from .readings import number

type _Source = Mapping[str, Any]

# Since Home Assistant 2026.12, a battery has either totals or a counter for each way.
_CHARGE: Final = ("stat_energy_to", "stat_energy_from_grid", "stat_energy_from_solar")
_DISCHARGE: Final = ("stat_energy_from", "stat_energy_to_home", "stat_energy_to_grid")


@dataclass(frozen=True, kw_only=True)
class DashboardBattery:
    """A battery on the dashboard."""

    soc_entity: str | None = None
    capacity_kwh: float | None = None
    power_entity: str | None = None
    """Discharge is positive."""
    name: str | None = None
    energy_out: str | None = None
    """One of its counters of discharge."""


@dataclass(frozen=True, kw_only=True)
class EnergyDashboard:
    """The dashboard's sources. Of several grid prices, these are the first."""

    price_entity: str | None = None
    fixed_price: float | None = None
    export_price_entity: str | None = None
    export_price: float | None = None

    # Entities. Import, production and discharge are positive.
    grid_power: list[str] = field(default_factory=list)
    solar_power: list[str] = field(default_factory=list)
    battery_power: list[str] = field(default_factory=list)

    solar_forecast_entries: list[str] = field(default_factory=list)
    batteries: list[DashboardBattery] = field(default_factory=list)

    # Statistics of energy.
    grid_import: list[str] = field(default_factory=list)
    grid_export: list[str] = field(default_factory=list)
    solar: list[str] = field(default_factory=list)
    battery_in: list[str] = field(default_factory=list)
    battery_out: list[str] = field(default_factory=list)
    devices: list[str] = field(default_factory=list)
    device_by_power: dict[str, str] = field(default_factory=dict)
    """A metered device's statistic, by its power sensor."""


async def async_energy_dashboard(hass: HomeAssistant) -> EnergyDashboard:
    """Return the dashboard's settings, which are empty if there are none."""
    if not (preferences := (await async_get_manager(hass)).data):
        return EnergyDashboard()
    sources: list[_Source] = [*preferences["energy_sources"]]
    devices: list[_Source] = [*preferences["device_consumption"]]
    grids, arrays, batteries = (
        [each for each in sources if each["type"] == kind]
        for kind in ("grid", "solar", "battery")
    )
    return EnergyDashboard(
        price_entity=_first(grids, "entity_energy_price"),
        fixed_price=_first(grids, "number_energy_price"),
        export_price_entity=_first(grids, "entity_energy_price_export"),
        export_price=_first(grids, "number_energy_price_export"),
        grid_power=_entities(grids, "stat_rate"),
        solar_power=_entities(arrays, "stat_rate"),
        battery_power=_entities(batteries, "stat_rate"),
        solar_forecast_entries=list(
            dict.fromkeys(
                entry_id
                for each in arrays
                for entry_id in each.get("config_entry_solar_forecast") or ()
            )
        ),
        batteries=[_battery(hass, each) for each in batteries],
        grid_import=_values(grids, "stat_energy_from"),
        grid_export=_values(grids, "stat_energy_to"),
        solar=_values(arrays, "stat_energy_from"),
        battery_in=_values(batteries, *_CHARGE),
        battery_out=_values(batteries, *_DISCHARGE),
        devices=_values(devices, "stat_consumption"),
        device_by_power={
            each["stat_rate"]: each["stat_consumption"]
            for each in devices
            if each.get("stat_rate")
        },
    )


def _battery(hass: HomeAssistant, source: _Source) -> DashboardBattery:
    capacity = source.get("capacity")
    if sensor := source.get("entity_capacity"):
        capacity = _capacity_kwh(hass.states.get(sensor))
    return DashboardBattery(
        soc_entity=next(iter(_entities([source], "stat_soc")), None),
        capacity_kwh=capacity,
        power_entity=next(iter(_entities([source], "stat_rate")), None),
        name=source.get("name") or None,
        energy_out=_first([source], *_DISCHARGE),
    )


def _capacity_kwh(state: State | None) -> float | None:
    unit = state and state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    if (value := number(state) or 0) <= 0 or unit not in EnergyConverter.VALID_UNITS:
        return None
    return EnergyConverter.convert(value, unit, UnitOfEnergy.KILO_WATT_HOUR)


def _values(sources: Iterable[_Source], *keys: str) -> list[Any]:
    values = (each.get(key) for each in sources for key in keys)
    return list(dict.fromkeys(each for each in values if each not in (None, "")))


def _first(sources: Iterable[_Source], *keys: str) -> Any:  # noqa: ANN401
    return next(iter(_values(sources, *keys)), None)


def _entities(sources: Iterable[_Source], key: str) -> list[str]:
    # An external statistic has no state to read.
    return [each for each in _values(sources, key) if valid_entity_id(each)]
