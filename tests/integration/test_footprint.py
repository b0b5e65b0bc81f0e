"""What LoadFlex asks of Home Assistant, as far as that shows without a clock."""

import asyncio
import builtins
from collections import Counter
import io
import sys
import threading
import traceback

from homeassistant.const import EVENT_STATE_CHANGED, MATCH_ALL
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
import pytest

from custom_components.loadflex import PLATFORMS, solver_thread
from custom_components.loadflex.engine.devices.appliance.device import PlugAppliance
from custom_components.loadflex.engine.planning.round import Round
from custom_components.loadflex.sources.wavering import Wavering

from .hardware import Plug, add_machine
from .house import MINUTE, SECOND, at

CHEAP = ("14:00", "19:00", 0.10)
RUN = ((3600, 2000),)
WATTS = {"unit_of_measurement": "W"}


async def machines(house, *names):
    added = [await add_machine(house, name, skip_trial=True) for name in names]
    await house.install(*(settings for _, settings in added))
    await house.set_prices(cheap=CHEAP)
    return [machine for machine, _ in added]


async def test_no_file_is_opened_and_nothing_imported_on_the_loop(house, monkeypatch):
    (washer,) = await machines(house, "Washer")
    loop_thread, found = threading.get_ident(), []

    def watch(owner, name):
        real = getattr(owner, name)

        def watched(what, *args, **kwargs):
            caller = sys._getframe(1)  # noqa: SLF001
            frames = [caller] if name == "__import__" else None
            if any(
                "custom_components/loadflex" in each.f_code.co_filename
                for each in frames or (x for x, _ in traceback.walk_stack(caller))
            ):
                found.append((what, threading.get_ident() == loop_thread))
            return real(what, *args, **kwargs)

        monkeypatch.setattr(owner, name, watched)

    for owner, name in ((builtins, "open"), (io, "open"), (builtins, "__import__")):
        watch(owner, name)
    await house.restart()
    washer.start(RUN)
    await house.until("12:20")
    await house.ask("get_plan")
    await house.ask("get_flexibility")

    assert ("highspy", False) in found
    assert [what for what, on_loop in found if on_loop] == []


async def test_a_home_at_rest_gives_the_recorder_nothing(house):
    hass, sensors = house.hass, ("sensor.grid", "sensor.lamp")
    washer, washer_settings = await add_machine(house)
    await Plug.add(house, "Lamp")
    for each in sensors:
        hass.states.async_set(each, "200", WATTS)
    lamp = {
        "name": "Lamp",
        "control_entity": "switch.lamp",
        "power_entity": "sensor.lamp",
        "rated_power_kw": 0.2,
    }
    await house.install(
        washer_settings, ("curtailable", lamp), grid_power_entities=["sensor.grid"]
    )
    await house.set_prices()
    await house.until("12:20")
    fired = []

    @callback
    def note(event):
        own = event.data.get("entity_id") not in sensors
        fired.extend([event] if own or event.event_type != EVENT_STATE_CHANGED else [])

    hass.bus.async_listen(MATCH_ALL, note)
    for step in range(24):
        for each in sensors:
            hass.states.async_set(each, str(200 + step % 2 / 10), WATTS)
        await house.wait(5 * MINUTE)
    assert fired == []

    washer.start(RUN)
    await house.wait(5 * MINUTE)
    assert house.device("Washer").entity("status") in [
        each.data.get("entity_id") for each in fired
    ]


@pytest.mark.parametrize("fault", ["hangs", "fails", "falls silent"])
async def test_a_faulty_device_holds_up_no_other(house, fault):
    faulty, sound = await machines(house, "Faulty", "Sound")
    asked, answered = [], asyncio.Event()

    async def turn_off(**_kwargs):
        asked.append(house.now)
        if fault == "hangs":
            await answered.wait()
        elif fault == "fails":
            raise HomeAssistantError
        elif faulty in house.hardware:
            house.hardware.remove(faulty)

    faulty.plug.async_turn_off = turn_off
    faulty.start(RUN)
    sound.start(RUN)
    # The house would wait for every task, and so for the one that hangs.
    house.settle = lambda: take_turns(house)
    await house.until("12:05")
    del house.settle
    answered.set()

    assert faulty.plug.switched == []
    ((when, on),) = sound.plug.switched
    assert not on
    assert when - asked[0] < SECOND
    assert house.device("Sound").next_start == at("14:00")


async def take_turns(house):
    for _ in range(20):
        await asyncio.sleep(0)
    await house.entry.runtime_data.planning.async_wait()
    for _ in range(3):
        await house.hass.async_add_executor_job(int)


async def test_a_round_gives_the_loop_a_turn_after_each_device(house, monkeypatch):
    for each in await machines(house, "One", "Two", "Three"):
        each.start(RUN)
    await house.until("12:05")
    order, loop = [], house.hass.loop

    def note(name):
        real = getattr(PlugAppliance, name)

        def noted(*args):
            order.append(name)
            loop.call_soon(order.append, "turn")
            return real(*args)

        monkeypatch.setattr(PlugAppliance, name, noted)

    note("need")
    note("follow")
    await house.set_prices(cheap=("15:00", "19:00", 0.10))

    assert order[:12] == ["need", "turn"] * 3 + ["follow", "turn"] * 3
    assert house.device("Three").next_start == at("15:00")


async def test_unloading_gives_the_loop_a_turn_between_entities(house):
    await machines(house, "One", "Two", "Three")
    hass, removed, turn = house.hass, Counter(), 0

    @callback
    def note(event):
        if event.data["new_state"].attributes.get("restored"):
            removed[turn] += 1

    hass.bus.async_listen(EVENT_STATE_CHANGED, note)
    unloading = asyncio.create_task(
        hass.config_entries.async_unload(house.entry.entry_id)
    )
    while not unloading.done():
        turn += 1
        await asyncio.sleep(0)

    assert max(removed.values()) <= len(PLATFORMS) < removed.total() / 3


async def test_plans_are_solved_on_one_thread_that_hands_memory_back(
    house, monkeypatch
):
    done, answer = [], Round.answer

    def note(what):
        done.append((what, threading.current_thread()))

    monkeypatch.setattr(Round, "answer", lambda self: note("solve") or answer(self))
    monkeypatch.setattr(solver_thread, "_TRIM", lambda _keep: note("trim"))
    await machines(house, "Washer")
    await house.until("12:50")
    await house.close()

    steps, threads = zip(*done, strict=True)
    assert steps == ("solve", "trim") * max(len(steps) // 2, 4)
    (thread,) = set(threads)
    assert not thread.is_alive()


@pytest.mark.parametrize(
    ("first", "then", "after", "news"),
    [
        (0.0, 0.0004, SECOND, False),
        (0.0, 0.0006, SECOND, True),
        (1.0, 0.991, SECOND, False),
        (1.0, 1.011, SECOND, True),
        (-11.0, -11.019, SECOND, False),
        (-11.0, -11.021, SECOND, True),
        (1.0, 1.0, MINUTE, True),
        (1.0, 1.0, -SECOND, True),
        (1.0, None, SECOND, True),
        (None, 0.0, SECOND, True),
    ],
)
def test_a_reading_is_news_unless_it_only_wavers(first, then, after, news):
    wavering, now = Wavering(), at("12:00")
    assert wavering.is_news(now, first)
    assert wavering.is_news(now + after, then) is news
