"""Ends a peer's hold on what is no longer shared with it."""

from collections.abc import Collection, Mapping

from homeassistant.core import callback

from ..feeds.base import FeedHost
from ..feeds.rewards import RewardFeed
from .base import Link


@callback
def async_drop_leftovers(
    host: FeedHost, links: Mapping[str, Link], removed: Collection[str]
) -> None:
    """Drop schedules and contracts at set-up, as links also change while unloaded."""
    rewards = host.feed(RewardFeed)
    shared = dict.fromkeys(removed, ()) | {k: (*x.shared,) for k, x in links.items()}
    for sender, keys in shared.items():
        for key, runner in host.runners.items():
            if runner.device.follows(sender) and key not in keys:
                with runner.acting() as now:
                    runner.device.cancel_schedule(now)
        if contract := rewards.ledger.state.contracts.get(sender):
            if sender not in links:
                rewards.async_end_contract(sender)
            else:
                kept = (key for key in contract.device_ids if key in keys)
                rewards.async_set_contract(sender, contract.rates, kept)
