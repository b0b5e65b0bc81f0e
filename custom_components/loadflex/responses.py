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
    """Return prices, forecasts and each device's power by slice, with the reasons."""
    home, now = coordinator.home, dt_util.utcnow()
    zone, start = dt_util.get_default_time_zone(), slice_start(now)
    outlook, answers = home.outlook(now), home.answers
    powers = home.planned_power_kw(now, PLAN_SLICES)
    limit = home.state.power_limit

    def slice_row(index: int) -> dict[str, Any]:
        power = sum(each[index] for each in powers.values())
        load = outlook.base_load_kw[index] if outlook else 0.0
        solar = outlook.solar_kw[index] if outlook else 0.0
        return {
            "start": local_time(start + index * SLICE, zone),
            "price": round(outlook.buy[index], 6) if outlook else None,
            "export_price": round(outlook.sell[index], 6) if outlook else None,
            "price_estimated": bool(outlook and outlook.estimated[index]),
            "base_load_kw": round(load, 3),
            "solar_kw": round(solar, 3),
            "power_kw": round(power, 3),
            "grid_kw": round(load + power - solar, 3),
        }

    def device_row(key: str, runner: DeviceRunner[Any]) -> dict[str, Any]:
        allocation = answers.allocations.get(key) if answers else None
        return {
            "device_id": runner.device_id,
            "name": runner.name,
            "status": str(runner.data.status),
            "reason": str(runner.data.reason),
            "next_start": (at := runner.data.next_start) and local_time(at, zone),
            "shortfall": round(allocation.shortfall, 3) if allocation else 0.0,
            "power_kw": [round(power, 3) for power in powers[key]],
            "decisions": [
                {
                    "start": local_time(each.start, zone),
                    "end": local_time(each.end, zone),
                    "action": str(each.doing),
                    "reason": str(each.reason),
                }
                for each in coordinator.data.agenda.get(key, ())
            ],
        }

    return {
        "currency": coordinator.hass.config.currency,
        "method": str(answers.plan.method) if answers else None,
        "power_limit": {
            "limit_kw": limit.limit_kw,
            "start": local_time(limit.start, zone),
            "end": limit.end and local_time(limit.end, zone),
        }
        if limit and (limit.end is None or limit.end > now)
        else None,
        "slices": [slice_row(index) for index in range(PLAN_SLICES)],
        "devices": [device_row(*each) for each in coordinator.runners.items()],
    }
