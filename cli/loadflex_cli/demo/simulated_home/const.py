"""Constants of the simulated home."""

from typing import Final

DOMAIN: Final = "simulated_home"
PRICE_ENTITY: Final = "sensor.simulated_price"
