"""The keys of the home's settings. Each may be absent. Money is in the main unit."""

from typing import Final

# The price: an entity's, or a tariff with the fixed price where no period applies.
PRICE_ENTITY: Final = "price_entity"
FIXED_PRICE: Final = "fixed_price"
TARIFF: Final = "tariff"

# What the bill adds to it.
VAT_PERCENT: Final = "vat_percent"
FEE: Final = "fee"
FEE_PERIODS: Final = "fee_periods"
HOURLY_BILLING: Final = "hourly_billing"

# What export earns: at most one of these.
EXPORT_PRICE_ENTITY: Final = "export_price_entity"
EXPORT_PRICE: Final = "export_price"
EXPORT_SHARE_PERCENT: Final = "export_share_percent"

# The connection.
CONTRACTED_POWER_KW: Final = "contracted_power_kw"
EXCESS_PRICE: Final = "excess_price"
PEAK_PRICE: Final = "peak_price"
IMPORT_LIMIT_KW: Final = "import_limit_kw"
EXPORT_LIMIT_KW: Final = "export_limit_kw"

# What a flexibility contract pays. Each is "reward_" and the name of a rate.
REWARD_MONTHLY_FEE: Final = "reward_monthly_fee"
REWARD_TIME_FLEXIBILITY: Final = "reward_time_flexibility"
REWARD_ENERGY_FLEXIBILITY: Final = "reward_energy_flexibility"
REWARD_ACTIVATION: Final = "reward_activation"
REWARD_START_DEVIATION: Final = "reward_start_deviation"
REWARD_ENERGY_DEVIATION: Final = "reward_energy_deviation"

# The group that a utility addresses the home's messages to. 0 takes every group's.
ENROLMENT_GROUP: Final = "enrolment_group"

# Power sensors, each list summed, with the Energy dashboard's signs: import,
# production and discharge are positive.
GRID_POWER_ENTITIES: Final = "grid_power_entities"
SOLAR_POWER_ENTITIES: Final = "solar_power_entities"
BATTERY_POWER_ENTITIES: Final = "battery_power_entities"
# Those that are subtracted: export and charging are positive.
GRID_EXPORT_POWER_ENTITIES: Final = "grid_export_power_entities"
BATTERY_CHARGE_POWER_ENTITIES: Final = "battery_charge_power_entities"
# Whether something that none of them measures can supply the home.
UNMETERED_GENERATION: Final = "unmetered_generation"

# Forecasts.
SOLAR_FORECAST_ENTRIES: Final = "solar_forecast_entries"
GENERATION_FORECAST_ENTITIES: Final = "generation_forecast_entities"
WEATHER_ENTITY: Final = "weather_entity"

# The phones to notify, by their ids in the device registry.
PHONES: Final = "phones"
