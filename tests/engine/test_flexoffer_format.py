"""FlexOffers as they are read and written."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
import json
from random import Random

import pytest

from custom_components.loadflex.engine.formats.flexoffer import (
    Dialect,
    read_message,
    write_offer,
)
from custom_components.loadflex.engine.model.daily import Period
from custom_components.loadflex.engine.model.errors import RefusedError
from custom_components.loadflex.engine.model.offer import Offer, OfferSlice
from custom_components.loadflex.engine.model.schedule import (
    Schedule,
    Source,
    energy_steps,
)
from tests.shared import shared_path

GOFLEX, SPEC = Dialect
NOON = datetime(2026, 6, 15, 12, tzinfo=UTC)
MINUTE = timedelta(minutes=1)
PROFILE = "flexOfferProfileConstraints"
ROWS = "DependencyEnergyConstraintList"
CAR = Offer(
    id="one",
    device_id="car",
    created_at=NOON - 15 * MINUTE,
    earliest_start=NOON,
    latest_start=NOON + 240 * MINUTE,
    respond_by=NOON,
    slices=(OfferSlice(0, 2), OfferSlice(-1, 2), OfferSlice(0, 2)),
    min_total_kwh=3,
    max_total_kwh=4,
    baseline=Schedule(NOON, energy_steps([2, 2, 0]), Source.DEVICE),
)


def read(message, dialect=SPEC):
    (found,) = read_message(message, dialect, UTC)
    return found


def spec(*slices, **fields):
    offer = {
        "id": "a",
        "state": "offered",
        "offeredById": "b",
        "creationTime": "2026-06-15T12:00:00Z",
        "startBeforeTime": "2026-06-15T13:00:00Z",
        PROFILE: list(slices),
    }
    return {"flexOffer": [offer | fields]}


def between(lower, upper):
    return {"energyConstraintList": [{"lowerBound": lower, "upperBound": upper}]}


@pytest.mark.parametrize(
    ("name", "start", "least", "most", "scheduled"),
    [
        ("Cyprus", "20:30", 0, 0.5354, None),
        ("SWW", "09:30", 0, 0.011308, None),
        ("Swiss", "20:00", 2.23665, 24.784953, 24.78495),
    ],
)
def test_real_offers_are_read(name, start, least, most, scheduled):
    path = shared_path(f"reference/samples/flexoffer/goflex/SampleFO_{name}.json")
    found = read(json.loads(path.read_text()), GOFLEX)
    (only,) = found.offer.slices
    assert found.offer.latest_start.isoformat() == f"2020-02-27T{start}:00+00:00"
    assert (only.min_kwh, only.max_kwh) == pytest.approx((least, most), abs=1e-6)
    assert (found.schedule and found.schedule.energy_kwh) == scheduled


def test_the_specification_negates_and_keeps_the_total():
    (message,) = write_offer(CAR, None, "car", SPEC)["flexOffer"]
    assert message[PROFILE][1]["energyConstraintList"] == [
        {"lowerBound": -2, "upperBound": 1}
    ]
    assert message["totalEnergyConstraint"] == {"lower": -4, "upper": -3}
    assert message["acceptBeforeTime"] == "2026-06-15T12:00:00Z"
    assert "-0.0" not in json.dumps(message)
    del message["totalEnergyConstraint"]
    for each in message[PROFILE]:
        del each["energyConstraintList"]
    offer = read({"flexOffer": message}).offer
    assert replace(offer, baseline=CAR.baseline) == CAR
    assert offer.baseline.steps == CAR.baseline.steps


def test_goflex_has_the_longest_unbroken_range_of_quarter_hours():
    closed = Period(NOON + 20 * MINUTE, NOON + 70 * MINUTE)
    offer = replace(CAR, closed_starts=(closed,), latest_start=NOON + 230 * MINUTE)
    message = write_offer(offer, None, "car", GOFLEX)
    assert message["startAfterTime"] == "2026-06-15T13:15:00.000+0000"
    assert message["startBeforeTime"] == "2026-06-15T15:45:00.000+0000"
    assert read(message, GOFLEX).offer.slices == CAR.slices
    tight = replace(CAR, earliest_start=NOON + MINUTE, latest_start=NOON + 9 * MINUTE)
    assert write_offer(tight, None, "car", GOFLEX) is None


def test_other_spellings_units_and_intervals():
    message = spec(
        {"energyConstraintsList": [{"lower": "-2000", "upper": 0}]},
        {"totalEnergyConstraint": [{"lower": [-1500], "upper": [-500]}]},
        multiplier=" 1 ",
        numSecondsPerInterval=1800,
    )
    offer = read(message).offer
    assert offer.slices == (OfferSlice(0, 1),) * 2
    assert (offer.min_total_kwh, offer.max_total_kwh) == (0.5, 1.5)
    assert offer.baseline.energy_kwh == 1


def default(*amounts):
    slices = [{"energyAmount": each} for each in amounts]
    return {"startTime": "2026-06-15T12:00:00Z", "scheduleSlices": slices}


@pytest.mark.parametrize(
    ("message", "code"),
    [
        (spec(between(2, 1)), "flexoffer_bounds_crossed"),
        (spec(between(0, 1), defaultSchedule=default(1, 1)), "wrong_length"),
        (spec(between(0, 1), defaultSchedule=default(-1)), "slice_out_of_bounds"),
        (spec(between(0, "NaN")), "invalid_number"),
        (spec(between(0, 1), unit="VAh"), "message_not_one_of"),
        (spec(between(0, 1), startBeforeInterval=5), "flexoffer_times_differ"),
        (spec(between(0, 1), startAfterTime="2027-01-01"), "flexoffer_time_order"),
        (spec(between(0, 1), creationTime="0001-01-01"), "invalid_time"),
        (spec({ROWS: [[0, 1, 5]]}), "flexoffer_no_range"),
        (spec({ROWS: [[0, 1, 1], [0, -1, -2]]}), "flexoffer_no_range"),
        (spec({ROWS: [[0, 1]]}), "flexoffer_bad_row"),
        (
            spec(between(0, 1), totalEnergyConstraint={"lower": 2, "upper": 3}),
            "flexoffer_total_out_of_reach",
        ),
        (
            spec(
                between(0, 2),
                between(0, 2) | {ROWS: [[-1, 1, 0]]},
                defaultSchedule=default(1, 2),
            ),
            "flexoffer_breaks_dependency",
        ),
        (spec(between(0, 1))["flexOffer"][0], "flexoffer_no_envelope"),
    ],
)
def test_an_invalid_offer_is_refused_with_the_reason(message, code):
    with pytest.raises(RefusedError) as error:
        read(message)
    assert error.value.code == code


@pytest.mark.parametrize("dialect", Dialect)
def test_a_damaged_message_is_read_or_refused_and_nothing_else(dialect):
    rubbish = None, "", "x", [], [[]], {}, -1, 0, 1e300, 10**5000, True, 1e-320, 600
    random, refused = Random(7), 0
    for _ in range(600):
        message = place = write_offer(CAR, None, "car", dialect)
        while True:
            key = random.choice(
                [*place] if isinstance(place, dict) else range(len(place))
            )
            inner = place[key]
            if not (inner and isinstance(inner, dict | list)) or random.random() < 0.1:
                break
            place = inner
        place[key] = random.choice(rubbish)
        try:
            read(message, dialect)
        except RefusedError:
            refused += 1
    assert 200 < refused < 600
