"""The weather, as far as it warms a house."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Weather:
    """The outdoor temperature if it is known, and the sunshine in kW/m²."""

    outdoor: float | None = None
    sun: float = 0.0
