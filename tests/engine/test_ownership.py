"""The table of who changed an entity, on the bare state machine."""

from dataclasses import dataclass, field

import pytest

from custom_components.loadflex.engine.control.claim import Claim
from custom_components.loadflex.engine.control.doubts import advance, take_power
from custom_components.loadflex.engine.control.leftovers import Leftovers
from custom_components.loadflex.engine.control.ownership import (
    SHORTEST_DOUBT,
    STRIKES,
    Cause,
    Ownership,
    Phase,
)
from custom_components.loadflex.engine.control.rules import take_report

WAIT, HOUR = 360, 3600


@dataclass
class Shown:
    value: object
    programme: dict = field(default_factory=dict)
    momentary = False

    def shows(self, value):
        return value == self.value

    def answers(self, sent, seconds_later):
        near = isinstance(sent, float) and abs(sent - self.value) <= 0.5
        return near and seconds_later <= 30

    def is_far_from(self, claim, echoed):
        return not echoed or abs(self.value - claim.original) > 5

    def differs(self, other):
        return other.value != self.value


class Entity(Ownership):
    def __init__(self, value, claim=None):
        leftovers = Leftovers() if isinstance(value, float) else None
        super().__init__("any", WAIT, claim, leftovers)
        self.now = 0.0
        self.first = self.shows(value)

    def shows(self, value, *, after=0, by_person=False, came_back=False, **programme):
        self.wait(after)
        shown = Shown(value, programme)
        return take_report(
            self, self.now, shown, by_person=by_person, came_back=came_back
        )

    def wait(self, seconds):
        end, cause = self.now + seconds, None
        while (due := self.wake_at) is not None and due <= end:
            self.now = max(due, self.now)
            cause = advance(self, self.now) or cause
        self.now = end
        return cause

    def send(self, target):
        self.want(self.now, target, None)
        self.in_flight.add(self.now, self.claim.goal)

    def hold(self, target):
        self.send(target)
        assert (self.shows(target), self.phase) == (None, Phase.HELD)
        return self


def test_a_command_goes_through_its_phases():
    plug = Entity(True).hold(False)
    plug.send(None)
    assert plug.phase is Phase.SENT
    assert (plug.shows(True), plug.phase, plug.owed) == (None, Phase.GIVEN_BACK, None)
    plug.wait(WAIT)
    assert (plug.phase, plug.claim) == (Phase.FREE, None)


def test_a_person_ends_the_claim_for_good():
    plug = Entity(True).hold(False)
    assert plug.shows(True, after=1, by_person=True) is Cause.PERSON
    assert (plug.shows(False, after=1), plug.claim) == (Cause.HAND, None)


def test_a_rounded_second_answer_is_the_commands_own():
    valve = Entity(22.0).hold(20.5)
    assert (valve.shows(20.0, after=5), valve.phase) == (None, Phase.HELD)
    assert valve.owed.original == 22


def test_a_stale_report_is_yielded_to_and_then_found_out():
    plug = Entity(True).hold(False)
    assert (plug.shows(True, after=60), plug.owed) == (Cause.HAND, None)
    assert (plug.shows(False, after=60), plug.phase) == (Cause.STALE, Phase.HELD)


@pytest.mark.parametrize(
    ("then_kw", "cause", "phase"),
    [(0.0, Cause.STALE, Phase.DISBELIEVED), (2.0, None, Phase.FREE)],
)
def test_the_power_settles_a_doubt(then_kw, cause, phase):
    plug = Entity(True).hold(False)
    take_power(plug, 0, 0.0)
    plug.shows(True, after=60)
    take_power(plug, plug.now, then_kw)
    assert (plug.wait(150), plug.phase) == (cause, phase)


def test_a_doubt_ends_and_its_value_is_then_a_persons():
    plug = Entity(True).hold(False)
    plug.shows(True, after=60)
    plug.wait(SHORTEST_DOUBT)
    assert plug.shows(False, after=HOUR) is Cause.HAND
    assert plug.claim is None


@pytest.mark.parametrize(
    ("shown", "cause", "phase"),
    [(False, None, Phase.HELD), (True, Cause.CAME_BACK, Phase.DOUBTED)],
)
def test_what_a_restart_finds_is_no_persons(shown, cause, phase):
    plug = Entity(shown, Claim(adapter="any", original=True, target=False))
    assert (plug.first, plug.phase) == (cause, phase)


def test_a_shift_in_another_preset_is_given_back_when_that_returns():
    valve = Entity(21.0).hold(20.0)
    assert valve.shows(17.0, after=600, preset="eco") is Cause.PRESET
    assert valve.shows(20.0, after=100 * HOUR) is Cause.PRESET
    assert (valve.phase, valve.claim.goal) == (Phase.SENT, 21)


def test_a_queued_command_is_replaced_by_the_persons_value():
    valve = Entity(21.0)
    valve.send(20.0)
    assert valve.shows(23.0, after=60) is Cause.HAND
    assert valve.shows(20.0, after=1) is None
    assert (valve.phase, valve.claim.goal) == (Phase.SENT, 23)


def test_an_answer_that_is_far_off_is_given_back():
    valve = Entity(21.0).hold(20.0)
    assert valve.shows(5.0, after=5) is None
    assert (valve.phase, valve.claim.goal, valve.strikes) == (Phase.SENT, 21, STRIKES)


def test_only_commands_that_stay_undone_count_against_a_device():
    plug = Entity(True)
    for count in (1, 2):
        plug.hold(False).shows(True, after=5)
        plug.forget(plug.now)
        assert plug.strikes == count
    plug.hold(False).shows(True, after=5)
    plug.shows(False, after=60)
    assert plug.strikes == 0
