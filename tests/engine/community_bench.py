"""A community's manager with a broker that is a dictionary, and a clock to turn."""

from collections import Counter
from datetime import UTC, datetime, timedelta

import numpy as np

from custom_components.loadflex.engine.community.messages import (
    MOST_BYTES,
    Activation,
    Bids,
    CallReply,
    Calls,
    FirmMatrix,
    Outcome,
    Presence,
    Prices,
    Replies,
    Report,
    Schedules,
    State,
)
from custom_components.loadflex.engine.community.topics import Kind, Topics
from custom_components.loadflex.engine.devices.resource import Direction
from custom_components.loadflex.engine.model.offer import Offer, OfferSlice
from custom_components.loadflex.engine.model.schedule import Schedule, energy_steps
from custom_components.loadflex.engine.model.slices import SLICE, SLICE_HOURS
from loadflex_cli.community.manager.config import Config
from loadflex_cli.community.manager.manager import Manager

TOPICS = Topics("street")
NOON = datetime(2026, 6, 15, 12, tzinfo=UTC)
SECOND = timedelta(seconds=1)
DEAR, CHEAP, EXPORT = 0.40, 0.10, 0.05
BUY = (DEAR,) * 8 + (CHEAP,) * 4 + (DEAR,) * 84
"""Slices 8 to 11 are cheap."""


def at(index):
    return NOON + index * SLICE


def day(usual=0.0, **others):
    """Return a value for each slice: `day(1, s4=2)` has 2 in slice 4."""
    return tuple(others.get(f"s{index}", usual) for index in range(96))


def offer(low, high=None, *, starts=(2, 20), totals=None, usual=None, key="run"):
    high, usual = high or low, usual or low
    least, most = totals or (sum(low), sum(high))
    first, last = map(at, starts)
    return Offer(
        id=key,
        device_id="",
        created_at=first,
        earliest_start=first,
        latest_start=last,
        respond_by=last,
        slices=tuple(map(OfferSlice, low, high, strict=True)),
        min_total_kwh=least,
        max_total_kwh=most,
        baseline=Schedule(first, energy_steps(usual)),
    )


def wash(**given):
    """Return a run of 2 kW for half an hour."""
    return offer((0.5, 0.5), **given)


def charge(kwh=8.0):
    """Return a charge at up to 8 kW in slices 2 to 17."""
    usual = (kwh / 16,) * 16
    return offer(
        (0.0,) * 16, (2.0,) * 16, starts=(2, 2), totals=(kwh, kwh), usual=usual
    )


def matrix(up_kw, down_kw=0.0):
    return FirmMatrix(at(1), ((up_kw,) * 4,) * 12, ((down_kw,) * 4,) * 12)


def state(*offers, **given):
    usual = {"start": NOON, "base_kw": day(), "plan_kw": day()}
    return State(offers=offers, **usual | given)


class Bench:
    """It stores settlements before it publishes, as the command does."""

    def __init__(self, buy=BUY, **terms):
        self.config = Config(community=TOPICS.community, **terms)
        self.now = NOON
        self.retained, self.settlements, self.published = {}, [], []
        self.restart()
        self.send(Kind.PRICES, "", Prices(NOON, buy, (EXPORT,) * len(buy)))

    def restart(self, order=list):
        earned = Counter()
        for each in self.settlements:
            earned.update({record.member: record.gain for record in each.records})
        self.manager = Manager(self.config, [x.id for x in self.settlements], earned)
        for topic in order(list(self.retained)):
            self.manager.receive(self.now, topic, self.retained[topic])
        self.manager.resume(self.now)

    def send(self, kind, name, message):
        topic, payload = TOPICS.of(kind, name), message.encode() if message else b""
        self._retain(topic, payload)
        self.manager.receive(self.now, topic, payload)

    def join(self, name, *offers, **given):
        self.send(Kind.STATE, name, state(*offers, **given))
        self.send(Kind.PRESENCE, name, Presence(online=True))

    def report(self, name, *energy_kwh):
        self.send(Kind.REPORT, name, Report(NOON, energy_kwh))

    def activate(self, power_kw, start=4, direction=Direction.UP, price=0.5, name="a"):
        wanted = Activation(
            direction=direction,
            start=at(start),
            end=at(8),
            power_kw=power_kw,
            price=price,
        )
        self.send(Kind.ACTIVATION, name, wanted)

    def reply(self, name, share=1.0, delivered_kwh=None):
        replies = (
            CallReply(each.id, each.power_kw * share, delivered_kwh)
            for each in self.calls(name)
        )
        self.send(Kind.REPLIES, name, Replies(calls=tuple(replies)))

    def wait(self, seconds=6):
        self.until(self.now + seconds * SECOND)

    def until(self, end):
        while self.manager.wake_at <= end:
            self.now = max(self.now, self.manager.wake_at)
            output = self.manager.advance(self.now)
            self.settlements += output.settlements
            self.published += output.messages
            for topic, payload in output.messages:
                assert len(payload) <= MOST_BYTES
                self._retain(topic, payload)
                self.manager.receive(self.now, topic, payload)
            if asked := self.manager.ask(self.now):
                answers = asked.answer()
                assert answers.failure is None
                self.manager.adopt(self.now, answers)
        self.now = end

    def read(self, kind, name, message_type):
        payload = self.retained.get(TOPICS.of(kind, name))
        return payload and message_type.decode(payload)

    def assignments(self, name):
        return (self.read(Kind.SCHEDULES, name, Schedules) or Schedules()).assignments

    def start(self, name):
        (assignment,) = self.assignments(name)
        return (assignment.start - NOON) // SLICE

    def load_kw(self, *names):
        energies = [
            each.schedule.energy_by_slice(NOON, 96)
            for name in names
            for each in self.assignments(name)
        ]
        return np.sum(energies, axis=0) / SLICE_HOURS

    def calls(self, name):
        return (self.read(Kind.CALLS, name, Calls) or Calls()).calls

    def called_kw(self, *names):
        return [round(sum(x.power_kw for x in self.calls(name)), 2) for name in names]

    def outcome(self, name="a"):
        return self.read(Kind.OUTCOME, name, Outcome)

    def bids(self):
        return self.read(Kind.BIDS, "", Bids).hours

    def records(self, key):
        (found,) = [each for each in self.settlements if each.id == key]
        return {each.member: each for each in found.records}

    def _retain(self, topic, payload):
        self.retained.pop(topic, None)
        if payload:
            self.retained[topic] = payload
