"""The types of appliance that LoadFlex knows."""

from enum import StrEnum


class ApplianceType(StrEnum):
    """What kind of machine an appliance is."""

    WASHING_MACHINE = "washing_machine"
    DISHWASHER = "dishwasher"
    TUMBLE_DRYER = "tumble_dryer"
    WASHER_DRYER = "washer_dryer"
    OTHER = "other"
