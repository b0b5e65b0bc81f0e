"""A forecast as the cards take it. This runs off the event loop."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from homeassistant.core import HomeAssistant

from ..engine.devices.forecast import Charges, Temperatures
from ..engine.home_forecast import Forecast
from ..engine.model.agenda import Appointment
from ..engine.model.offer import Offer
from ..responses import decision_row, slice_row
from ..text import local_iso, shown_temperature

type Row = dict[str, Any]


def slice_rows(forecast: Forecast) -> list[Row]:
    """Return prices, forecasts and limits by slice."""
    return [
        slice_row(forecast, index) | {"limit_kw": forecast.limit_kw(each)}
        for index, each in enumerate(forecast.slices)
    ]


def device_row(
    hass: HomeAssistant,
    forecast: Forecast,
    agenda: Mapping[str, list[Appointment]],
    key: str,
) -> Row:
    """Return what the engine knows of a device."""
    device, expected = forecast.devices[key], forecast.of(key)
    saving, offer = forecast.saving(expected), device.open_offer
    temperatures, count = expected.temperatures, len(forecast.slices)
    return {
        "mode": str(device.state.limits.mode),
        "status": str(device.status),
        "reason": str(device.explanation),
        "next_start": _time(device.next_start),
        "done_by": _time(expected.done_by),
        "deadline": _time(expected.deadline),
        "at_risk": expected.at_risk,
        "expected_saving": saving and round(saving, 4),
        "windows": [
            {"start": _time(each.start), "end": _time(each.end)}
            for each in forecast.windows(key)
        ],
        "offer": offer and _offer(offer),
        "decisions": [decision_row(each) for each in agenda.get(key, ())],
        "power_kw": [round(each, 3) for each in forecast.power_kw[key]],
        "temperature": temperatures and _temperatures(hass, temperatures, count),
        "charge": expected.charges and _charges(expected.charges),
    }


def _time(instant: datetime | None) -> str | None:
    return local_iso(instant.replace(microsecond=0)) if instant else None


def _offer(offer: Offer) -> Row:
    return {
        "state": str(offer.state),
        "earliest_start": _time(offer.earliest_start),
        "latest_start": _time(offer.latest_start),
        "respond_by": _time(offer.respond_by),
        "min_total_kwh": round(offer.min_total_kwh, 3),
        "max_total_kwh": round(offer.max_total_kwh, 3),
    }


def _temperatures(hass: HomeAssistant, found: Temperatures, count: int) -> Row:
    def shown(celsius: float | None) -> float | None:
        return None if celsius is None else shown_temperature(hass, celsius)

    return {
        "current": shown(found.current),
        "lowest": [shown(found.lowest)] * count,
        "highest": [shown(found.highest)] * count,
        "predicted": found.predicted and [shown(each) for each in found.predicted],
    }


def _charges(found: Charges) -> Row:
    def shown(share: float | None) -> float | None:
        return None if share is None else round(share * 100, 1)

    return {
        "current": shown(found.current),
        "target": shown(found.target),
        "predicted": found.predicted and [shown(each) for each in found.predicted],
    }
