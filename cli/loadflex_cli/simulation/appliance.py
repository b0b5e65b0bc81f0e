"""A machine that runs a programme, on a smart plug."""

from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple, override

from .twin import Twin


class Phase(NamedTuple):
    """A part of a programme with a steady draw."""

    seconds: float
    power_kw: float


type Programme = tuple[Phase, ...]


@dataclass(kw_only=True)
class Appliance(Twin):
    """Pauses when its plug is switched off, and goes on when power is back."""

    kind: str = "appliance"
    programme: Programme
    standby_kw: float = 0.0008
    plug_on: bool = True
    position: float | None = None
    """The seconds of the programme that have run, or None between runs."""

    def press_start(self) -> None:
        """Begin the programme. Without power, or during a run, nothing happens."""
        if self.plug_on and self.position is None:
            self.position = 0.0

    @property
    @override
    def power_kw(self) -> float:
        if not self.plug_on:
            return 0.0
        remaining = self._remaining()
        return remaining[0].power_kw if remaining else self.standby_kw

    @override
    def advance(self, duration: timedelta) -> float:
        if not self.plug_on:
            return 0.0
        left = duration.total_seconds()
        kilojoules = 0.0
        for phase in self._remaining():
            seconds = min(left, phase.seconds)
            kilojoules += seconds * phase.power_kw
            left -= seconds
        if self.position is not None:
            self.position += duration.total_seconds()
            if not self._remaining():
                self.position = None
        return (kilojoules + left * self.standby_kw) / 3600

    def _remaining(self) -> list[Phase]:
        """Return what is left of the programme, from the middle of a phase on."""
        if self.position is None:
            return []
        remaining = []
        end = 0.0
        for seconds, power_kw in self.programme:
            end += seconds
            if end > self.position:
                remaining.append(Phase(min(seconds, end - self.position), power_kw))
        return remaining
