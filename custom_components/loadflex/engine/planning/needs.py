"""What devices ask of a planner, and what it answers.

A need is plain numbers on an outlook's slices: a sequence has a value for each slice
unless it says otherwise, `end` is exclusive, and lengths of time are counted in slices.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from math import inf


@dataclass(frozen=True, slots=True)
class RunOption:
    """One way to run: a power for each slice from the first."""

    first: int
    power_kw: Sequence[float]
    penalty: float = 0.0
    """What it must save over an option without one, in money."""


@dataclass(frozen=True, kw_only=True)
class RunNeed:
    """Exactly one of some options. Of equally cheap ones, the first listed."""

    options: Sequence[RunOption]


@dataclass(frozen=True, kw_only=True)
class SequenceNeed:
    """Runs that follow each other, such as a wash and its drying."""

    parts: Sequence[RunNeed]
    max_gaps: Sequence[int]
    """For each part but the first, the longest wait after the one before."""


@dataclass(frozen=True, slots=True)
class Quota:
    """How long to be on within some slices. It is rounded up to whole slices."""

    first: int
    end: int
    hours: float


@dataclass(frozen=True, kw_only=True)
class Switching:
    """How often an on/off device may switch, and where it stands."""

    min_on: int = 1
    min_off: int = 1
    on: bool = False
    locked: int = 0
    """For how many of the first slices it must stay as it is."""


@dataclass(frozen=True, kw_only=True)
class RuntimeNeed:
    """On or off, and on for each quota. Quotas do not overlap; outside them, off."""

    power_kw: float
    quotas: Sequence[Quota]
    switching: Switching = Switching()


@dataclass(frozen=True, kw_only=True)
class ChargeNeed:
    """An amount of energy by an end, at no power or within a range.

    The last slice that charges may be cut short, and then has less than the minimum.
    """

    min_kw: float
    max_kw: float
    energy_kwh: float
    """As drawn from the grid."""
    first: int = 0
    end: int
    taper_kwh: float = 0.0
    """Once less than this is left to a full battery, power falls in proportion."""
    headroom_kwh: float = inf
    """What it would draw from now to a full battery."""
    forced: Sequence[bool] | None = None
    """Slices outside the control window, in which it charges by itself."""


@dataclass(frozen=True, kw_only=True)
class StoreNeed:
    """A battery, or a car that can discharge. Positive power charges."""

    stored_kwh: float
    min_kwh: float
    max_kwh: float
    charge_kw: float
    discharge_kw: float
    efficiency: float
    """Each way."""
    wear: float = 0.0
    """The cost of each kWh that it delivers."""
    grid_charge: bool = True
    grid_export: bool = True
    end: int | None = None
    """When it leaves, if it does."""
    final_kwh: float | None = None
    """What it must hold at its end. If None, what is left is valued by the prices."""
    steered: Sequence[bool] | None = None
    """Where False, outside the control window, it only follows the home's balance."""


@dataclass(frozen=True, kw_only=True)
class ThermalNeed:
    """A store of heat or cold that must stay in a band.

    After each slice, T becomes keep * T + gain * duty + drift. For cooling the gain is
    negative. A temperature outside the band is a shortfall, never a failure.
    """

    power_kw: float
    temperature: float
    keep: Sequence[float]
    gain: Sequence[float]
    drift: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]
    modulates: bool = False
    """Whether the duty may lie between 0 and 1, as under a setpoint."""
    switching: Switching = Switching()
    final: float | None = None
    """It should end at least this warm, or for cooling this cold."""


@dataclass(frozen=True, kw_only=True)
class InterruptionNeed:
    """A load that may be switched off now and then, and makes the energy up after."""

    expected_kw: Sequence[float]
    allowed: Sequence[bool]
    """Whether it may be off in a slice."""
    max_length: int
    distance: int
    """From the end of one interruption to the start of the next."""
    day: Sequence[int]
    """The local day of each slice, counted from today."""
    per_day: Sequence[int]
    """How many interruptions may still start on each of those days."""
    rebound: Sequence[float]
    """The share of the missed energy that is drawn in each slice after one ends."""
    min_gain: float = 0.0
    """What an interruption must save to be worth it, in money."""


@dataclass(frozen=True, kw_only=True)
class GeneratorNeed:
    """Off, or making its power, which is planned as a negative one."""

    power_kw: float
    fuel_cost: float
    allowed: Sequence[bool]
    switching: Switching = Switching()


type Need = (
    RunNeed
    | SequenceNeed
    | RuntimeNeed
    | ChargeNeed
    | StoreNeed
    | ThermalNeed
    | InterruptionNeed
    | GeneratorNeed
)


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """A planner's answer to one need."""

    power_kw: Sequence[float]
    option: int | None = None
    """For a run, which option."""
    start: datetime | None = None
    """For a run that was placed off the slices, its start in place of an option."""
    options: Sequence[int] | None = None
    """For a sequence, each part's option."""
    level: Sequence[float] | None = None
    """After each slice: a thermal store's temperature, or a battery's energy."""
    off: Sequence[bool] | None = None
    """For interruptions, the slices in which the load is switched off."""
    shortfall: float = 0.0
    """How far the need is out of reach: in kWh, hours of runtime, or degrees."""
