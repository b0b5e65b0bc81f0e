"""Every field of every action takes what templates make, and refuses what is absurd.

An action or a field that is missing from `CALLS` fails the first test.
"""

from copy import deepcopy
from datetime import date, datetime, time, timedelta
import json
from math import inf, nan
from pathlib import Path
from typing import Any, NamedTuple

from homeassistant.core import SupportsResponse
from homeassistant.exceptions import ServiceValidationError
from homeassistant.util import dt as dt_util
import pytest
import yaml

from custom_components.loadflex.feeds import CostProfileFeed

from .house import HOUR, MINUTE, TODAY, ZONE, at
from .scripted import everything, furnish, run_script

SERVICES = Path(__file__).parents[2] / "custom_components/loadflex/services.yaml"


class Id(str):  # noqa: SLOT000
    """A device by its name, or with "offer" the washer's offer."""


class Call(NamedTuple):
    action: str
    data: dict[str, Any]
    before: tuple[str, dict[str, Any]] | None = None
    """A call that prepares for this one, or undoes it."""


def local(hour):
    return datetime.combine(TODAY, time(hour), ZONE)


WASHER, COMBO, HEAT, OFFER = map(Id, ("Washer", "Combo", "Heat", "offer"))
ROWS = [{"start": local(13), "end": local(15), "price": 0.25}]
OTHER_ROWS = [ROWS[0] | {"price": 0.5}]
PARTS = [
    {"name": "Wash", "energy_kwh": [0.5, 0.25], "spread_kwh": 0.25},
    {"duration": HOUR, "energy_kwh": 2, "max_gap": 2 * HOUR},
]
RUN = {"device_id": COMBO, "profiles": PARTS}
PROFILE = {"start": local(14), "steps": [{"level": 5, "minutes": 120}]}
OTHER_PROFILE = PROFILE | {"steps": [{"level": 1, "minutes": 180}], "target_kw": 1}
SCHEDULE = {"device_id": WASHER, "start": local(15)}
EVENT = {"event_id": 1, "device_class": ["hvac"], "start": local(14)}
EVENT |= {"duration": 60, "criticality": 6}
CALLS = [
    Call("get_offers", {"device_id": WASHER, "format": "goflex"}),
    Call(
        "set_schedule",
        {"offer_id": OFFER, "start": local(14)},
        ("set_schedule", SCHEDULE),
    ),
    Call(
        "set_schedule",
        {"device_id": HEAT, "start": local(14), "temperature": [21, 20.5]},
    ),
    Call(
        "set_schedule", {"device_id": HEAT, "start": local(14), "energy_kwh": [0, 0.5]}
    ),
    Call(
        "set_schedule",
        {"device_id": COMBO, "start": [local(14), local(15)], "part": 1},
        ("request_run", RUN),
    ),
    Call("cancel_schedule", {"device_id": WASHER}, ("set_schedule", SCHEDULE)),
    Call("request_run", RUN | {"finish_by": local(20), "latency": MINUTE}),
    Call("receive_message", {"format": "load_control_event", "message": EVENT}),
    Call("get_plan", {}),
    Call(
        "set_prices",
        {"prices": ROWS, "export_prices": ROWS},
        ("set_prices", {"prices": OTHER_ROWS, "export_prices": OTHER_ROWS}),
    ),
    Call(
        "set_power_limit",
        {"limit_kw": 4.25, "start": local(14), "duration": 26 * HOUR},
        ("clear_power_limit", {}),
    ),
    Call("clear_power_limit", {}),
    Call("get_flexibility", {"starts": 2, "durations": 1}),
    Call(
        "activate_flexibility",
        {
            "direction": "up",
            "start": local(13),
            "duration": 15 * MINUTE,
            "power_kw": 0.125,
        },
        ("end_activation", {}),
    ),
    Call("end_activation", {}),
    Call(
        "set_cost_profile",
        PROFILE | {"target_kw": [2.5], "commit": False},
        ("set_cost_profile", OTHER_PROFILE),
    ),
    Call("set_cost_profile", PROFILE | {"device_id": HEAT}),
    Call("reject_offer", {"offer_id": OFFER}),
    Call("get_load_plans", {"device_id": HEAT, "format": "hex"}),
]


