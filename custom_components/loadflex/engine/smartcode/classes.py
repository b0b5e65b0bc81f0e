"""SmartCoDe's classes of appliance."""

from enum import IntEnum


class ApplianceClass(IntEnum):
    """The report numbers no class, so these follow the order of its tables."""

    ALL = 0
    VARSVC = 1
    THMSVC = 2
    SCDSVC = 3
    ETOSVC = 4
    CHACON = 5
    COMCON = 6
    CUSCON = 7
    ENSTOR = 8
    LENGEN = 9
