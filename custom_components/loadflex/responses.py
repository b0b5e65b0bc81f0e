"""Offers, the plan and the matrix, as actions and subscriptions show them."""

import asyncio
from dataclasses import replace
from typing import Any

from homeassistant.util import dt as dt_util

from .coordinator import LoadFlexCoordinator
from .engine.devices.resource import Direction
from .engine.devices.snapshot import snapshot
from .engine.flexibility.activation import Activation
from .engine.flexibility.survey import Matrix
from .engine.formats.native import native_offer, native_schedule
from .engine.home import PLAN_SLICES
from .engine.home_forecast import Forecast
from .engine.model.agenda import Appointment
from .engine.model.schedule import Schedule
from .engine.model.slices import MINUTE, SLICE
from .rights import DEVICE, Rights
from .runners import DeviceRunner
from .text import local_iso, shown_temperature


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


def matrix_response(matrix: Matrix) -> dict[str, Any]:
    """Return the flexibility matrix."""
    count = len(matrix.plain[Direction.UP][0])
    return {
        "starts": [local_iso(each) for each in matrix.starts],
        "durations": [(index + 1) * SLICE // MINUTE for index in range(count)],
        **{str(each): matrix.plain[each] for each in Direction},
        **{f"firm_{each}": matrix.firm[each] for each in Direction},
    }


def activation_response(activation: Activation) -> dict[str, Any]:
    """Return an activation, with what it has delivered."""
    event = activation.event
    state = "running" if event.start <= dt_util.utcnow() else "scheduled"
    if activation.over:
        state = "done" if event.start < event.end else "cancelled"
    measured_kw, least_kw = activation.measured_kw, activation.least_kw
    return {
        "direction": str(event.direction),
        "start": local_iso(event.start),
        "end": local_iso(event.end),
        "state": state,
        "power_kw": activation.promised_kw,
        "measured_kw": measured_kw and round(measured_kw, 2),
        "least_kw": least_kw and round(least_kw, 2),
        "delivered_kwh": round(activation.delivered_kwh, 3),
    }


def slice_row(forecast: Forecast, index: int) -> dict[str, Any]:
    """Return a slice's prices and powers."""
    outlook, priced = forecast.outlook, forecast.priced
    return {
        "start": local_iso(forecast.slices[index].start),
        "price": round(outlook.buy[index], 6) if priced else None,
        "export_price": round(outlook.sell[index], 6) if priced else None,
        "price_estimated": priced and bool(outlook.estimated[index]),
        "base_load_kw": round(outlook.base_load_kw[index], 3),
        "solar_kw": round(outlook.solar_kw[index], 3),
        "power_kw": round(forecast.total_kw[index], 3),
        "grid_kw": round(forecast.grid_kw[index], 3),
    }


def decision_row(appointment: Appointment) -> dict[str, Any]:
    """Return what a device is to do for a time, and why."""
    return {
        "start": local_iso(appointment.start),
        "end": local_iso(appointment.end),
        "action": str(appointment.doing),
        "reason": str(appointment.reason),
    }


async def async_forecast(coordinator: LoadFlexCoordinator) -> Forecast:
    """Return a forecast that another thread may read."""
    devices = {}
    for key, runner in coordinator.runners.items():
        devices[key] = snapshot(runner.device)
        await asyncio.sleep(0)
    return Forecast(coordinator.home, dt_util.utcnow(), devices)


async def async_plan_response(
    coordinator: LoadFlexCoordinator, rights: Rights
) -> dict[str, Any]:
    """Return prices, forecasts and each device's power by slice, with the reasons."""
    forecast = await async_forecast(coordinator)
    readable = [
        key
        for key, runner in coordinator.runners.items()
        if rights.may_read(runner.device_id, *DEVICE)
    ]
    return await coordinator.hass.async_add_executor_job(
        _plan, coordinator, forecast, readable
    )


def _plan(
    coordinator: LoadFlexCoordinator, forecast: Forecast, keys: list[str]
) -> dict[str, Any]:
    home, now = coordinator.home, forecast.outlook.now
    answers, limit = home.answers, home.state.power_limit

    def device_row(key: str, runner: DeviceRunner[Any]) -> dict[str, Any]:
        allocation = answers.allocations.get(key) if answers else None
        return {
            "device_id": runner.device_id,
            "name": runner.name,
            "status": str(runner.data.status),
            "reason": str(runner.data.reason),
            "next_start": (at := runner.data.next_start) and local_iso(at),
            "shortfall": round(allocation.shortfall, 3) if allocation else 0.0,
            "power_kw": [round(power, 3) for power in forecast.power_kw[key]],
            "decisions": [
                decision_row(each) for each in coordinator.data.agenda.get(key, ())
            ],
        }

    return {
        "currency": coordinator.hass.config.currency,
        "method": str(answers.plan.method) if answers else None,
        "power_limit": {
            "limit_kw": limit.limit_kw,
            "start": local_iso(limit.start),
            "end": limit.end and local_iso(limit.end),
        }
        if limit and (limit.end is None or limit.end > now)
        else None,
        "slices": [slice_row(forecast, index) for index in range(PLAN_SLICES)],
        "devices": [device_row(key, coordinator.runners[key]) for key in keys],
    }
