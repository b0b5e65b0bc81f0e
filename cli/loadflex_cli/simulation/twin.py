"""What every simulated device has."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import timedelta

from mashumaro import DataClassDictMixin
from mashumaro.config import BaseConfig
from mashumaro.types import Discriminator


@dataclass(kw_only=True)
class Twin(DataClassDictMixin, ABC):
    """A simulated device. A subclass gives `kind` a default, to be read back by."""

    kind: str
    name: str

    class Config(BaseConfig):
        """Lets `Twin.from_dict` return the subclass that wrote the data."""

        discriminator = Discriminator(field="kind", include_subtypes=True)

    @property
    @abstractmethod
    def power_kw(self) -> float:
        """Return what the device draws now."""

    @abstractmethod
    def advance(self, duration: timedelta) -> float:
        """Let time pass, and return the kWh that the device drew in it."""
