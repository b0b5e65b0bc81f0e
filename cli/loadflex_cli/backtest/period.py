"""Which days are replayed, and whether the files cover them."""

from collections.abc import Mapping
from datetime import date, time, timedelta, tzinfo
import os
from pathlib import Path
from typing import Final
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from custom_components.loadflex.engine.model.daily import local_instant
from custom_components.loadflex.engine.model.series import Series
from custom_components.loadflex.engine.model.slices import DAY

from ..errors import CommandError
from .scenario import Scenario

_YEAR: Final = 365 * DAY
_YEARS: Final = range(1990, 2200)


def local_zone() -> ZoneInfo:
    """Return this computer's zone, with its clock changes."""
    try:
        if name := os.environ.get("TZ", "").removeprefix(":"):
            return ZoneInfo(name)
        with Path("/etc/localtime").open("rb") as file:
            return ZoneInfo.from_file(file)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise CommandError(
            "this computer names no time zone; pass --time-zone, like Europe/Berlin"
        ) from error


def period_of(
    files: Mapping[str, Series], first: date | None, last: date | None, zone: tzinfo
) -> tuple[date, date]:
    """Return the first and the last day: by default the last year that all cover."""
    if first and last and last < first:
        raise CommandError(f"--to {last} is before --from {first}")
    spans = {name: _whole_days(name, series, zone) for name, series in files.items()}
    for name, (since, until) in spans.items():
        for option, day in (("--from", first), ("--to", last)):
            if day and not since <= day <= until:
                raise CommandError(
                    f"{name}: {option} {day} is outside its days, {since} to {until}"
                )
    earliest = max(since for since, _ in spans.values())
    last = last or min(until for _, until in spans.values())
    if last < earliest:
        covered = "; ".join(f"{name}: {a} to {b}" for name, (a, b) in spans.items())
        raise CommandError(f"the files have no day in common ({covered})")
    return first or max(earliest, last - _YEAR + DAY), last


def require_prices(name: str, scenario: Scenario) -> None:
    """Refuse a period in which a price is missing."""
    reached = scenario.start
    for each in scenario.prices.between(scenario.start, scenario.end):
        if each.start > reached:
            break
        reached = each.end
    if reached < scenario.end:
        raise CommandError(
            f"{name}: there is no price for "
            f"{reached.astimezone(scenario.zone):%Y-%m-%d %H:%M %Z}; "
            "add it, or choose other days with --from and --to"
        )


def missing_time(measured: Series, scenario: Scenario) -> timedelta:
    """Return for how much of the period nothing was measured."""
    parts = measured.between(scenario.start, scenario.end)
    known = sum((each.end - each.start for each in parts), timedelta())
    return scenario.end - scenario.start - known


def _whole_days(name: str, series: Series, zone: tzinfo) -> tuple[date, date]:
    start, end = series.intervals[0].start, series.intervals[-1].end
    if start.year not in _YEARS or end.year not in _YEARS:
        raise CommandError(
            f"{name}: its times run from the year {start.year} to {end.year}; "
            "write them like 2026-03-14 18:30:00"
        )
    first, last = start.astimezone(zone).date(), end.astimezone(zone).date() - DAY
    if start > local_instant(first, time.min, zone):
        first += DAY
    if last < first:
        raise CommandError(
            f"{name}: it covers no whole day from midnight to midnight; "
            "give more, or pass the right --time-zone"
        )
    return first, last
