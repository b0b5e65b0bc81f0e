"""Turns readings into slices, and learns from each: live, or from the recorder."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Final

from ...learning.thermal import ThermalModel, ThermalSample, ThermostaticType
from ...learning.thermal.dynamics import Dynamics
from ...learning.thermal.prior import belief_of
from ...model.slices import HOUR, SLICE, SLICE_HOURS, next_boundary, slice_start
from ...planning.outlook import Outlook
from .band import Band
from .limits import Hardware
from .savings import HeatCapacity, SteeredSlice
from .state import Learned

_IDLE_SHARE: Final = 0.1
_WHOLE_HOURS: Final = SLICE_HOURS * 0.95
_SHORTEST_WORK_HOURS: Final = 0.05


@dataclass(kw_only=True, slots=True)
class Readings:
    """What is known at a moment."""

    temperature: float | None = None
    temperature_until: datetime | None = None
    power_kw: float | None = None
    working: bool | None = None
    """Whether it heats or cools, where something other than its power says so."""
    outdoor: float | None = None
    sun: float = 0.0
    neighbours: float | None = None

    def temperature_at(self, now: datetime) -> float | None:
        """Return the temperature, unless it has expired."""
        until = self.temperature_until
        return self.temperature if until and now < until else None


@dataclass(kw_only=True, slots=True)
class Tally:
    """What has been counted of a slice."""

    start: datetime
    temperature: float | None
    known_hours: float = 0.0
    energy_kwh: float = 0.0
    work_hours: float = 0.0
    work_kwh: float = 0.0
    held_back_hours: float = 0.0
    steered: bool = False


class Learner:
    """Knows a device's usual power, and feeds its thermal model."""

    def __init__(self, hardware: Hardware, learned: Learned, zone: tzinfo) -> None:
        self.learned = learned
        self.model = ThermalModel(hardware.prior, learned.thermal, zone)
        self.readings = Readings()
        self._hardware = hardware
        self._traits = hardware.traits
        self._zone = zone
        self._tally: Tally | None = None
        self._replayed_until: datetime | None = None

    @property
    def working_kw(self) -> float:
        """What it draws while it heats or cools."""
        known = self.learned.working_kw or self._hardware.prior.power_kw
        return known or self._traits.power_kw

    @property
    def power_kw(self) -> float | None:
        """What it draws now, as far as anything tells."""
        readings = self.readings
        if self._hardware.has_meter:
            return None if readings.power_kw is None else max(readings.power_kw, 0.0)
        return None if readings.working is None else self.working_kw * readings.working

    @property
    def working(self) -> bool:
        """Whether it is known to be heating or cooling."""
        return (self.power_kw or 0.0) > _IDLE_SHARE * self.working_kw

    def usual_kw(self, instant: datetime) -> float:
        """Return its mean power at a time of day, when it is left alone."""
        learned = self.learned
        hourly = learned.hourly_kw[instant.astimezone(self._zone).hour]
        for known in (hourly, learned.mean_kw):
            if known is not None:
                return known
        if self.working:
            return self.power_kw or 0.0
        return self.working_kw * self._traits.usual_duty

    def dynamics(self, outlook: Outlook) -> Dynamics:
        """Return how its temperature moves in the coming slices."""
        readings, outdoor = self.readings, outlook.outdoor
        if outdoor is None and readings.outdoor is not None:
            outdoor = [readings.outdoor] * len(outlook)
        return self.model.dynamics(
            outlook.edges, outdoor, outlook.sun, readings.neighbours
        )

    def tally_of(self, start: datetime) -> Tally | None:
        """Return what has been counted of a slice, if it is the present one."""
        return self._tally if self._tally and self._tally.start == start else None

    def replay_until(self, instant: datetime) -> None:
        """Let recorded time pass with the present readings."""
        since = self._replayed_until or instant
        while since < instant:
            until = min(instant, next_boundary(since))
            self.count(since, until)
            since = until
        self._replayed_until = since

    def count(
        self, since: datetime, until: datetime, *, push: int = 0, calm: bool = True
    ) -> Tally | None:
        """Add a time within a slice, and return the slice if that ends it.

        `push` is negative while the device is held back, and positive in a boost.
        """
        start, tally = slice_start(since), self._tally
        if tally is None or tally.start != start:
            temperature = self.readings.temperature_at(since)
            tally = self._tally = Tally(start=start, temperature=temperature)
        hours = (until - since) / HOUR
        if (power := self.power_kw) is not None:
            tally.known_hours += hours
            tally.energy_kwh += power * hours
            if power > _IDLE_SHARE * min(self.working_kw, self._traits.power_kw):
                tally.work_hours += hours
                tally.work_kwh += power * hours
        tally.steered |= push != 0
        tally.held_back_hours += hours * (push < 0)
        if until < start + SLICE:
            return None
        self._learn(tally, calm=calm and not tally.steered)
        return tally

    def steered_slice(self, tally: Tally, band: Band | None) -> SteeredSlice:
        """Return a slice that has just ended, with the usual energy to compare."""
        usual_kw, fuller = self.usual_kw(tally.start), None
        first, last = (
            tally.temperature,
            self.readings.temperature_at(tally.start + SLICE),
        )
        if band and first is not None and last is not None:
            fuller = band.beyond(first, band.usual), band.beyond(last, band.usual)
        unknown_hours = SLICE_HOURS - (tally.known_hours or tally.held_back_hours)
        return SteeredSlice(
            start=tally.start,
            energy_kwh=tally.energy_kwh + usual_kw * max(unknown_hours, 0.0),
            usual_kwh=usual_kw * SLICE_HOURS,
            held_back=min(tally.held_back_hours / SLICE_HOURS, 1.0),
            steered=tally.steered,
            fuller=fuller,
        )

    @property
    def store(self) -> HeatCapacity:
        """How it holds heat: as learned if that is trusted, or else as is typical."""
        prior, fits = self._hardware.prior, self.learned.thermal.fits
        trusted = self.model.trusted and bool(fits and fits[-1].rates.gain)
        rates = fits[-1].rates if trusted else belief_of(prior).likely
        return HeatCapacity(
            power_kw=self.working_kw,
            kwh_per_degree=self.working_kw / abs(rates.gain) if trusted else None,
            # Heat that goes into the walls or the food comes back, so is no leak.
            leak=rates.loss + rates.neighbours,
            swing=self._traits.swing,
            has_draws=prior.kind is ThermostaticType.HOT_WATER,
        )

    def _learn(self, tally: Tally, *, calm: bool) -> None:
        learned, readings = self.learned, self.readings
        ending = readings.temperature_at(tally.start + SLICE)
        if calm and ending is not None:
            learned.usual_temperature = _blend(learned.usual_temperature, ending, 0.02)
        if tally.known_hours < _WHOLE_HOURS:
            return
        if self._hardware.has_meter and tally.work_hours >= _SHORTEST_WORK_HOURS:
            # The most that a modulating device has lately drawn is its full power.
            learned.working_kw = max(
                tally.work_kwh / tally.work_hours, (learned.working_kw or 0.0) * 0.999
            )
        mean_kw = tally.energy_kwh / tally.known_hours
        if calm:
            hour = tally.start.astimezone(self._zone).hour
            learned.mean_kw = _blend(learned.mean_kw, mean_kw, 0.05)
            before = learned.hourly_kw[hour]
            learned.hourly_kw[hour] = _blend(
                learned.mean_kw if before is None else before, mean_kw, 0.15
            )
        if tally.temperature is not None and ending is not None:
            self.model.add(
                ThermalSample(
                    start=tally.start,
                    temperature=tally.temperature,
                    end_temperature=ending,
                    duty=min(mean_kw / self.working_kw, 1.0),
                    outdoor=readings.outdoor,
                    sun=readings.sun,
                    neighbours=readings.neighbours,
                )
            )


def _blend(before: float | None, value: float, weight: float) -> float:
    return value if before is None else before + weight * (value - before)
