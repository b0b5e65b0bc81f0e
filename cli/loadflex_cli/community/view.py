"""Shows a community's status and its bids to the operator."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, tzinfo
from statistics import fmean
from typing import Final

from custom_components.loadflex.engine.community.messages import Outcome
from custom_components.loadflex.engine.grid import HOUR, MINUTE, SLICE, slice_start

from .snapshot import Snapshot

_HOURS_BACK: Final = 6
_HOURS_AHEAD: Final = 12
_STARTS: Final = 4
_DURATIONS: Final = 4
_NAMES: Final = 10
_BAR: Final = 30
_PER_HOUR: Final = HOUR // SLICE


def status_text(name: str, shot: Snapshot, zone: tzinfo | None) -> str:
    """Return members, load, matrix and activations on about one screen."""
    parts = (
        _summary(name, shot, zone),
        _load(shot, zone),
        _matrix(shot, zone),
        (outcome_text(*each) for each in shot.activations.items()),
    )
    return "\n\n".join(filter(None, map("\n".join, parts))) + "\n"


def bids_text(shot: Snapshot, zone: tzinfo | None) -> str:
    """Return a row for each hour that the homes' matrices tell of."""
    if not shot.bids:
        return "No home has told of its flexibility for a whole hour.\n"
    rows = [
        (
            f"{each.start.astimezone(zone):%a %H:%M}",
            _kw(each.baseline_kw),
            _kw(each.up_kw or None),
            _kw(each.down_kw or None),
        )
        for each in shot.bids
    ]
    lines = _table(("Hour", "Baseline kW", "Up kW", "Down kW"), rows)
    note = f"Up sheds load and down adds it. The least bid is {shot.min_bid_kw:g} kW."
    return "\n".join([*lines, "", note, ""])


def outcome_text(name: str, outcome: Outcome) -> str:
    """Return how an activation stands, in one line."""
    homes = "1 home" if outcome.members == 1 else f"{outcome.members} homes"
    figures = (
        (outcome.pending_kw, "kW awaits replies"),
        (outcome.lacking_kw, "kW is lacking"),
        (outcome.delivered_kwh, "kWh delivered"),
    )
    more = "".join(f", {value:.1f} {words}" for value, words in figures if value)
    return f"{name}: {outcome.promised_kw:.1f} kW promised by {homes}{more}"


def _summary(name: str, shot: Snapshot, zone: tzinfo | None) -> Iterator[str]:
    members = shot.members
    offline = [each.name for each in members if not each.online]
    yield f"{name}, {shot.time.astimezone(zone):%a %Y-%m-%d %H:%M %Z}"
    yield ""
    yield (
        f"Members  {len(members) - len(offline)} of {len(members)} online; "
        f"{sum(each.offers for each in members)} open offers; "
        f"{sum(each.steered for each in members)} steered by cost profile"
    )
    if offline:
        more = f" and {len(offline) - _NAMES} more" if len(offline) > _NAMES else ""
        yield f"Offline  {', '.join(offline[:_NAMES])}{more}"
    if shot.prices_until:
        yield f"Prices   until {shot.prices_until.astimezone(zone):%a %H:%M}"
    else:
        yield "Prices   none for now, so settlement waits"
    if shot.import_limit_kw is not None:
        yield f"Limit    {shot.import_limit_kw:g} kW"


def _load(shot: Snapshot, zone: tzinfo | None) -> Iterator[str]:
    now = slice_start(shot.time)
    this_hour = now - now.astimezone(zone).minute * MINUTE
    hours = {}
    for offset in range(-_HOURS_BACK, _HOURS_AHEAD + 1):
        hour = this_hour + offset * HOUR
        first = (hour - shot.start) // SLICE
        planned, measured = (
            [each for each in kw[max(first, 0) :][:_PER_HOUR] if each is not None]
            for kw in (shot.planned_kw, shot.measured_kw)
        )
        if any(planned) or measured:
            hours[hour] = planned if any(planned) else [], measured
    if not hours:
        return
    means = [_mean(planned) or 0.0 for planned, _ in hours.values()]
    limit = shot.import_limit_kw
    rows, marks = [], []
    for hour, (planned, measured) in hours.items():
        peak = max(planned, default=None)
        figures = _mean(planned), peak, _mean(measured)
        label = "now" if hour == this_hour else f"{hour.astimezone(zone):%a}"
        rows.append((f"{label} {hour.astimezone(zone):%H:%M}", *map(_kw, figures)))
        over = limit is not None and round(max([*planned, *measured]), 1) > limit
        marks.append(" over the limit" if over else "")
    header, *lines = _table(("Load, kW", "Planned", "Peak", "Measured"), rows)
    yield header
    for line, bar, mark in zip(lines, _bars(means), marks, strict=True):
        yield f"{line}  {bar}{mark}".rstrip()


def _bars(values: Sequence[float]) -> Iterator[str]:
    """Yield a bar for each value. Export reaches to the left of a common zero."""
    low, high = min(0.0, *values), max(0.0, *values)
    scale = _BAR / (high - low or 1)
    zero = round(-low * scale)
    for value in values:
        length = round(abs(value) * scale)
        yield " " * zero + "█" * length if value >= 0 else ("░" * length).rjust(zero)


def _matrix(shot: Snapshot, zone: tzinfo | None) -> Iterable[str]:
    matrix = shot.matrix
    rows = [
        (
            f"from {_clock(matrix.start + index * SLICE, zone)}",
            *(
                f"{_kw(shed)} / {_kw(add)}"
                for shed, add in zip(up[:_DURATIONS], down, strict=False)
            ),
        )
        for index, (up, down) in enumerate(
            zip(matrix.up[:_STARTS], matrix.down, strict=False)
        )
    ]
    if not rows:
        return ()
    minutes = (f"{count * SLICE // MINUTE} min" for count in range(1, len(rows[0])))
    return _table(("Firm up / down, kW", *minutes), rows)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """Return lines of equal length, with all but the first column to the right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return [
        "  ".join(
            [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:], strict=True)]
        )
        for row in (header, *rows)
    ]


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None


def _kw(value: float | None) -> str:
    return "-" if value is None else f"{value:z.1f}"


def _clock(instant: datetime, zone: tzinfo | None) -> str:
    return f"{instant.astimezone(zone):%H:%M}"
