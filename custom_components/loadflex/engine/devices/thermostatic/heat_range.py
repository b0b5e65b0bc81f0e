"""Bounds on a roughly known temperature, and so on when a thermostat will run."""

from array import array
from collections.abc import Sequence
from typing import Final

from . import SetpointThermostatic, Thermostatic
from .band import Band

_FASTER: Final = 2.5
"""The factor by which a temperature's rate may differ from the model's."""
_CREEP: Final = 0.25 / 60
"""Degrees a minute from causes that the model lacks, such as visitors."""
_SHOWER_KWH: Final = 1.75
"""50 litres at 40 °C, which a tank may lose at any time beside its usual draws."""


class HeatRange:
    """The emptiest and the fullest that a device may be at each minute.

    Levels are degrees towards full. A thermostat is taken to switch somewhere between
    its setpoint and a whole swing past it.
    """

    def __init__(
        self,
        device: Thermostatic,
        band: Band,
        temperature: float,
        rates: tuple[Sequence[float], Sequence[float]],
    ) -> None:
        """Take the modelled rise of the level in each minute, when off and when on."""
        self._device, self._band, self._rates = device, band, rates
        self._swing = device.traits.swing
        learner, level = device.learner, self._level(temperature)
        resting, working = (each[-1] for each in rates)
        shower = _SHOWER_KWH * (working - resting) * 60 / learner.working_kw
        # Water lies in layers, so a sensor can fall further than the mean does.
        self._lows = array("d", [level - shower * _FASTER * device.is_tank])
        self._highs = array("d", [level])
        self._on = None if learner.power_kw is None else learner.working

    def step(self, target: float | None, *, sunny: bool) -> bool | None:
        """Advance a minute. Return whether it runs, or None if that is uncertain."""
        band, swing, index = self._band, self._swing, len(self._lows) - 1
        low, high = self._lows[index], self._highs[index]
        least = self._level(band.empty if target is None else target)
        most = self._level(band.full) if sunny else least
        lower, higher = self._lower(index, on=True), self._higher(index, on=False)
        if target is not None and high < least - swing * (self._on is not True):
            self._on, higher = True, self._higher(index, on=True)
        elif low > most + swing * (self._on is not False and target is not None):
            self._on, lower = False, self._lower(index, on=False)
        else:
            # It may cycle, which keeps it near its setpoint unless a tap runs.
            self._on, lower = None, self._lower(index, on=False)
            higher = min(self._higher(index, on=True), max(most + swing - high, 0.0))
            if not self._device.is_tank:
                lower = max(lower, min(least - swing - low, 0.0))
        self._lows.append(low + lower)
        self._highs.append(high + higher)
        return self._on

    def lasts(self, first: int, *, on: bool, topped_up: bool) -> int:
        """Return for how many minutes it is sure to obey, and to stay in its band."""
        band, swing = self._band, self._swing
        low, high = self._lows[first], self._highs[first]
        if on:
            if topped_up:
                high = max(high, self._level(band.usual) + swing)
            room = self._level(band.full) - high
        else:
            room = low - self._level(band.empty)
        # A setpoint switches it at once only if it is over a swing away.
        if room <= swing * (on or isinstance(self._device, SetpointThermostatic)):
            return 0
        count = len(self._rates[0])
        for index in range(first, count):
            room -= self._higher(index, on=on) if on else -self._lower(index, on=on)
            if room <= 0:
                return index - first
        return count - first

    def _level(self, temperature: float) -> float:
        return self._band.beyond(temperature, 0.0)

    def _lower(self, index: int, *, on: bool) -> float:
        # A tank's heat may all go into the cold water below its sensor.
        rate = self._rates[on and not self._device.is_tank][index]
        return min(rate * _FASTER, rate / _FASTER) - _CREEP

    def _higher(self, index: int, *, on: bool) -> float:
        rate = self._rates[on][index]
        if self._device.is_tank:
            rate -= self._rates[False][index]  # every tap may stay closed
        return max(rate * _FASTER, rate / _FASTER) + _CREEP
