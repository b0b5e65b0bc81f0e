"""What is believed of one sensor."""

from datetime import UTC, datetime

import pytest

from custom_components.loadflex.engine.model.slices import MINUTE
from custom_components.loadflex.engine.readings.belief import (
    ANY,
    CHARGE,
    ROOM,
    WATER,
    Belief,
)

START = datetime(2026, 6, 15, tzinfo=UTC)


def believed(quantity, readings, until, *, excused_at=None, device_lives=False):
    """Return the minutes at which the believed value changes, and to what."""
    belief, changes, reported_at = Belief(quantity), {}, START
    for minute in range(until):
        now, before = START + minute * MINUTE, belief.value
        if minute in readings:
            belief.read(now, readings[minute])
            reported_at = now
        if minute == excused_at:
            belief.excuse(now)
        if belief.wake_at and now >= belief.wake_at:
            belief.advance(now, reported_at, now if device_lives else reported_at)
            assert belief.wake_at is None or belief.wake_at > now
        if belief.value != before:
            changes[minute] = belief.value
    return changes


@pytest.mark.parametrize(
    ("quantity", "readings", "changes"),
    [
        pytest.param(ANY, {0: 2, 5: None, 6: 2}, {0: 2}, id="short dropout"),
        pytest.param(ANY, {0: 2, 5: None, 9: 3}, {0: 2, 7: None, 9: 3}, id="long one"),
        pytest.param(ANY, {0: 0, 1: 11}, {0: 0, 1: 11}, id="a power may jump"),
        pytest.param(ROOM, {0: 21, 5: None, 10: 21}, {0: 21}, id="missed cloud poll"),
        pytest.param(ROOM, {0: 21, 60: 40, 65: 21.5}, {0: 21, 65: 21.5}, id="spike"),
        pytest.param(ROOM, {0: 21, 1: 12, 2: 11}, {0: 21, 2: 11}, id="borne out"),
        pytest.param(ROOM, {0: 21, 1: 12}, {0: 21, 11: 12}, id="stands"),
        pytest.param(
            ROOM, {0: 21, 1: 12, 5: None, 6: 12}, {0: 21, 11: 12}, id="and drops out"
        ),
        pytest.param(WATER, {0: 70, 60: 85, 65: 69}, {0: 70, 65: 69}, id="85 degrees"),
        pytest.param(WATER, {0: 83, 5: 85}, {0: 83, 5: 85}, id="truly 85 degrees"),
        pytest.param(
            CHARGE,
            {0: 0.65, 60: 0, 120: 0.66},
            {0: 0.65, 76: None, 120: 0.66},
            id="zero for an hour",
        ),
        pytest.param(
            CHARGE, {0: 0.65, 10: 0}, {0: 0.65, 26: None, 190: 0}, id="truly empty"
        ),
        pytest.param(CHARGE, {0: 0, 1: 0.65}, {0: 0, 1: 0.65}, id="zero at first"),
        pytest.param(
            CHARGE,
            {0: 0.8, 1: None, 60: 0.2},
            {0: 0.8, 7: None, 60: 0.2},
            id="moved while it was away",
        ),
    ],
)
def test_readings(quantity, readings, changes):
    assert believed(quantity, readings, 240) == changes


@pytest.mark.parametrize(("shown_at", "believed_at"), [(3, 5), (8, 8), (30, 40)])
def test_a_jump_is_believed_around_an_excuse(shown_at, believed_at):
    changes = believed(CHARGE, {0: 0.8, shown_at: 0.2}, 60, excused_at=5)
    assert changes == {0: 0.8, believed_at: 0.2}


def test_an_error_code_has_no_excuse():
    assert believed(CHARGE, {0: 0.8, 6: 0}, 15, excused_at=5) == {0: 0.8}


@pytest.mark.parametrize(("device_lives", "days"), [(False, 1), (True, 3)])
def test_silence_holds_up_to_a_backstop(device_lives, days):
    changes = believed(ROOM, {0: 24}, 4 * 1440, device_lives=device_lives)
    assert changes == {0: 24, days * 1440: None}