def nested(depth):
    value = []
    for _ in range(depth):
        value = [value]
    return value


ABSURD = {
    "NaN": nan,
    "NaN as text": "nan",
    "infinity": -inf,
    "huge": 1e300,
    "thousands of digits": 10**5000,
    "a far date": "2999-01-01 00:00",
    "the last date": "9999-12-31T23:59:59-12:00",
    "deep": nested(3000),
    "deeper than the stack": nested(100_000),
    "deep as text": "[" * 3000 + "]" * 3000,
    "a long list": [1] * 100_000,
    "a long text": "1" * 1_000_001,
    "half a character": "\ud800",
    "code": "[__import__('os').getcwd()]",
    "empty": "",
}


def leaves(value, change):
    """Return a value with each of its innermost ones changed."""
    if isinstance(value, dict):
        return {key: leaves(each, change) for key, each in value.items()}
    return (
        [leaves(x, change) for x in value] if isinstance(value, list) else change(value)
    )


def spellings(value):
    """Yield other ways to write a value, which templates know as `value`."""
    yield "{{ value }}"
    yield leaves(value, str)
    match value:
        case bool():
            yield from ("off", 0)
        case int() | float():
            yield from (float(value), f" {value} ", "{{ value | float }}")
        case datetime():
            yield from (value.replace(tzinfo=None), value.time(), f"{value:%H:%M}")
            yield from (dt_util.as_utc(value).isoformat(), "{{ value.timestamp() }}")
        case timedelta():
            seconds = value.total_seconds()
            yield from (seconds, f"PT{seconds:.0f}S", f'{{"seconds": {seconds}}}')
            yield {"minutes": "{{ value.total_seconds() / 60 }}"}
        case Id():
            yield from ([value], (value,), "{{ [value] | to_json }}")
        case str():
            yield value.upper()
        case list() | dict():
            yield json.dumps(value, default=str, indent=1)
            if isinstance(value, list):
                yield from (tuple(value), *(value if len(value) == 1 else ()))


def spoiled(value, bad):
    """Yield a value with something bad in its place, or in any place inside it."""
    yield bad
    if isinstance(value, dict):
        for key in value.keys() - {"name"}:
            yield from (value | {key: x} for x in spoiled(value[key], bad))
    elif isinstance(value, list):
        yield from ([*value[:-1], x] for x in spoiled(value[-1], bad))


async def resolved(house, data):
    found = dict(data)
    for field, value in data.items():
        if value is OFFER:
            found[field] = Id((await house.device("Washer").offer())["id"])
        elif isinstance(value, Id):
            found[field] = Id(house.device(value).id)
    return found


async def prepared(house, call):
    """Return a call's data, once the home is ready for it."""
    if call.before:
        await house.call(call.before[0], **await resolved(house, call.before[1]))
    return await resolved(house, call.data)


async def outcome(house, action, data, /, **variables):
    """Return what a script's call answers, and what the home makes of it."""
    step = {"action": f"loadflex.{action}", "data": data}
    if (
        house.hass.services.supports_response("loadflex", action)
        != SupportsResponse.NONE
    ):
        step["response_variable"] = "answer"
    answer = deepcopy((await run_script(house, step, **variables)).get("answer"))
    if action == "request_run":
        del answer["id"]
    plan = await house.ask("get_plan")
    prices = [(x["price"], x["export_price"]) for x in plan["slices"][:16]]
    profile = house.entry.runtime_data.feed(CostProfileFeed)._unit.state  # noqa: SLF001
    return (
        answer,
        prices,
        plan["power_limit"],
        house.device("Washer").reason,
        profile.to_dict(),
    )


