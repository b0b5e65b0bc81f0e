"""The ledger of offered and activated flexibility, and of what it has earned."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from math import isfinite
from typing import Any, Final

from mashumaro import DataClassDictMixin

from ..devices.base import Device
from ..devices.rank import NOT_OBEYING
from ..devices.steered import SteeredDevice
from ..model.offer import Offer
from ..model.status import Mode, Reason, Status
from .rewards_contract import Contract, Quantities, Rates
from .rewards_watch import Watch

ACTIONS: Final = "actions"
"""The account for schedules without a sender."""
OTHERS: Final = "others"
"""The shared account for a month's senders beyond `MAX_SENDERS`."""
MAX_MONTHS: Final = 25
MAX_SENDERS: Final = 16
MAX_SETTLEMENTS: Final = 200


@dataclass
class Account(DataClassDictMixin):
    """Quantities, and the money that they earned at the rates of their time."""

    counted: Quantities = field(default_factory=Quantities)
    reward: float = 0.0
    fee_paid: bool = False


@dataclass(frozen=True)
class CountedOffer(DataClassDictMixin):
    """A device's last offer that counted."""

    id: str
    covers_until: datetime
    month: str
    sender: str
    reward: float
    """What is taken back if its schedule is not followed."""


@dataclass
class LedgerState(DataClassDictMixin):
    """All that the ledger remembers."""

    total: Account = field(default_factory=Account)
    months: dict[str, dict[str, Account]] = field(default_factory=dict)
    contracts: dict[str, Contract] = field(default_factory=dict)
    settlements: dict[str, float] = field(default_factory=dict)
    offers: dict[str, CountedOffer] = field(default_factory=dict)
    watches: dict[str, Watch] = field(default_factory=dict)
    activated: dict[str, str] = field(default_factory=dict)
    """Each device's last offer that was activated."""


