"""Finds a grid or battery power sensor that counts the wrong way round."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Final, NamedTuple

from ..model.slices import MINUTE

_SURE: Final = 2
"""The votes that make a verdict. Ten impossible minutes give as many."""
_MOST_VOTES: Final = 3
_IMPOSSIBLE_FOR: Final = 10 * MINUTE
"""Longer than a cloud service lags behind a meter."""
_MARGIN_KW: Final = 0.2
_MARGIN_SHARE: Final = 0.05
_LEAST_STEP_KW: Final = 0.7
_SETTLED_AFTER: Final = MINUTE
_UNRELATED_AFTER: Final = 6 * MINUTE
_STEP_TOLERANCE: Final = 0.3
_LEAST_SHARE: Final = 0.25
"""Of a step, a little less than one phase of three takes."""
_LEAST_CHARGE: Final = 0.04


class Signed(NamedTuple):
    """A sensor, and the sign that makes it positive while the home is supplied."""

    sensor: str
    sign: int


@dataclass(frozen=True, kw_only=True)
class Sample:
    """What is known of a home's power at one moment."""

    at: datetime
    shown_kw: Mapping[str, float]
    """The grid's and the batteries' sensors that are known, as they show it."""
    produced_kw: float | None
    """All that is produced in the home, if that is known."""
    dark: bool
    commands: Mapping[str, object]
    drawn_kw: Mapping[str, float]
    """What LoadFlex wants of each device, and what those with a sensor draw."""
    charges: Mapping[str, float]
    """A battery's state of charge, by its power sensor."""


class SignCheck:
    """Collects votes on each sensor's sign: from physics, switching and charge."""

    def __init__(
        self, grid: list[Signed], batteries: list[Signed], others: list[Signed]
    ) -> None:
        """Take the sensors that add up to the home's supply, and any beside them."""
        self._grid, self._batteries = grid, batteries
        self._all = [*grid, *batteries, *others]
        self._votes = dict.fromkeys((each.sensor for each in self._all), 0)
        """Above zero for a sensor that is positive while it supplies the home."""
        self._last: Sample | None = None
        self._switched: tuple[Sample, datetime] | None = None
        self._suspicion: tuple[dict[str, int], datetime] | None = None
        self._charged_from: dict[str, tuple[float, bool]] = {}
        self.impossible = False
        """Whether more leaves the home than it produces. A sensor may just be late."""

    @property
    def wrong(self) -> set[Signed]:
        """The sensors whose sign is the opposite of the one that they were given."""
        return {x for x in self._all if self._votes[x.sensor] * x.sign <= -_SURE}

    def take(self, sample: Sample) -> None:
        """Weigh a sample."""
        self._weigh_physics(sample)
        self._weigh_switching(sample)
        self._weigh_charges(sample)
        self._last = sample

    def _vote(self, sensor: str, votes: int) -> None:
        total = self._votes[sensor] + votes
        self._votes[sensor] = max(-_MOST_VOTES, min(total, _MOST_VOTES))

    def _weigh_physics(self, sample: Sample) -> None:
        """Vote by the rule that a home cannot use less than nothing."""
        signs = self._only_possible_signs(sample)
        if not signs:
            self._suspicion = None
        elif self._suspicion is None or self._suspicion[0] != signs:
            self._suspicion = signs, sample.at
        elif sample.at - self._suspicion[1] >= _IMPOSSIBLE_FOR:
            self._suspicion = signs, sample.at
            for sensor, sign in signs.items():
                self._vote(sensor, sign * _SURE)

    def _only_possible_signs(self, sample: Sample) -> dict[str, int]:
        """Return the signs that a sample leaves no doubt about."""
        self.impossible = False
        grid_kw = _supplied_kw(self._grid, sample)
        battery_kw = _supplied_kw(self._batteries, sample)
        produced_kw = sample.produced_kw
        if not self._grid or grid_kw is None or battery_kw is None:
            return {}
        if produced_kw is None:
            return {}
        margin_kw = _MARGIN_KW + _MARGIN_SHARE * (abs(grid_kw) + abs(battery_kw))

        def possible(grid_way: int, battery_way: int) -> bool:
            supplied_kw = grid_way * grid_kw + battery_way * battery_kw
            return supplied_kw + produced_kw >= -margin_kw

        def turned(sensors: list[Signed], way: int) -> dict[str, int]:
            return {each.sensor: way * each.sign for each in sensors}

        if possible(1, 1):
            proven = not (possible(-1, 1) or possible(-1, -1))
            return turned(self._grid, 1) if proven else {}
        proven = all(self._votes[x.sensor] * x.sign >= _SURE for x in self._grid)
        if proven and not sample.dark and battery_kw > -_MARGIN_KW:
            return {}  # there are panels that no sensor measures
        self.impossible = True
        if produced_kw > _MARGIN_KW or possible(-1, 1) == possible(1, -1):
            return {}
        return turned(self._grid if possible(-1, 1) else self._batteries, -1)

    def _weigh_switching(self, sample: Sample) -> None:
        """Vote by the rule that what a device draws more must be supplied."""
        if self._last and sample.commands != self._last.commands:
            self._switched = self._last, sample.at
        elif self._switched and sample.at - self._switched[1] >= _SETTLED_AFTER:
            before, at = self._switched
            if sample.at - at > _UNRELATED_AFTER or self._weigh_step(before, sample):
                self._switched = None

    def _weigh_step(self, before: Sample, after: Sample) -> bool:
        """Vote, if the sensors have moved as far as the devices. Return whether so."""
        switched = [k for k, x in after.commands.items() if x != before.commands[k]]
        if not all(x in before.drawn_kw and x in after.drawn_kw for x in switched):
            return False
        step_kw = sum(after.drawn_kw[x] - before.drawn_kw[x] for x in switched)
        known = before.shown_kw.keys() & after.shown_kw.keys()
        if abs(step_kw) < _LEAST_STEP_KW or known != self._votes.keys():
            return False
        shares = {x: (after.shown_kw[x] - before.shown_kw[x]) / step_kw for x in known}
        moved = sum(abs(shares[x.sensor]) for x in (*self._grid, *self._batteries))
        if abs(moved - 1) > _STEP_TOLERANCE:
            return False
        for sensor, share in shares.items():
            if abs(share) >= _LEAST_SHARE:
                self._vote(sensor, 1 if share > 0 else -1)
        return True

    def _weigh_charges(self, sample: Sample) -> None:
        """Vote by the rule that a battery which fills supplies nothing."""
        earlier, self._charged_from = self._charged_from, {}
        for sensor, charge in sample.charges.items():
            shown_kw = sample.shown_kw.get(sensor, 0.0)
            if abs(shown_kw) < _MARGIN_KW:
                continue
            positive = shown_kw > 0
            first, was_positive = earlier.get(sensor, (charge, positive))
            if was_positive != positive:
                first = charge
            elif abs(charge - first) >= _LEAST_CHARGE:
                self._vote(sensor, 1 if (charge < first) == positive else -1)
                first = charge
            self._charged_from[sensor] = first, positive


def _supplied_kw(sensors: list[Signed], sample: Sample) -> float | None:
    if any(each.sensor not in sample.shown_kw for each in sensors):
        return None
    return sum(each.sign * sample.shown_kw[each.sensor] for each in sensors)
