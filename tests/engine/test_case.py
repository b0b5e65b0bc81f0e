"""A case says all that the planner knows, and a wrong one is refused in one line."""

from copy import deepcopy
from dataclasses import MISSING, fields, is_dataclass, replace
from datetime import UTC, datetime
import json
from math import inf, nan

from hypothesis import HealthCheck, given, settings, strategies as st
import numpy as np
import pytest

from custom_components.loadflex.engine.formats.case import (
    CaseError,
    case_from_problem,
    problem_from_case,
)
from custom_components.loadflex.engine.model.connection import Connection
from custom_components.loadflex.engine.planning import needs
from custom_components.loadflex.engine.planning.outlook import Outlook
from custom_components.loadflex.engine.planning.problem import Problem

QUICK = settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
NUMBER, AMOUNT = st.floats(-99, 99), st.floats(0, 99)
LIMIT = AMOUNT | st.just(inf)
FLAG, COUNT = st.booleans(), st.integers(0, 9)


def whole(kind, **values):
    """Build a dataclass from every field, so that a new one cannot be forgotten."""
    assert set(values) == {field.name for field in fields(kind)}, kind
    return st.builds(kind, **values)


@st.composite
def problems(draw):
    length = draw(st.integers(1, 5))

    def each(values, size=length):
        return st.lists(values, min_size=size, max_size=size)

    def maybe(values):
        return st.none() | values

    edge = st.integers(0, length)
    switching = whole(
        needs.Switching,
        min_on=st.integers(1, 4),
        min_off=st.integers(1, 4),
        on=FLAG,
        locked=COUNT,
    )
    option = edge.flatmap(
        lambda first: whole(
            needs.RunOption,
            first=st.just(first),
            power_kw=st.lists(AMOUNT, max_size=length - first),
            penalty=st.just(0.0) | NUMBER,
        )
    )
    every_start = st.lists(AMOUNT, min_size=1, max_size=length).map(
        lambda kw: [needs.RunOption(at, kw) for at in range(length - len(kw) + 1)]
    )
    run = whole(
        needs.RunNeed, options=every_start | st.lists(option, min_size=1, max_size=3)
    )
    edges = sorted(draw(each(edge, 4)))
    quotas = [
        draw(
            whole(
                needs.Quota,
                first=st.just(edges[at]),
                end=st.just(edges[at + 1]),
                hours=AMOUNT | st.just(0.75),
            )
        )
        for at in (0, 2)
    ]
    small, large = st.floats(0, 5), st.floats(5, 99)
    need = st.one_of(
        run,
        whole(needs.SequenceNeed, parts=each(run, 2), max_gaps=each(COUNT, 1)),
        whole(
            needs.RuntimeNeed,
            power_kw=AMOUNT,
            quotas=st.sampled_from([quotas[:1], quotas[:length], []]),
            switching=switching,
        ),
        whole(
            needs.ChargeNeed,
            min_kw=small,
            max_kw=large,
            energy_kwh=AMOUNT,
            first=st.just(edges[0]),
            end=st.just(edges[3]),
            taper_kwh=AMOUNT,
            headroom_kwh=LIMIT,
            forced=maybe(each(FLAG)),
        ),
        whole(
            needs.StoreNeed,
            stored_kwh=AMOUNT,
            min_kwh=small,
            max_kwh=large,
            charge_kw=AMOUNT,
            discharge_kw=AMOUNT,
            efficiency=st.floats(0.5, 1),
            wear=AMOUNT,
            grid_charge=FLAG,
            grid_export=FLAG,
            end=maybe(edge),
            final_kwh=maybe(AMOUNT),
            steered=maybe(each(FLAG)),
        ),
        whole(
            needs.ThermalNeed,
            power_kw=AMOUNT,
            temperature=NUMBER,
            keep=each(st.floats(0, 1)),
            gain=each(NUMBER),
            drift=each(NUMBER),
            low=each(small | st.just(-inf)),
            high=each(large | st.just(inf)),
            modulates=FLAG,
            switching=switching,
            final=maybe(NUMBER),
        ),
        whole(
            needs.InterruptionNeed,
            expected_kw=each(AMOUNT),
            allowed=each(FLAG),
            max_length=COUNT,
            distance=COUNT,
            day=each(st.integers(0, 1)).map(sorted),
            per_day=each(COUNT, 2),
            rebound=st.lists(st.floats(0, 1), max_size=8),
            min_gain=AMOUNT,
        ),
        whole(
            needs.GeneratorNeed,
            power_kw=AMOUNT,
            fuel_cost=AMOUNT,
            allowed=each(FLAG),
            switching=switching,
        ),
    )
    outlook = whole(
        Outlook,
        now=st.integers(1_700_000_000_000, 1_900_000_000_000).map(
            lambda milliseconds: datetime.fromtimestamp(milliseconds / 1000, UTC)
        ),
        buy=each(NUMBER),
        sell=each(NUMBER),
        estimated=each(FLAG),
        base_load_kw=each(NUMBER),
        solar_kw=each(AMOUNT),
        connection=whole(
            Connection,
            import_limit_kw=LIMIT,
            export_limit_kw=LIMIT,
            contracted_kw=LIMIT,
            excess_price=AMOUNT,
            peak_price=AMOUNT,
        ),
        peak_kw=AMOUNT,
        outdoor=maybe(each(NUMBER)),
        sun=maybe(each(AMOUNT)),
    )
    ids = st.text('aü"\n😀', min_size=1, max_size=3)
    return draw(
        whole(
            Problem,
            outlook=outlook,
            needs=st.dictionaries(ids, need, min_size=2, max_size=6),
            given_kw=maybe(each(NUMBER)),
            import_cap_kw=maybe(each(LIMIT)),
            previous_kw=st.dictionaries(ids, each(NUMBER), max_size=2),
        )
    )


