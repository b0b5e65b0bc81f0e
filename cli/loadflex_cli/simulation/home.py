"""A simulated home: its devices and its tariff."""

from dataclasses import dataclass, field
from datetime import timedelta

from mashumaro import DataClassDictMixin

from .tariff import Tariff
from .twin import Twin


@dataclass
class Home(DataClassDictMixin):
    """Twins by key, which all live in the same time."""

    tariff: Tariff
    twins: dict[str, Twin] = field(default_factory=dict)

    def advance(self, duration: timedelta) -> float:
        """Let time pass, and return the kWh that the home drew in it."""
        return sum(twin.advance(duration) for twin in self.twins.values())
