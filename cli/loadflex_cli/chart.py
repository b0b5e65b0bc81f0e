"""Draws panels of lines as one self-contained SVG."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import ceil, floor, log10
from typing import Final, NamedTuple

_WIDTH: Final = 900
_HEIGHT: Final = 720
_LEFT: Final = 64
_RIGHT: Final = 864
_MOST_TICKS: Final = 5


class Panel(NamedTuple):
    """Lines over one scale."""

    title: str
    top: int
    height: int
    lines: Mapping[str, Sequence[float]]
    """By colour. Each runs the whole width."""
    labels: Mapping[float, str]
    """By the share of the width."""


def chart(heading: str, legend: Mapping[str, str], panels: Iterable[Panel]) -> str:
    """Return the picture. The legend gives a text for each colour."""
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
            f'width="{_WIDTH}" height="{_HEIGHT}" role="img" '
            'font-family="sans-serif" font-size="13" fill="#222">'
        ),
        f"<title>{heading}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<text x="{_LEFT}" y="34" font-size="19">{heading}</text>',
        *_legend(legend),
        *(part for panel in panels for part in _drawn(panel)),
        "</svg>\n",
    ]
    return "\n".join(parts)


def _legend(legend: Mapping[str, str]) -> Iterator[str]:
    for place, (colour, text) in enumerate(legend.items()):
        x = _LEFT + 250 * place
        yield f'<rect x="{x}" y="56" width="18" height="4" fill="{colour}"/>'
        yield f'<text x="{x + 24}" y="63">{text}</text>'


def _drawn(panel: Panel) -> Iterator[str]:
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
