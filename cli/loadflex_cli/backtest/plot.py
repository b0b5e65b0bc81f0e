"""Draws a comparison as one self-contained SVG."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import ceil
from typing import Final

from custom_components.loadflex.engine.model.slices import DAY, SLICE

from ..chart import Panel, chart
from .outcome import Comparison, Control
from .report import TITLES, heading
from .scenario import Scenario

_MOST_DATES: Final = 7
_SLICES_A_DAY: Final = DAY // SLICE
_PRICE_COLOUR: Final = "#009e73"
_COLOURS: Final = {
    Control.WITHOUT: "#777777",
    Control.WITH: "#0072b2",
    Control.FORESIGHT: "#e69f00",
}


def as_svg(scenario: Scenario, comparison: Comparison) -> str:
    """Return the saving as it grew, over the mean day's power and price."""
    outcomes, days = comparison.outcomes, scenario.days
    without = outcomes[Control.WITHOUT].daily_cost
    savings = {
        _COLOURS[control]: list(
            accumulate(
                (
                    a - b
                    for a, b in zip(without, outcomes[control].daily_cost, strict=True)
                ),
                initial=0.0,
            )
        )
        for control in (Control.FORESIGHT, Control.WITH)
    }
    every = ceil(len(days) / _MOST_DATES)
    dates = {at / len(days): str(days[at]) for at in range(0, len(days), every)}
    starts = [scenario.start + x * SLICE for x in range(scenario.index(scenario.end))]
    clocks = [start.astimezone(scenario.zone) for start in starts]
    slots = [(each.hour * 60 + each.minute) // 15 for each in clocks]
    powers = {
        _COLOURS[control]: _mean_day(
            slots,
            list(map(sum, zip(*outcomes[control].power_kw.values(), strict=True))),
        )
        for control in (Control.WITHOUT, Control.FORESIGHT, Control.WITH)
    }
    prices = {_PRICE_COLOUR: _mean_day(slots, scenario.billed_prices)}
    hours = {hour / 24: f"{hour:02}:00" for hour in range(0, 25, 3)}
    panels = (
        Panel("Saving so far", 110, 200, savings, dates),
        Panel("Managed devices on the mean day, kW", 375, 170, powers, hours),
        Panel("Price of a kWh on the mean day", 605, 80, prices, hours),
    )
    return chart(heading(scenario), dict(_legend(comparison)), panels)


def _mean_day(slots: Sequence[int], values: Sequence[float]) -> list[float]:
    """Return the mean at each time of day, and midnight's again at the end."""
    sums, counts = [0.0] * _SLICES_A_DAY, [0] * _SLICES_A_DAY
    for slot, value in zip(slots, values, strict=True):
        sums[slot] += value
        counts[slot] += 1
    means = [total / max(count, 1) for total, count in zip(sums, counts, strict=True)]
    return [*means, means[0]]


def _legend(comparison: Comparison) -> Iterator[tuple[str, str]]:
    for control in Control:
        text = TITLES[control]
        if control is not Control.WITHOUT:
            text += f": saves {comparison.saving(control):z.2f}"
        yield _COLOURS[control], text