async def test_the_table_has_every_field_of_every_action(house):
    await house.install()
    described = yaml.safe_load(SERVICES.read_text())
    assert set(described) == set(house.hass.services.async_services()["loadflex"])
    for name, action in described.items():
        fields = set((action or {}).get("fields", ()))
        calls = [each.data for each in CALLS if each.action == name]
        assert calls, name
        assert set().union(*calls) == fields, name
        with pytest.raises(ServiceValidationError) as refused:
            await outcome(house, name, {"other": 1})
        known = refused.value.translation_placeholders["known"]
        assert set(known.split(", ")) - {"-"} == fields


async def calls_in_turn(house):
    """Yield the calls with fields. Prices make every later call plan, so they wait."""
    await furnish(house)
    for call in sorted(CALLS, key=lambda each: each.action == "set_prices"):
        if call.action == "set_cost_profile":
            await house.device("Heat").set(mode="cost_profile")
        if call.data:
            yield call


async def test_every_spelling_of_a_field_does_the_same(house):
    async for call in calls_in_turn(house):
        if call.action == "reject_offer":
            offer_id = (await prepared(house, call))["offer_id"]
            await outcome(house, call.action, {"offer_id": "{{ [id] }}"}, id=offer_id)
            assert await house.device("Washer").offer() is None
            continue
        expected = await outcome(house, call.action, await prepared(house, call))
        # All fields change together, which takes a third of the calls.
        rounds = max(len(list(spellings(each))) for each in call.data.values())
        for index in range(rounds):
            data, written = await prepared(house, call), {}
            for field, value in data.items():
                ways = list(spellings(value))
                written[field] = leaves(
                    ways[index % len(ways)],
                    lambda x, field=field: (
                        x.replace("value", field) if isinstance(x, str) else x
                    ),
                )
            assert await outcome(house, call.action, written, **data) == expected, (
                written
            )


async def test_an_absurd_value_is_refused_in_a_few_words_and_changes_nothing(house):
    services, taken = house.hass.services, []
    async for call in calls_in_turn(house):
        data = await prepared(house, call)
        answers = (
            services.supports_response("loadflex", call.action) != SupportsResponse.NONE
        )
        before = everything(house)
        for name, bad in ABSURD.items():
            for field, value in data.items():
                for each in spoiled(value, bad):
                    try:
                        await services.async_call(
                            "loadflex",
                            call.action,
                            data | {field: each},
                            True,
                            return_response=answers,
                        )
                    except ServiceValidationError as error:
                        said = str(error)
                        if not (" " in said and len(said.encode()) < 500):
                            taken.append((call.action, field, name, said[:80]))
                    else:
                        taken.append((call.action, field, name))
        await house.settle()
        assert everything(house) == before, call.action
    assert taken == []


async def limit_start(house, start):
    await run_script(
        house,
        {
            "action": "loadflex.set_power_limit",
            "data": {"limit_kw": 5, "start": start, "duration": "{{ none }}"},
        },
    )
    return datetime.fromisoformat((await house.ask("get_plan"))["power_limit"]["start"])


async def test_a_time_of_day_is_the_next_unless_it_has_only_just_passed(house):
    await house.install()
    await house.until("12:05")
    assert await limit_start(house, "12:00") == at("12:00")
    assert await limit_start(house, "7:00") == at("07:00", days=1)
    assert await limit_start(house, date(2026, 6, 17)) == at("00:00", days=2)
    assert await limit_start(house, "{{ none }}") == house.now


@pytest.mark.parametrize(
    ("data", "key"),
    [
        ({"device_id": "{{ device_id('no such') }}"}, "invalid_text"),
        ({"target_kw": "{{ '2,5' }}"}, "invalid_number"),
        ({"start": 1020}, "invalid_time"),
    ],
)
async def test_a_slip_that_could_pass_for_something_else_is_refused(house, data, key):
    await house.install()
    data = PROFILE | {"steps": PROFILE["steps"] * 2} | data
    with pytest.raises(ServiceValidationError) as refused:
        await outcome(house, "set_cost_profile", data)
    assert refused.value.translation_key == key
