"""Reads a GOFLEX manager's contract and bill."""

from collections.abc import Mapping
from typing import Final

from ...flexibility.rewards_contract import Rates
from ...model.errors import RefusedError
from .values import as_number

_RATES: Final = {
    "monthly_fee": "fixedReward",
    "time_flexibility": "timeFlexReward",
    "energy_flexibility": "energyFlexReward",
    "activation": "schedulingFixedReward",
    "start_deviation": "schedulingStartTimeReward",
    "energy_deviation": "schedulingEnergyReward",
    "imbalance_limit_kwh": "imbalanceLimitPerTimeInterval",
}
_BILL: Final = {
    "total": "rewardTotal",
    "offers": "numFlexOffers",
    # Whatever its name says, this is what it counts.
    "not_followed": "numOfExecutedFlexOffers",
    "activations": "numCustomScheduleActivations",
    "time_flexibility": "totalTimeFlex",
    "energy_flexibility_kwh": "totalEnergyFlex",
    "start_deviation": "totalStartTimeDeviations",
    "energy_deviation_kwh": "totalEnergyDeviations",
}


def read_contract(reply: object) -> Rates | None:
    """Return a contract's rates in euros, if a reply holds any that can be used."""
    rates = _numbers(reply, _RATES)
    return Rates(**rates) if rates else None


def read_bill(reply: object) -> dict[str, float] | None:
    """Return a bill's total in euros and its quantities, if a reply holds one."""
    bill = _numbers(reply, _BILL)
    return bill if "total" in bill else None


def _numbers(reply: object, names: Mapping[str, str]) -> dict[str, float]:
    data = reply.get("data") if isinstance(reply, Mapping) else None
    if not isinstance(data, Mapping):
        return {}
    try:
        return {
            name: round(as_number(data[field], field), 6)
            for name, field in names.items()
            if data.get(field) is not None
        }
    except RefusedError:
        return {}
