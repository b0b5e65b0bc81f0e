"""The adapters, by the name under which a claim is stored."""

from typing import Final

from .adapter import Adapter
from .amount import Number, Option
from .dimmer import Dimmer
from .on_off import OnOff, Press
from .setpoint import Setpoint

ADAPTERS: Final[dict[str, type[Adapter]]] = {
    "dimmer": Dimmer,
    "number": Number,
    "on_off": OnOff,
    "option": Option,
    "press": Press,
    "setpoint": Setpoint,
}
