"""From a case with homes, or with many devices, to the community planner's problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Final

import numpy as np

from custom_components.loadflex.engine.formats.case.fields import (
    CAP,
    LIMIT,
    NUMBER,
    Fields,
    shown,
    text,
)
from custom_components.loadflex.engine.formats.case.read import (
    MAX_DEVICES,
    read_devices,
    read_outlook,
)

from . import CommunityProblem, Household, MemberNeed

MAX_HOMES: Final = 50_000
MAX_COMMUNITY_DEVICES: Final = 150_000
MAX_DEVICES_OF_A_HOME: Final = 100
_FEW_DEVICES: Final = 200
"""Up to this many devices, the single home's planner is fast enough."""
_ROUNDING_KW: Final = 0.01
"""By how much a total may be less than its parts, for each home."""


def is_community(case: object) -> bool:
    """Return whether a case is one for the community planner."""
    if not isinstance(case, dict):
        return False
    if case.get("homes") is not None or case.get("target_kw") is not None:
        return True
    devices = case.get("devices")
    only_at_home = case.get("peak_price") or case.get("previous_kw")
    most = MAX_DEVICES if only_at_home else _FEW_DEVICES
    return isinstance(devices, list) and len(devices) > most


def community_from_case(
    case: object, remark: Callable[[str], None] | None = None
) -> CommunityProblem:
    """Return a case's problem, or raise CaseError. Unknown fields get a remark."""
    fields = Fields(case)
    outlook = read_outlook(fields)
    if outlook.connection.peak_price:
        fields.refuse(
            "peak_price",
            f"cannot be planned with homes, a target or over {MAX_DEVICES} devices",
        )
    homes = _homes(fields)
    needs: dict[str | None, dict[str, MemberNeed]] = {key: {} for key in (None, *homes)}
    for key, device, need in read_devices(fields, MAX_COMMUNITY_DEVICES):
        home = device.get("home", text, None)
        if home not in needs:
            device.refuse("home", f"{shown(home)} is not the id of any of homes")
        if home and len(needs[home]) == MAX_DEVICES_OF_A_HOME:
            device.refuse(
                "home", f"{shown(home)} has more than {MAX_DEVICES_OF_A_HOME} devices"
            )
        needs[home][key] = need
    loads = [each.base_load_kw for each in homes.values()]
    suns = [each.solar_kw for each in homes.values()]
    load = _common(fields, "base_load_kw", outlook.base_load_kw, loads)
    given = fields.optional_series("given_kw", NUMBER) or 0.0
    problem = CommunityProblem(
        outlook=replace(
            outlook,
            base_load_kw=np.add(load, given).tolist(),
            solar_kw=_common(fields, "solar_kw", outlook.solar_kw, suns),
        ),
        homes={key: replace(home, needs=needs[key]) for key, home in homes.items()},
        needs=needs[None],
        import_cap_kw=fields.optional_series("import_cap_kw", CAP),
        target_kw=fields.optional_series("target_kw", _target),
    )
    if remark:
        for each in fields.remarks():
            remark(each)
    return problem


def _target(value: object) -> float | None:
    return None if value is None else NUMBER(value)


def _homes(case: Fields) -> Mapping[str, Household]:
    homes: dict[str, Household] = {}
    nothing = [0.0] * case.slices
    for home in case.children("homes", most=MAX_HOMES) if "homes" in case else ():
        key = home.one("id", text)
        if key in homes:
            first = list(homes).index(key)
            home.refuse("id", f"{shown(key)} is already that of homes[{first}]")
        home.place = f"home {shown(key)}"
        homes[key] = Household(
            base_load_kw=home.optional_series("base_load_kw", NUMBER) or nothing,
            solar_kw=home.optional_series("solar_kw", NUMBER) or nothing,
            import_limit_kw=home.get("import_limit_kw", LIMIT, inf),
            export_limit_kw=home.get("export_limit_kw", LIMIT, inf),
        )
    return homes


def _common(
    case: Fields, key: str, total: Sequence[float], parts: Sequence[Sequence[float]]
) -> list[float]:
    """Return the part of a total that belongs to no home."""
    summed = np.reshape(parts, (-1, len(total))).sum(axis=0)
    rest: list[float] = (total - summed).tolist()
    at = int(np.argmin(rest))
    if parts and rest[at] < -_ROUNDING_KW * len(parts):
        case.refuse(
            f"{key}[{at}]",
            f"({total[at]:g}) is less than the sum over the homes ({summed[at]:g}); "
            "it is the total, which includes them",
        )
    return rest
