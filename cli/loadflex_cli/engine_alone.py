"""Lets a command import the engine without waiting for Home Assistant."""

from importlib.util import find_spec, module_from_spec
import sys
from typing import Final

_PARENT: Final = "custom_components"
_NAME: Final = "loadflex"


def skip_integration_setup() -> None:
    """Register the integration's package without running its `__init__`.

    The engine lies inside that package, because HACS installs one folder. Python would
    run the `__init__` first, which imports most of Home Assistant and takes seconds.
    Home Assistant cannot load the integration in a process that has called this.
    """
    package = f"{_PARENT}.{_NAME}"
    if package not in sys.modules and (spec := find_spec(package)):
        sys.modules[package] = module_from_spec(spec)
        setattr(sys.modules[_PARENT], _NAME, sys.modules[package])
