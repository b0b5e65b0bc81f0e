"""Offers and the plan, as actions answer with them."""

from dataclasses import replace
from typing import Any

from homeassistant.util import dt as dt_util

from .coordinator import LoadFlexCoordinator
from .engine.formats.native import local_time, native_offer, native_schedule
from .engine.grid import SLICE, slice_start
from .engine.home import PLAN_SLICES
from .engine.schedule import Schedule
from .runners import DeviceRunner
from .text import shown_temperature


def offer_response(runner: DeviceRunner[Any]) -> dict[str, Any] | None:
    """Return a device's open offer, if it has one."""
    device = runner.device
    if (offer := device.open_offer) is None:
        return None
    schedule = device.state.schedule and _as_shown(runner, device.state.schedule)
    return native_offer(offer, schedule, runner.device_id, device.zone)


def schedule_response(runner: DeviceRunner[Any], schedule: Schedule) -> dict[str, Any]:
    """Return a device's schedule."""
    return native_schedule(_as_shown(runner, schedule), runner.device.zone)


def _as_shown(runner: DeviceRunner[Any], schedule: Schedule) -> Schedule:
    """Return a schedule with its temperatures in the installation's unit."""
    steps = (
        step
        if step.temperature is None
        else replace(step, temperature=shown_temperature(runner.hass, step.temperature))
        for step in schedule.steps
    )
    return replace(schedule, steps=tuple(steps))


def plan_response(coordinator: LoadFlexCoordinator) -> dict[str, Any]:
    """Return prices and each device's power by slice, and the reasons."""
    zone, start = dt_util.get_default_time_zone(), slice_start(dt_util.utcnow())
    forecast = coordinator.home.state.prices.forecast(start, PLAN_SLICES)
    powers = coordinator.home.planned_power_kw(start, PLAN_SLICES)
    return {
        "currency": coordinator.hass.config.currency,
        "slices": [
            {
                "start": local_time(start + index * SLICE, zone),
                "price": round(forecast.buy[index], 6) if forecast else None,
                "price_estimated": bool(forecast and forecast.estimated[index]),
                "power_kw": round(sum(each[index] for each in powers.values()), 3),
            }
            for index in range(PLAN_SLICES)
        ],
        "devices": [
            {
                "device_id": runner.device_id,
                "name": runner.name,
                "status": str(runner.data.status),
                "reason": str(runner.data.reason),
                "next_start": (at := runner.data.next_start) and local_time(at, zone),
                "power_kw": [round(power, 3) for power in powers[key]],
            }
            for key, runner in coordinator.runners.items()
        ],
    }
