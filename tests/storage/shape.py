"""Lists every field that can be stored, also those that no example happens to hold."""

from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
import json
from pathlib import Path
from types import NoneType, UnionType
from typing import TypeAliasType, get_args, get_origin, get_type_hints

import custom_components.loadflex
from custom_components.loadflex.controls.adapters import ADAPTERS
from custom_components.loadflex.engine.community.member.member import MemberState
from custom_components.loadflex.engine.control.claim import Claim, Leftover
from custom_components.loadflex.engine.flexibility.activation import ActivationsState
from custom_components.loadflex.engine.flexibility.rewards import LedgerState
from custom_components.loadflex.engine.load_control.events import EventBook
from custom_components.loadflex.engine.smartcode.unit import UnitState
from custom_components.loadflex.feeds.base_load import BaseLoadRecord
from custom_components.loadflex.feeds.meter import MeterRecord
from custom_components.loadflex.feeds.solar import SolarRecord
from custom_components.loadflex.links.flexoffer_manager.link import Record
from custom_components.loadflex.notifications.record import NotificationRecord
from custom_components.loadflex.runners import RUNNERS
from custom_components.loadflex.storage.store import DeviceRecord, HomeRecord
from loadflex_cli.community.manager.settlement import Settlement

SOURCE = Path(custom_components.loadflex.__file__).parent
RECORDS = {
    "base_load": BaseLoadRecord,
    "controls": Claim,
    "controls:leftovers": Leftover,
    "cost_profile": UnitState,
    "device": DeviceRecord,
    "device:community": MemberState,
    "device:flexoffer_manager": Record,
    **{f"device:{kind}": runner.state_type for kind, runner in RUNNERS.items()},
    "flexibility": ActivationsState,
    "home": HomeRecord,
    "journal": Settlement,
    "load_control": EventBook,
    "meter": MeterRecord,
    "notifications": NotificationRecord,
    "rewards": LedgerState,
    "solar": SolarRecord,
}


def shape():
    """Return all that may be stored, and the fields that a file cannot do without."""
    found, required = {f"controls.adapter={name}" for name in ADAPTERS}, set()
    for name, record in RECORDS.items():
        _walk(name, record, found, required)
    return found | _settings(), required


def _walk(path, kind, found, required):
    if isinstance(kind, TypeAliasType):
        _walk(path, kind.__value__, found, required)
    elif is_dataclass(kind):
        hints = get_type_hints(kind)
        for field in fields(kind):
            _walk(f"{path}.{field.name}", hints[field.name], found, required)
            if field.default is field.default_factory is MISSING:
                required.add(f"{path}.{field.name}")
    elif hasattr(kind, "_fields"):
        # A named tuple is stored by position.
        for index, (name, each) in enumerate(get_type_hints(kind).items()):
            _walk(f"{path}[{index}={name}]", each, found, required)
    elif origin := get_origin(kind):
        for index, each in enumerate(x for x in get_args(kind) if x is not ...):
            inner = path if origin is UnionType else f"{path}[{index}]"
            _walk(inner, each, found, required)
    elif isinstance(kind, type) and issubclass(kind, Enum):
        found.update(f"{path}={each.value}" for each in kind)
    else:
        found.add(f"{path}={'null' if kind is NoneType else f'<{kind.__name__}>'}")


def _settings():
    """Return the fields of the dialogs, whose keys the config entry is stored by."""
    texts = json.loads((SOURCE / "translations/en.json").read_text())
    return {
        f"entry:{kind}.{key}"
        for kind, flow in {
            "home": texts["config"],
            **texts["config_subentries"],
        }.items()
        for step in flow["step"].values()
        for part in (step, *step.get("sections", {}).values())
        for key in part.get("data", ())
    }
