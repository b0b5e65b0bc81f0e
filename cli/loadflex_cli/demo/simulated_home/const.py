"""Constants of the simulated home."""

from typing import Final

DOMAIN: Final = "simulated_home"
GRID_ENTITY: Final = "sensor.simulated_grid_power"
PRICE_ENTITY: Final = "sensor.simulated_price"
SOLAR_ENTITY: Final = "sensor.simulated_solar_power"
WEATHER_ENTITY: Final = "weather.simulated_weather"
