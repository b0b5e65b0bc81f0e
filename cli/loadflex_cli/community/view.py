"""Shows a community's status and its bids to the operator."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, tzinfo
from itertools import dropwhile
from operator import not_
from statistics import fmean
from typing import Final

from custom_components.loadflex.engine.community.messages import (
    Activation,
    Outcome,
    Target,
)
from custom_components.loadflex.engine.model.slices import (
    HOUR,
    MINUTE,
    SLICE,
    slice_start,
)

from .names import in_order
from .snapshot import Snapshot

_HOURS_BACK: Final = 6
_HOURS_AHEAD: Final = 12
_STARTS: Final = 4
_DURATIONS: Final = 4
_NAMES: Final = 10
_BAR: Final = 30
_PER_HOUR: Final = HOUR // SLICE


def status_text(name: str, shot: Snapshot, homes: set[str], zone: tzinfo | None) -> str:
    """Return members, load, matrix and activations on about one screen."""
    parts = (
        _summary(name, shot, homes, zone),
        _load(shot, zone),
        _matrix(shot, zone),
        (
            outcome_text(key, each, shot.outcomes[key], zone)
            for key, each in sorted(shot.activations.items(), key=lambda x: x[1].start)
            if key in shot.outcomes
        ),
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


def outcome_text(
    name: str, activation: Activation, outcome: Outcome, zone: tzinfo | None
) -> str:
    """Return how an activation stands, in one line."""
    homes = "1 home" if outcome.members == 1 else f"{outcome.members} homes"
    figures = (
        (outcome.pending_kw, "kW awaits replies"),
        (outcome.lacking_kw, "kW is lacking"),
        (outcome.delivered_kwh, "kWh delivered"),
    )
    more = "".join(f", {value:.1f} {words}" for value, words in figures if value)
    start, end = activation.start.astimezone(zone), _clock(activation.end, zone)
    return (
        f"{name}, {start:%a %H:%M} to {end}: "
        f"{outcome.promised_kw:.1f} kW promised by {homes}{more}"
    )


def _summary(
    name: str, shot: Snapshot, homes: set[str], zone: tzinfo | None
) -> Iterator[str]:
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
        yield f"Offline  {_listed(offline)}"
    if absent := homes.difference(each.name for each in members):
        yield f"To join  {_listed(absent)}"
    if shot.prices_until:
        yield f"Prices   until {shot.prices_until.astimezone(zone):%a %H:%M}"
    else:
        yield "Prices   none for now, so settlement waits"
    if shot.import_limit_kw is not None:
        yield f"Limit    {shot.import_limit_kw:g} kW"


def _listed(names: Iterable[str]) -> str:
    ordered = in_order(names)
    more = f" and {len(ordered) - _NAMES} more" if len(ordered) > _NAMES else ""
    return f"{', '.join(ordered[:_NAMES])}{more}"


def _in_hour(
    hour: datetime, start: datetime, power_kw: Sequence[float | None]
) -> list[float]:
    first = (hour - start) // SLICE
    within = power_kw[max(first, 0) : max(first + _PER_HOUR, 0)]
    return [each for each in within if each is not None]


def _load(shot: Snapshot, zone: tzinfo | None) -> Iterator[str]:
    now = slice_start(shot.time)
    this_hour = now - now.astimezone(zone).minute * MINUTE
    # Before the first plan, the zeros stand for nothing.
    planned_kw = list(dropwhile(not_, shot.planned_kw))
    plan_start = shot.start + (len(shot.planned_kw) - len(planned_kw)) * SLICE
    target = shot.target or Target(now, ())
    hours = {}
    for offset in range(-_HOURS_BACK, _HOURS_AHEAD + 1):
        hour = this_hour + offset * HOUR
        planned = _in_hour(hour, plan_start, planned_kw)
        measured = _in_hour(hour, shot.start, shot.measured_kw)
        if any(planned) or measured:
            hours[hour] = planned if any(planned) else [], measured
    if not hours:
        return
    means = [_mean(planned) or 0.0 for planned, _ in hours.values()]
    limit = shot.import_limit_kw
    wanted = {x: _mean(_in_hour(x, target.start, target.power_kw)) for x in hours}
    has_target = any(each is not None for each in wanted.values())
    rows, marks = [], []
    for hour, (planned, measured) in hours.items():
        peak = max(planned, default=None)
        figures = [wanted[hour]] * has_target + [_mean(planned), peak, _mean(measured)]
        label = "now" if hour == this_hour else f"{hour.astimezone(zone):%a}"
        rows.append((f"{label} {hour.astimezone(zone):%H:%M}", *map(_kw, figures)))
        over = limit is not None and round(max([*planned, *measured]), 1) > limit
        marks.append(" over the limit" if over else "")
    titles = ["Target"] * has_target + ["Planned", "Peak", "Measured"]
    header, *lines = _table(("Load, kW", *titles), rows)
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