def plain(value):
    """Return a value that compares equal whether it holds lists or tuples."""
    if is_dataclass(value):
        return type(value), [plain(getattr(value, each.name)) for each in fields(value)]
    if isinstance(value, dict):
        return [(key, plain(each)) for key, each in value.items()]
    return list(map(plain, value)) if isinstance(value, list | tuple) else value


@QUICK
@given(problems())
def test_a_problem_survives_json(problem):
    remarks = []
    case = json.loads(json.dumps(case_from_problem(problem), allow_nan=False))
    again = problem_from_case(case, remarks.append)
    assert plain(again) == plain(problem)
    assert case_from_problem(again) == case
    assert not remarks


def places(value):
    """Yield each container and key in a JSON value."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@settings(QUICK, max_examples=8)
@given(problems())
def test_any_damage_is_read_or_refused_in_one_line(problem):
    case, refusals = case_from_problem(problem), []
    for holder, key in list(places(case)):
        kept = holder[key]
        for junk in (None, nan, -1, 0.5, 10**400, True, "a\nb", [], [[]], {"a": 1}):
            holder[key] = junk
            try:
                problem_from_case(case, lambda _: None)
            except CaseError as error:
                refusals.append(str(error))
        holder[key] = kept
    assert refusals
    assert all("\n" not in each and len(each) < 250 for each in refusals)


WASH = {"id": "w", "kind": "appliance", "profile_kw": [2, 1], "earliest": 1, "end": 4}
PUMP = {"id": "p", "kind": "runtime", "power_kw": 1}
CASE = {
    "start": "2026-03-14T13:05:00+01:00",
    "slice_minutes": 15,
    "buy": [0.3, 0.2, 0.1, 0.4],
    "sell": 0.05,
    "base_load_kw": [0.2] * 4,
    "solar_kw": 0,
    "devices": [WASH],
}


def test_a_short_case_takes_the_defaults():
    problem = problem_from_case(CASE)
    assert problem.outlook.now == datetime(2026, 3, 14, 12, 5, tzinfo=UTC)
    assert problem.outlook.hours[:2] == [pytest.approx(1 / 6), 0.25]
    assert problem.outlook.sell == [0.05] * 4
    assert problem.outlook.connection == Connection()
    assert [each.first for each in problem.needs["w"].options] == [1, 2]


def test_numpy_values_become_plain_json():
    problem = problem_from_case(CASE)
    charge = needs.ChargeNeed(
        min_kw=np.float32(1),
        max_kw=np.float64(2),
        energy_kwh=np.int64(1),
        end=np.int64(3),
        forced=np.zeros(4, dtype=bool),
    )
    problem = replace(problem, needs={"car": charge}, given_kw=np.ones(4))
    case = json.loads(json.dumps(case_from_problem(problem)))
    assert (case["given_kw"], case["devices"][0]["end"]) == ([1] * 4, 3)


def test_a_quota_that_holds_no_whole_slice_can_be_read_back():
    pump = needs.RuntimeNeed(power_kw=1, quotas=[needs.Quota(2, 1, 0.1)])
    case = case_from_problem(replace(problem_from_case(CASE), needs={"p": pump}))
    assert problem_from_case(case).needs["p"].quotas == [needs.Quota(1, 1, 0.1)]


def wash(**changes):
    return {"devices": [WASH | changes]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sell": MISSING}, "sell is missing"),
        ({"solar_kw": MISSING, "solar_kW": 0}, '(is "solar_kW" meant to be it?)'),
        ({"sell": [1, 2]}, "sell must have a value for each of the 4 slices of buy"),
        ({"buy": [1, 1, nan, 1]}, "buy[2] must be a finite number, not NaN"),
        ({"buy": [1, "0,2", 1, 1]}, 'buy[1] must be a number, not "0,2"'),
        ({"buy": [1e30] * 4}, "buy[0] must be from -1000000 to 1000000, not 1e+30"),
        ({"buy": [1] * 673}, "buy must have a length of 1 to 672, not 673"),
        ({"import_limit_kw": inf}, "or null for no limit, not Infinity"),
        ({"slice_minutes": 60}, "slice_minutes must be 15, not 60"),
        ({"start": "noon"}, "start must be a time like"),
        ({"start": "9999-12-31T23:59Z"}, "start must lie in the years"),
        ({"devices": [WASH] * 501}, "devices must have a length of 0 to 500"),
        ({"devices": [WASH] * 2}, 'devices[1]: id "w" is already that of devices[0]'),
        ({"devices": [7]}, "devices[0] must be an object, not 7"),
        (wash(kind="kettle"), 'device "w": kind must be one of appliance, '),
        (wash(end=5), 'device "w": end must be from 0 to 4, not 5'),
        (wash(end=0), "earliest (1) must not exceed end (0)"),
        (wash(end=2), "profile_kw takes 2 slices, but has room for 1"),
        (wash(end=3.5), "end must be a whole number, not 3.5"),
        (wash(options=[]), "profile_kw cannot be given together with options"),
        (
            {
                "devices": [
                    PUMP | {"quotas": [{"earliest": 0, "end": 2, "hours": 1}] * 2}
                ]
            },
            'device "p": quotas[1]: earliest (0) lies before the end',
        ),
    ],
)
def test_a_mistake_is_named_with_its_place(changes, message):
    case = {key: each for key, each in (CASE | changes).items() if each is not MISSING}
    with pytest.raises(CaseError) as refusal:
        problem_from_case(case)
    assert message in str(refusal.value)


def test_an_unknown_field_gets_a_remark_and_the_case_is_left_alone():
    case, remarks = CASE | {"import_limit": 3} | wash(colour="red"), []
    before = deepcopy(case)
    problem_from_case(case, remarks.append)
    assert remarks == [
        '"import_limit" is not known and is ignored (is import_limit_kw meant?)',
        'device "w": "colour" is not known and is ignored',
    ]
    assert case == before
