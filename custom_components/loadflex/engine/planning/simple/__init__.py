"""Plans one need at a time against the prices, with no solver."""

from ..needs import (
    Allocation,
    ChargeNeed,
    GeneratorNeed,
    InterruptionNeed,
    Need,
    RunNeed,
    RuntimeNeed,
    SequenceNeed,
    StoreNeed,
    ThermalNeed,
)
from ..outlook import Outlook
from .charge import plan_charge
from .interruptions import plan_interruptions
from .market import Market
from .on_off import plan_generator, plan_runtime
from .run import plan_run, plan_sequence
from .store import plan_store
from .thermal import plan_thermal

__all__ = ["Market", "plan_alone", "plan_need"]


def plan_alone(outlook: Outlook, need: Need) -> Allocation:
    """Return a need's cheapest plan, as if it were the only device."""
    return plan_need(Market.of(outlook), need)


def plan_need(market: Market, need: Need) -> Allocation:  # noqa: PLR0911
    """Return a need's cheapest plan on top of what the home already draws."""
    match need:
        case RunNeed():
            return plan_run(market, need)
        case SequenceNeed():
            return plan_sequence(market, need)
        case RuntimeNeed():
            return plan_runtime(market, need)
        case ChargeNeed():
            return plan_charge(market, need)
        case StoreNeed():
            return plan_store(market, need)
        case ThermalNeed():
            return plan_thermal(market, need)
        case InterruptionNeed():
            return plan_interruptions(market, need)
        case GeneratorNeed():
            return plan_generator(market, need)
