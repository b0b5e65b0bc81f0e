"""A price sensor in the shape of the custom Nord Pool integration's."""

from datetime import UTC

from .house import SLICE, ZONE


def rows(start, prices, step=SLICE):
    start = start.astimezone(UTC)
    return [
        {
            "start": (start + index * step).astimezone(ZONE),
            "end": (start + (index + 1) * step).astimezone(ZONE),
            "value": price,
        }
        for index, price in enumerate(prices)
    ]


def publish(house, today, tomorrow=(), unit="EUR/kWh"):
    house.hass.states.async_set(
        "sensor.prices",
        "0.3",
        {
            "raw_today": today,
            "raw_tomorrow": list(tomorrow),
            "unit_of_measurement": unit,
        },
    )
