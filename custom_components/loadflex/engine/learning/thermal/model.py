"""A thermal model that learns as slices come in, and knows how good it is."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from math import isfinite
from typing import Final

import numpy as np

from ...model.slices import EPOCH, SLICE
from .dynamics import Dynamics, discretise
from .fit import fit
from .history import (
    KEPT,
    PER_DAY,
    PER_HOUR,
    History,
    ThermalSample,
    extended,
    pack,
    slice_number,
    unpack,
)
from .memory import ModelState, ThermalMemory
from .prior import INDOORS, ThermalPrior, belief_of
from .rates import Floats, Rates
from .trust import JUDGED, judge, rms, score
from .windows import LENGTH

_FEWEST_SHOWN: Final = 12
"""An error of fewer scores says little."""


class ThermalModel:
    """Predicts a temperature from the duty and the weather. It changes its memory."""

    def __init__(
        self, prior: ThermalPrior, memory: ThermalMemory, zone: tzinfo
    ) -> None:
        self._belief = belief_of(prior)
        self._memory = memory
        self._zone = zone
        if memory.kind != prior.kind:
            memory.kind = prior.kind
            self._forget()

    @property
    def state(self) -> ModelState:
        """Return how far the model has come."""
        return self._memory.state

    @property
    def trusted(self) -> bool:
        """Return whether the model may be used to preheat and coast."""
        return self.state is ModelState.TRUSTED

    @property
    def error(self) -> float | None:
        """Return the RMS error six hours ahead on unseen data, in °C."""
        return _shown([each.model for each in self._memory.scores])

    @property
    def no_change_error(self) -> float | None:
        """Return the same for assuming that the temperature stays as it is."""
        return _shown([each.no_change for each in self._memory.scores])

    def add(self, sample: ThermalSample) -> None:
        """Learn from a slice. One that is past or has a faulty reading is left out."""
        memory = self._memory
        number = slice_number(sample.start)
        if (row := pack(sample, self._zone)) is None:
            return
        if number < memory.end - KEPT:
            # The clock was far ahead. Waiting for it to get there could take years.
            self._forget()
        if number < memory.end:
            return
        memory.slices = extended(memory.slices, number - memory.end, row)
        new_hour = (number + 1) // PER_HOUR > memory.end // PER_HOUR
        memory.end = number + 1
        if new_hour and (history := unpack(memory.slices, memory.end)):
            self._review(history)

    def dynamics(
        self,
        edges: Sequence[datetime],
        outdoor: Sequence[float] | None,
        sun: Sequence[float] | None,
        neighbours: float | None,
    ) -> Dynamics:
        """Return the steps between edges that begin about now.

        The forecasts have a value for each interval. Where they have none, the value
        of the same time on the last day stands in.
        """
        rates, assumed = self._rates, self._belief.outdoor
        history = unpack(self._memory.slices, self._memory.end)
        end = self._memory.end
        surroundings = _last_day(history.outdoor if history else None, end, assumed)
        sunshine = _last_day(history.sun if history else None, end, 0.0)
        if assumed is None:
            outdoor, surroundings = None, [INDOORS] * PER_DAY
        steady = rates.base
        if history:
            if neighbours is None or not isfinite(neighbours):
                known = history.neighbours
                neighbours = float((history.mass if known is None else known)[-1])
            steady += rates.mass * float(history.mass[-1])
            steady += rates.neighbours * neighbours

        def push(index: int, number: int) -> float:
            total = (
                steady
                + rates.loss * _given(outdoor, index, surroundings[number % PER_DAY])
                + rates.sun * _given(sun, index, sunshine[number % PER_DAY])
            )
            if rates.draws:
                total -= rates.draws[
                    (EPOCH + number * SLICE).astimezone(self._zone).hour
                ]
            return total

        return discretise(rates, edges, push)

    @property
    def _rates(self) -> Rates:
        fits = self._memory.fits
        return fits[-1].rates if fits else self._belief.likely

    def _review(self, history: History) -> None:
        """Score the last hours, refit if it is time, and judge."""
        memory = self._memory
        memory.scores = [x for x in memory.scores if x.end > memory.end - JUDGED]
        if latest := score(history, self._belief, memory.fits):
            memory.scores.append(latest)
        due = not memory.fits or memory.end - memory.fits[-1].until >= LENGTH
        if due and (fitted := fit(history, self._belief, self._rates)):
            # The one before stays, to be scored on hours that it has not seen.
            memory.fits = [*memory.fits[-1:], fitted]
        if memory.fits:
            memory.state = judge(
                memory.state, memory.scores, memory.fits[-1], self._belief.tolerance
            )

    def _forget(self) -> None:
        vars(self._memory).update(vars(ThermalMemory(kind=self._memory.kind)))


def _shown(misses: Sequence[float]) -> float | None:
    return rms(misses) if len(misses) >= _FEWEST_SHOWN else None


def _given(forecast: Sequence[float] | None, index: int, otherwise: float) -> float:
    if forecast is not None and index < len(forecast) and isfinite(forecast[index]):
        return forecast[index]
    return otherwise


def _last_day(column: Floats | None, end: int, otherwise: float | None) -> list[float]:
    """Return the last value for each slice of the UTC day."""
    if column is None:
        return [otherwise or 0.0] * PER_DAY
    last = column[-PER_DAY:]
    day = np.full(PER_DAY, last.mean())
    day[np.arange(end - len(last), end) % PER_DAY] = last
    return [float(each) for each in day]
