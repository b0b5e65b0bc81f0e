"""Made-up programmes with the shape and energy of common European machines."""

from typing import Final

from .appliance import Phase, Programme

_MINUTE: Final = 60

DISHWASHER: Final[Programme] = (
    Phase(10, 0.035),  # drain and fill
    Phase(20, 0.075),  # circulate
    Phase(16 * _MINUTE, 2.05),  # heat
    Phase(35 * _MINUTE, 0.08),  # wash
    Phase(2 * _MINUTE, 0.03),  # drain
    Phase(9 * _MINUTE, 0.07),  # rinse
    Phase(14 * _MINUTE, 2.05),  # hot rinse
    Phase(2 * _MINUTE, 0.03),  # drain
    Phase(18 * _MINUTE, 0.002),  # dry on stored heat
    Phase(30, 0.03),  # drain
)

_TUMBLE_AND_REST: Final[Programme] = (Phase(45, 0.14), Phase(15, 0.012))

WASHING_MACHINE: Final[Programme] = (
    Phase(10, 0.04),  # drain
    Phase(20, 0.12),  # fill and tumble
    Phase(22 * _MINUTE, 2.1),  # heat
    *_TUMBLE_AND_REST * 35,  # wash
    Phase(3 * _MINUTE, 0.32),  # spin
    *_TUMBLE_AND_REST * 18,  # rinse
    Phase(9 * _MINUTE, 0.48),  # final spin
    Phase(2 * _MINUTE, 0.05),  # loosen the load
)

TUMBLE_DRYER: Final[Programme] = (
    Phase(10, 0.18),  # tumble
    Phase(40 * _MINUTE, 2.4),  # heat
    *(Phase(2 * _MINUTE, 0.18), Phase(4 * _MINUTE, 2.4)) * 5,  # hold the temperature
    Phase(10 * _MINUTE, 0.17),  # cool
    *(Phase(2 * _MINUTE, 0.003), Phase(10, 0.16)) * 12,  # anti-crease
)
