"""What the devices' plans are expected to bring: times, levels and savings."""

from .forecast import Forecast
from .prospect import Charges, Prospect, Temperatures

__all__ = ["Charges", "Forecast", "Prospect", "Temperatures"]
