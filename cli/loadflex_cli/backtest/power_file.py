"""Reads a home's measured load or solar power."""

from datetime import timedelta
from itertools import pairwise
import re
from typing import Final

from custom_components.loadflex.engine.model.series import Interval, Series
from custom_components.loadflex.engine.model.slices import HOUR

from ..errors import CommandError
from ..files.power import Selection, read_power
from ..files.times import Spelling, Warn

_LONGEST_HELD: Final = 3 * HOUR
# The reader's advice names options which, in a backtest, belong to the price file.
_ADVICE: Final = (
    (r"pass --(?:time-)?column with one of", "keep only one of"),
    (r"pass --entity with one of", "export only one of"),
    (r"pass --unit kW or --unit W", "write kW or W in the header"),
    (r"pass the right --unit", "write the right unit in the header"),
)


def read_measured(path: str, spelling: Spelling, warn: Warn) -> Series:
    """Return the kW. A reading holds until the next, but not through a hole."""
    try:
        history = read_power(path, Selection(), spelling, lambda x: warn(_reworded(x)))
    except CommandError as error:
        raise CommandError(_reworded(str(error))) from error
    readings = list(history)
    gaps = [after[0] - before[0] for before, after in pairwise(readings)]
    intervals = []
    for (start, power_kw), gap in zip(readings, [*gaps, *gaps[-1:]], strict=False):
        if power_kw is not None and gap > timedelta():
            held = gap if gap <= _LONGEST_HELD or not power_kw else HOUR
            intervals.append(Interval(start, start + held, power_kw))
    if not intervals:
        raise CommandError("there is only one reading; give at least a whole day")
    return Series(tuple(intervals))


def _reworded(message: str) -> str:
    for theirs, ours in _ADVICE:
        message = re.sub(theirs, ours, message)
    return message
