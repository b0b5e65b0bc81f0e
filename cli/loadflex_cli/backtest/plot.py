"""Draws a comparison as one self-contained SVG."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from math import ceil, floor, log10
from typing import Final, NamedTuple

from custom_components.loadflex.engine.grid import DAY, SLICE

from .outcome import Comparison, Control
from .report import TITLES, heading
from .scenario import Scenario

_WIDTH: Final = 900
_HEIGHT: Final = 720
_LEFT: Final = 64
_RIGHT: Final = 864
_MOST_TICKS: Final = 5
_MOST_DATES: Final = 7
_SLICES_A_DAY: Final = DAY // SLICE
_PRICE_COLOUR: Final = "#009e73"
_COLOURS: Final = {
    Control.WITHOUT: "#777777",
    Control.WITH: "#0072b2",
    Control.FORESIGHT: "#e69f00",
}


class _Panel(NamedTuple):
    title: str
    top: int
    height: int
    lines: Mapping[str, Sequence[float]]
    """By colour. Each runs the whole width."""
    labels: Mapping[float, str]
    """By the share of the width."""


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
        _Panel("Saving so far", 110, 200, savings, dates),
        _Panel("Managed devices on the mean day, kW", 375, 170, powers, hours),
        _Panel("Price of a kWh on the mean day", 605, 80, prices, hours),
    )
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
            f'width="{_WIDTH}" height="{_HEIGHT}" role="img" '
            'font-family="sans-serif" font-size="13" fill="#222">'
        ),
        f"<title>{heading(scenario)}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<text x="{_LEFT}" y="34" font-size="19">{heading(scenario)}</text>',
        *_legend(comparison),
        *(part for panel in panels for part in _drawn(panel)),
        "</svg>\n",
    ]
    return "\n".join(parts)


def _mean_day(slots: Sequence[int], values: Sequence[float]) -> list[float]:
    """Return the mean at each time of day, and midnight's again at the end."""
    sums, counts = [0.0] * _SLICES_A_DAY, [0] * _SLICES_A_DAY
    for slot, value in zip(slots, values, strict=True):
        sums[slot] += value
        counts[slot] += 1
    means = [total / max(count, 1) for total, count in zip(sums, counts, strict=True)]
    return [*means, means[0]]


def _legend(comparison: Comparison) -> Iterator[str]:
    for place, control in enumerate(Control):
        x, text = _LEFT + 250 * place, TITLES[control]
        if control is not Control.WITHOUT:
            text += f": saves {comparison.saving(control):z.2f}"
        yield f'<rect x="{x}" y="56" width="18" height="4" fill="{_COLOURS[control]}"/>'
        yield f'<text x="{x + 24}" y="63">{text}</text>'


def _drawn(panel: _Panel) -> Iterator[str]:
    ticks = _ticks([value for line in panel.lines.values() for value in line])
    bottom = panel.top + panel.height

    def x(share: float) -> float:
        return round(_LEFT + share * (_RIGHT - _LEFT), 1)

    def y(value: float) -> float:
        share = (value - ticks[0]) / (ticks[-1] - ticks[0])
        return round(bottom - share * panel.height, 1)

    yield _text(_LEFT, panel.top - 12, panel.title, 'font-weight="bold"')
    for tick in ticks:
        colour = "#ddd" if tick else "#888"
        yield f'<path d="M{_LEFT} {y(tick)}H{_RIGHT}" stroke="{colour}"/>'
        yield _text(_LEFT - 8, y(tick) + 4, f"{tick:zg}", 'text-anchor="end"')
    for share, label in panel.labels.items():
        yield f'<path d="M{x(share)} {bottom}v5" stroke="#888"/>'
        yield _text(x(share), bottom + 20, label, 'text-anchor="middle"')
    for colour, line in panel.lines.items():
        last = len(line) - 1
        points = " ".join(f"{x(at / last)},{y(each)}" for at, each in enumerate(line))
        yield (
            f'<polyline points="{points}" fill="none" stroke="{colour}" '
            'stroke-width="2" stroke-linejoin="round"/>'
        )


def _text(x: float, y: float, text: str, style: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" {style}>{text}</text>'


def _ticks(values: Sequence[float]) -> list[float]:
    """Return round numbers that span some values."""
    low, high = min(values), max(values)
    rough = max(high - low, 0.01) / (_MOST_TICKS - 1)
    unit = 10.0 ** floor(log10(rough))
    step = next(each * unit for each in (1, 2, 5, 10) if each * unit >= rough)
    first = floor(low / step)
    return [each * step for each in range(first, max(ceil(high / step), first + 1) + 1)]
