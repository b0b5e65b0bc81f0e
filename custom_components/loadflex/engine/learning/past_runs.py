"""Learns a machine from its recorded power, as the live path would have."""

from datetime import datetime

from ..model.appliance_type import ApplianceType
from .detector import DetectorState, RunDetector
from .programmes import Programmes
from .run import RunFinished


class PastRuns:
    """The idle level and the programmes that a history shows."""

    def __init__(self, machine: ApplianceType) -> None:
        self.detector = DetectorState()
        self.programmes = Programmes()
        self._detector = RunDetector(machine, self.detector)

    def read(self, at: datetime, power_kw: float | None) -> None:
        """Take the next reading."""
        for event in self._detector.update(at, power_kw):
            if isinstance(event, RunFinished):
                self.programmes.learn(event.run)
