"""One member's rubbish is refused with its cause, and harms no other member."""

from copy import deepcopy
from dataclasses import replace
import json
import re

import pytest

from custom_components.loadflex.engine.community.messages import (
    MOST_BYTES,
    Assignment,
    CallReply,
    Costs,
    FirmMatrix,
    Replies,
    Report,
    Schedules,
    State,
)
from custom_components.loadflex.engine.community.topics import Kind, ProtocolError
from custom_components.loadflex.engine.model.daily import Period
from custom_components.loadflex.engine.model.slices import DAY, MINUTE
from loadflex_cli.community.manager.round import Answers

from .community_bench import (
    CHEAP,
    NOON,
    TOPICS,
    Bench,
    at,
    day,
    matrix,
    offer,
    state,
    wash,
)

ODD = (
    *(None, True, "", "\ud800", [], [[]], {}, -1, 1e-320, 1e300, 10**400, float("nan")),
    *("0001-01-01T00:00:00+23:00", "2199-12-31T23:45:00Z", "2000-01-01T00:00:00Z"),
)


def spelled(**changes):
    return json.dumps(json.loads(state().encode()) | changes).encode()


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        (b"\xff\xfe\xfd", "must be JSON"),
        (b"[" * 200_000, "must be JSON"),
        (b"[]", "must be an object"),
        (b" " * (MOST_BYTES + 1), "may have 262144 bytes"),
        (spelled(start="2026-06-15T12:00"), "start must be a time such as"),
        (spelled(start="2026-06-15T12:07Z"), "start must lie on a quarter hour"),
        (spelled(start="2036-06-15T12:00Z"), "more than a day ahead"),
        (spelled(base_kw=[float("inf")]), "base_kw[0] must be a finite number"),
        (spelled(plan_kw=[0]), "plan_kw must have a length of 96"),
        (spelled(base_kw=day(900)), "base_kw comes to 900 kW"),
        (spelled(base_kw=day(90), plan_kw=day(90)), "with plan_kw comes to 180 kW"),
        (state(matrix=matrix(500)).encode(), "matrix comes to 500 kW"),
        (state(offer((99,))).encode(), "offers comes to 396 kW"),
        (state(wash(), wash()).encode(), "an id of their own"),
        (state(wash(totals=(5, 6))).encode(), "must keep to its own offer"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_refused_message_changes_nothing(payload, cause):
    bench = Bench()
    bench.join("home", wash(), base_kw=day(1), matrix=matrix(1))
    before = bench.manager.status(NOON)
    with pytest.raises(ProtocolError, match=re.escape(cause)):
        bench.manager.receive(NOON, TOPICS.of(Kind.STATE, "home"), payload)
    assert bench.manager.status(NOON) == before


def test_later_versions_may_add_topics_and_keys():
    bench = Bench()
    bench.manager.receive(NOON, f"{TOPICS.prefix}from/home/weather", b"?")
    bench.manager.receive(NOON, "loadflex/v2/street/from/home/state", b"?")
    assert not bench.manager.status(NOON).members
    assert State.decode(spelled(colour="red")) == state()


def variants(value):
    """Yield a JSON value with each of its parts in turn replaced by each odd value."""
    yield from ODD
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 1)):
            for each in variants(value[key]):
                changed = deepcopy(value)
                changed[key] = each
                yield changed


CLOSED = replace(wash(), closed_starts=(Period(at(4), at(6)),))
SMALL = {"base_kw": (1.0,), "plan_kw": (1.0,), "steered": True, "import_limit_kw": 9}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (
            Kind.STATE,
            state(CLOSED, matrix=FirmMatrix(at(1), ((1,),), ((1,),)), **SMALL),
        ),
        (Kind.REPLIES, Replies(("x",), (CallReply("y", 1, 1),))),
        (Kind.REPORT, Report(at(-1), (1.0,))),
    ],
)
def test_whatever_is_accepted_leaves_the_others_served(kind, message):
    bench, accepted = Bench(import_limit_kw=20, min_bid_kw=1), 0
    bench.join("good", wash(), matrix=matrix(2), steered=True)
    bench.join("odd")
    bench.wait(10)
    served = bench.assignments("good")
    for each in variants(json.loads(message.encode())):
        try:
            bench.manager.receive(
                bench.now, TOPICS.of(kind, "odd"), json.dumps(each).encode()
            )
        except ProtocolError:
            continue
        accepted += 1
        bench.wait(5)
        assert bench.assignments("good") == served
        assert bench.bids()[0].up_kw >= 2
        assert min(bench.read(Kind.COSTS, "good", Costs).levels[8:12]) < 2 * CHEAP
    assert accepted >= 4


def test_a_home_that_keeps_changing_long_offers_cannot_outgrow_a_message():
    bench = Bench()
    bench.now += 14 * MINUTE
    energies = (0.123456,) * 190
    for number in range(5):
        keys = [f"{number}-{each}" for each in range(32)]
        bench.join("home", *(offer(energies, starts=(1, 1), key=key) for key in keys))
        assigned = [
            Assignment(id=key, offer=key, start=at(1), energy_kwh=energies)
            for key in keys
        ]
        bench.manager.adopt(bench.now, Answers({"home": assigned}))
    output = bench.manager.advance(bench.now)
    payload = dict(output.messages)[TOPICS.of(Kind.SCHEDULES, "home")]
    assert set(Schedules.decode(payload).assignments) >= set(assigned)


def test_a_home_that_has_gone_silent_takes_no_room_for_good():
    bench = Bench(min_bid_kw=1)
    bench.join("gone", base_kw=day(50))
    bench.now += DAY
    bench.wait()
    assert not any(bench.manager.status(bench.now).planned_kw[96:])
