"""Who pays what. The books balance, and no member pays more than alone."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from math import fsum
from typing import Final, NamedTuple

from mashumaro import DataClassDictMixin

COMMUNITY: Final = "(community)"
"""The community's own account. No member can have this name."""
_UNITS: Final = 1_000_000
"""Money is counted in whole millionths, so that sums are exact."""


@dataclass(frozen=True, kw_only=True)
class Record(DataClassDictMixin):
    """One account's line. Money that it pays is positive."""

    member: str
    energy_kwh: float = 0.0
    shared_kwh: float = 0.0
    """What it took from other members or gave to them."""
    offered_kwh: float = 0.0
    activated_kwh: float = 0.0
    compensation: float = 0.0
    alone: float = 0.0
    """What it would have paid alone: its own bill, less the compensation."""
    gain: float = 0.0
    pays: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Settlement(DataClassDictMixin):
    """A quarter hour or an activation. It is stored whole or not at all."""

    id: str
    start: datetime
    end: datetime
    bill: float
    """What the community pays outsiders, which is the sum of what its records pay."""
    records: tuple[Record, ...]


@dataclass(frozen=True, kw_only=True)
class Part:
    """What a member brings to a settlement."""

    energy_kwh: float = 0.0
    offered_kwh: float = 0.0
    activated_kwh: float = 0.0
    compensation: float = 0.0


class _Stake(NamedTuple):
    """A member's own bill, and its weight when the gain is divided."""

    bill: float
    weight: float
    shared_kwh: float = 0.0


def slice_id(start: datetime) -> str:
    """Return the id of a quarter hour's settlement."""
    return f"energy/{start:%Y-%m-%dT%H:%MZ}"


def activation_id(name: str, end: datetime) -> str:
    """Return the id of an activation's settlement. A name may be used again later."""
    return f"activation/{end:%Y-%m-%dT%H:%MZ}/{name}"


def settle_energy(
    parts: Mapping[str, Part], buy: float, sell: float, debt: float = 0.0
) -> tuple[float, tuple[Record, ...]]:
    """Return the bill and the records. Givers and takers each get half of the gain."""
    taken = fsum(max(each.energy_kwh, 0.0) for each in parts.values())
    given = fsum(max(-each.energy_kwh, 0.0) for each in parts.values())
    # Where export earns more than import costs, to share would only lose money.
    shared = min(taken, given) if buy >= sell else 0.0
    stakes = {}
    for member, part in parts.items():
        price, side = (buy, taken) if part.energy_kwh > 0 else (sell, given)
        share = shared * (abs(part.energy_kwh) / side) if shared else 0.0
        stakes[member] = _Stake(part.energy_kwh * price, share, share)
    bill = (taken - shared) * buy - (given - shared) * sell
    return _divided(bill, parts, stakes, debt)


def settle_activation(
    parts: Mapping[str, Part], price: float, debt: float = 0.0
) -> tuple[float, tuple[Record, ...]]:
    """Return the bill and the records. The gain goes by what each has delivered."""
    stakes = {member: _Stake(0.0, each.activated_kwh) for member, each in parts.items()}
    bill = -price * fsum(each.weight for each in stakes.values())
    return _divided(bill, parts, stakes, debt)


def _divided(
    bill: float,
    parts: Mapping[str, Part],
    stakes: Mapping[str, _Stake],
    debt: float,
) -> tuple[float, tuple[Record, ...]]:
    """Charge each member what it would pay alone, less its share of the gain.

    The community bears a loss, and keeps up to half of later gains for its debt.
    """
    owed = {key: round(each.compensation * _UNITS) for key, each in parts.items()}
    alone = {key: round(stakes[key].bill * _UNITS) - owed[key] for key in parts}
    total = unpaid = round(bill * _UNITS)
    weight = fsum(each.weight for each in stakes.values())
    pot = max(sum(alone.values()) - total, 0)
    pot -= min(round(max(debt, 0.0) * _UNITS), pot // 2)
    records = []
    for member, part in sorted(parts.items()):
        gain = int(pot * (stakes[member].weight / weight)) if weight else 0
        unpaid -= alone[member] - gain
        records.append(
            Record(
                member=member,
                energy_kwh=part.energy_kwh,
                shared_kwh=round(stakes[member].shared_kwh, 6),
                offered_kwh=round(part.offered_kwh, 6),
                activated_kwh=round(part.activated_kwh, 6),
                compensation=owed[member] / _UNITS,
                alone=alone[member] / _UNITS,
                gain=gain / _UNITS,
                pays=(alone[member] - gain) / _UNITS,
            )
        )
    own = Record(member=COMMUNITY, gain=-unpaid / _UNITS, pays=unpaid / _UNITS)
    return total / _UNITS, (*records, own)