class Ledger:
    """Counts each offer and each activation once, by local month and by sender."""

    def __init__(self, state: LedgerState, zone: tzinfo, own_rates: Rates) -> None:
        self.state = state
        self.audiences: dict[str, str] = {}
        """The sender that each device's offers go to, at the owner's own rates."""
        self._zone = zone
        self._own_rates = own_rates

    @property
    def months(self) -> dict[str, dict[str, Account]]:
        """The accounts by month, such as "2026-06", and by sender."""
        return self.state.months

    def account(self, now: datetime, sender: str) -> tuple[str, Account]:
        """Return the present month, and a sender's account for it."""
        month = self._month(now)
        return month, self.months.get(month, {}).get(sender, Account())

    def restart(self, device_ids: Iterable[str]) -> None:
        """Forget removed devices, and assume nothing of the time away."""
        state, kept = self.state, set(device_ids)
        for table in (state.offers, state.watches, state.activated):
            for key in table.keys() - kept:
                del table[key]
        for watch in state.watches.values():
            watch.power_kw, watch.obeying = None, False

    def observe(self, now: datetime, device: Device[Any]) -> None:
        """Take a device's offer, schedule and power as they are from now on."""
        state, offer = self.state, device.state.offer
        schedule = device.state.schedule if device.has_outside_schedule else None
        if schedule and schedule.sender == Reason.FLEXIBILITY_EVENT:
            schedule = None  # an activation is counted once, when it ends
        if watch := state.watches.get(device.id):
            self.measure(now, device)
            stands = schedule == watch.schedule
            if offer and not _taken_over(device) and watch.is_under_way(now, offer):
                watch.follow_parts(offer)
                stands = True
            if not stands or now >= watch.end:
                self._close(now, device, state.watches.pop(device.id))
        if offer is None:
            return
        if sender := self._audience(device):
            self._count_offer(now, device, offer, sender)
        if (
            schedule
            and device.id not in state.watches
            and (watch := Watch.begin(now, offer, schedule))
        ):
            state.watches[device.id] = watch
            self._count_offer(now, device, offer, schedule.sender or ACTIONS)
            self.measure(now, device)

    def measure(self, now: datetime, device: Device[Any]) -> None:
        """Take the power of a device, if its schedule is being watched."""
        if watch := self.state.watches.get(device.id):
            obeying = not _taken_over(device) and device.reason not in NOT_OBEYING
            watch.read(now, device.drawn_kw, obeying=obeying)

    def count_activation(self, now: datetime, sender: str, energy_kwh: float) -> None:
        """Count an activation of the whole home by the energy that it delivered."""
        if isfinite(energy_kwh) and energy_kwh > 0:
            counted = Quantities(
                activations=1, energy_deviation_kwh=energy_kwh, activated_kwh=energy_kwh
            )
            reward = self._rates(sender).price(counted)
            self._book(self._month(now), sender, counted, reward)

    def settle(self, now: datetime, sender: str, key: str, amount: float) -> None:
        """Add a reward that was worked out elsewhere, or correct it under its key."""
        if not isfinite(amount):
            message = f"A reward must be a finite number, not {amount}"
            raise ValueError(message)
        known, key = self.state.settlements, f"{sender}/{key}"
        self._book(self._month(now), sender, Quantities(), amount - known.pop(key, 0))
        known[key] = amount
        for old in list(known)[:-MAX_SETTLEMENTS]:
            del known[old]

    def _audience(self, device: Device[Any]) -> str | None:
        """Return who outside can answer a device's offer now, if anybody is asked."""
        if device.open_offer is None or device.reason is Reason.PLANNING:
            return None
        for sender, contract in self.state.contracts.items():
            if device.id in contract.device_ids:
                return sender
        external = device.state.limits.mode is Mode.EXTERNAL
        return self.audiences.get(device.id, ACTIONS if external else None)

    def _count_offer(
        self, now: datetime, device: Device[Any], offer: Offer, sender: str
    ) -> None:
        if last := self.state.offers.get(device.id):
            renews = isinstance(device, SteeredDevice)
            if last.id == offer.id or (
                renews and offer.earliest_start < last.covers_until
            ):
                return
        month, rates = self._month(now), self._rates(sender)
        counted = Quantities.of_offer(offer)
        reward = rates.price(counted)
        account = self._book(month, sender, counted, reward)
        self.state.offers[device.id] = CountedOffer(
            offer.id,
            offer.latest_start + offer.baseline.duration,
            month,
            sender,
            reward,
        )
        if rates.monthly_fee and not self._fee_paid(month, sender):
            account.fee_paid = True
            self._book(month, sender, Quantities(), rates.monthly_fee)

    def _fee_paid(self, month: str, sender: str) -> bool:
        contracts, accounts = self.state.contracts, self.months.get(month, {})
        # All the senders that have no contract share the owner's.
        payers = {sender} if sender in contracts else accounts.keys() - contracts.keys()
        others = accounts.get(OTHERS, Account())
        return any(accounts.get(each, others).fee_paid for each in payers)

    def _close(self, now: datetime, device: Device[Any], watch: Watch) -> None:
        state, sender = self.state, watch.schedule.sender or ACTIONS
        rates = self._rates(sender)
        counted = watch.result(rates.imbalance_limit_kwh)
        if watch.counted_until == watch.start and _taken_over(device):
            counted = Quantities(not_followed=1)
        if counted.not_followed and (offer := state.offers.get(device.id)):
            self._book(offer.month, offer.sender, Quantities(), -offer.reward)
            state.offers[device.id] = replace(offer, reward=0.0)
        if counted.activations:
            if state.activated.get(device.id) == watch.offer_id:
                counted = replace(counted, activations=0, start_deviation=0.0)
            state.activated[device.id] = watch.offer_id
        if counted != Quantities():
            self._book(self._month(now), sender, counted, rates.price(counted))

    def _book(
        self, month: str, sender: str, counted: Quantities, reward: float
    ) -> Account:
        accounts = self.months.setdefault(month, {})
        if sender not in accounts and len(accounts) >= MAX_SENDERS:
            sender = OTHERS
        account = accounts.setdefault(str(sender), Account())
        for each in (account, self.state.total):
            each.counted += counted
            each.reward += reward
        for old in sorted(self.months.keys() - {month})[: 1 - MAX_MONTHS]:
            del self.months[old]
        return account

    def _rates(self, sender: str) -> Rates:
        contract = self.state.contracts.get(sender)
        return contract.rates if contract else self._own_rates

    def _month(self, now: datetime) -> str:
        return f"{now.astimezone(self._zone):%Y-%m}"


def _taken_over(device: Device[Any]) -> bool:
    return device.status in (Status.OVERRIDDEN, Status.NEEDS_START)
