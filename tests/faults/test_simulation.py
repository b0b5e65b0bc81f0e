"""A quick slice of the fault simulation, and proof that its checks can fail."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

from homeassistant.core import Context
import pytest

from custom_components.loadflex.controls.callers import Callers
from custom_components.loadflex.controls.control import Control
from custom_components.loadflex.controls.ledger import Controls
from custom_components.loadflex.controls.sender import async_call
from custom_components.loadflex.engine.devices.appliance import plug_job
from custom_components.loadflex.engine.devices.appliance.device import Appliance
from custom_components.loadflex.engine.devices.thermostatic.band import Band
from custom_components.loadflex.engine.devices.thermostatic.device import Thermostatic
from custom_components.loadflex.engine.learning import detector, detector_state

from .episode import Episode

MACHINES = ("washer", "dishwasher", "dryer")


def breaches(episode):
    return [str(each) for each in episode.run().world.breaches]


def test_a_whole_home_keeps_its_promises():
    assert breaches(Episode(0, days=0.2)) == []


def test_homes_with_a_starved_planner_keep_them_too():
    episodes = [Episode(seed, days=1, lean=True) for seed in (4, 10)]
    assert [breaches(each) for each in episodes] == [[], []]
    judged = sum((each.world.occasions for each in episodes), Counter())
    struck = sum((each.world.faults for each in episodes), Counter())
    assert len(judged) >= 15
    assert len(struck) >= 20


def test_a_seed_gives_the_same_episode():
    traces = [], []
    for trace in traces:
        devices = ("washer", "car", "tank")
        Episode(1, days=0.5, devices=devices, lean=True, trace=trace.append).run()
    assert traces[0] == traces[1]
    assert any("> " in line for line in traces[0])


def wait_an_hour_longer(patch):
    terms = Appliance._terms  # noqa: SLF001

    def longer(self, now):
        found = terms(self, now)
        return replace(found, max_delay=found.max_delay + timedelta(hours=1))

    patch.setattr(Appliance, "_terms", longer)


def take_any_draw_for_a_start(patch):
    patch.setattr(detector_state.DetectorState, "doubt", lambda *_: None)
    patch.setattr(detector, "FRESH_WITHIN", timedelta(days=1))
    patch.setattr(plug_job, "LAST_SAFE_CUT", timedelta(days=1))


def trust_any_temperature(patch):
    patch.setattr(Thermostatic, "_check_temperature", lambda *_: None)
    patch.setattr(Band, "clip", lambda _, temperature: temperature)


def give_nothing_back(patch):
    patch.setattr(Controls, "async_give_back_unused", lambda _: None)


def never_repeat_a_command(patch):
    patch.setattr(Control, "_time_is_up", lambda *_: None)


def take_every_change_for_a_persons(patch):
    patch.setattr(Callers, "by_person", lambda *_: True)


def switch_before_saving(patch):
    async def call_first(self, claim, _goal):
        for call in self._reachable.calls(claim):
            await async_call(self.hass, self.entity_id, call, Context())

    patch.setattr(Control, "_async_call", call_first)


PLANTED = (
    (wait_an_hour_longer, MACHINES, "run: not held past its deadline", 0),
    (take_any_draw_for_a_start, MACHINES, "run: not cut once under way", 9),
    (trust_any_temperature, ("room",), "setpoint: inside the band", 10),
    (give_nothing_back, MACHINES, "removed: nothing is changed", 8),
    (never_repeat_a_command, MACHINES, "run: not held past its deadline", 17),
    (switch_before_saving, ("heater",), "removed: nothing is changed", 12),
    (take_every_change_for_a_persons, ("heater",), "removed: nothing is changed", 0),
)


@pytest.mark.parametrize(("plant", "devices", "check", "first_seed"), PLANTED)
def test_a_planted_fault_is_caught(plant, devices, check, first_seed):
    def episode(seed):
        return Episode(seed, days=1, devices=devices, lean=True)

    # The first seed catches it today. A change to the product may shift the dice.
    with pytest.MonkeyPatch.context() as patch:
        plant(patch)
        seeds = range(first_seed, first_seed + 100)
        caught = (x for x in seeds if check in "".join(breaches(episode(x))))
        seed = next(caught, None)
    assert seed is not None
    assert breaches(episode(seed)) == []
