"""The adapters, by the name under which a claim is stored."""

from typing import Final

from .adapter import Adapter
from .on_off import OnOff, Press

ADAPTERS: Final[dict[str, Adapter]] = {
    "on_off": OnOff(),
    "press": Press(),
}
