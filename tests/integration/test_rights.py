"""A user who is no administrator has just the rights that they have on the entities."""

from homeassistant.auth.const import GROUP_ID_READ_ONLY, GROUP_ID_USER
from homeassistant.core import Context, SupportsResponse
from homeassistant.exceptions import ServiceValidationError, Unauthorized, UnknownUser
import pytest
from pytest_homeassistant_custom_component.common import MockUser

from .hardware import add_machine
from .house import MINUTE, at
from .subscriptions import user_with
from .thermostatic_hardware import on_plug

READING = {"get_plan", "get_flexibility", "get_offers", "get_load_plans"}
PLAN = "sensor.loadflex_planned_power", "sensor.loadflex_price"


@pytest.fixture
async def washer(house):
    """One of two machines that wait."""
    added = [await add_machine(house, x, skip_trial=True) for x in ("Washer", "Other")]
    await house.install(*(subentry for _, subentry in added))
    await house.set_prices(cheap=("14:00", "17:00", 0.10))
    await house.wait(MINUTE)
    for machine, _ in added:
        machine.start()
    await house.wait(MINUTE)
    return house.device("Washer")


async def member_of(house, group_id):
    group = await house.hass.auth.async_get_group(group_id)
    return MockUser(groups=[group]).add_to_hass(house.hass)


async def call_as(house, user_id, action, **data):
    services = house.hass.services
    answers = services.supports_response("loadflex", action) != SupportsResponse.NONE
    return await services.async_call(
        "loadflex", action, data, True, Context(user_id), return_response=answers
    )


async def allowed(house, user, device):
    """Return the actions that get as far as looking at their fields."""
    named, offer = {"device_id": device.id}, await device.offer()
    calls = {name: {} for name in house.hass.services.async_services()["loadflex"]} | {
        "set_schedule": named | {"start": "never"},
        "reject_offer": {"offer_id": offer["id"]},
        "cancel_schedule": named,
        "request_run": named,
        "get_offers": named,
        "get_load_plans": named,
        "set_cost_profile": {"start": "never", "steps": [1]},
        "set_prices": {"prices": "none"},
        "set_power_limit": {"limit_kw": -1},
        "receive_message": {"format": "none", "message": "none"},
        "activate_flexibility": {"direction": "none", "start": "0", "duration": 1},
    }
    for name, data in list(calls.items()):
        try:
            await call_as(house, user.id, name, **data)
        except Unauthorized:
            del calls[name]
        except ServiceValidationError as error:
            assert error.translation_key != "missing_field"  # noqa: PT017
    return set(calls)


async def test_every_action_asks_for_its_right(house, washer):
    other = house.device("Other")
    assert await allowed(house, user_with(house), washer) == set()
    reader = await member_of(house, GROUP_ID_READ_ONLY)
    assert await allowed(house, reader, washer) == READING
    presser = user_with(house, control=[washer.entity("run_now")])
    assert await allowed(house, presser, washer) == {"request_run"}
    assert washer.next_start == at("14:00")
    entities = washer.entity("mode"), "switch.loadflex_enabled"
    steerer = user_with(house, control=entities)
    assert await allowed(house, steerer, other) == set()
    steering = {"set_schedule", "reject_offer", "cancel_schedule"}
    assert await allowed(house, steerer, washer) == steering
    everything = set(house.hass.services.async_services()["loadflex"])
    member = await member_of(house, GROUP_ID_USER)
    assert await allowed(house, member, other) == everything
    with pytest.raises(UnknownUser):
        await call_as(house, "gone", "get_plan")


async def test_only_readable_devices_are_told(house, washer, subscribe):
    status, run_now = washer.entity("status"), washer.entity("run_now")
    user = user_with(house, read=[status], control=[run_now])
    browser = await subscribe(user=user)
    (device,) = browser.last["devices"]
    assert device["entities"] == {"status": status, "run_now": run_now}
    assert (device["controllable"], device["expected_saving"]) == (["run_now"], None)
    assert (browser.last["slices"], browser.last["home"]["entities"]) == ([], {})
    matrix = await subscribe("subscribe_flexibility", user)
    assert matrix.last == {"flexibility": None}
    _, result = await browser.send(
        "call_service", domain="loadflex", service="clear_power_limit"
    )
    assert not result["success"]

    planner = user_with(house, read=[status, *PLAN])
    for action, key in (("get_plan", "devices"), ("get_offers", "offers")):
        rows = (await call_as(house, planner.id, action))[key]
        assert [each["device_id"] for each in rows] == [washer.id]

    await house.hass.auth.async_update_user(user, group_ids=[GROUP_ID_READ_ONLY])
    device = await browser.device("Other")
    assert device["expected_saving"] > 0
    assert (device["controllable"], len(browser.last["slices"])) == ([], 192)
    assert (await matrix.events())[-1]["flexibility"]


async def test_a_temperature_needs_the_right_on_its_sensor(house, subscribe):
    _, device = await on_plug(house, temperature=20)
    for more, shown in (([], False), (["sensor.room"], True)):
        user = user_with(house, read=[device.entity("status"), *more])
        (row,) = (await subscribe(user=user)).last["devices"]
        assert bool(row["temperature"]) is shown
