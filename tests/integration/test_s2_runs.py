"""A manager on s2-python's own connection takes devices through whole runs."""

from itertools import groupby

import pytest

from .charger_hardware import install_car
from .hardware import add_machine
from .house import MINUTE, SECOND, at
from .s2_manager import FRBC, OMBC, PPBC, hold_washer
from .thermostatic_hardware import on_plug

DONE = ["ACCEPTED", "STARTED", "SUCCEEDED"]


@pytest.fixture(autouse=True)
def strict(manager):
    manager.strict = True


def stages(peer):
    told = peer.all("PPBC.PowerProfileStatus")
    return [
        x for x, _ in groupby(y["sequence_container_status"][0]["status"] for y in told)
    ]


async def test_a_washer_runs_when_it_is_told(house, manager):
    machine, link = await hold_washer(house, manager)
    (peer,) = manager.peers
    late = await peer.schedule(at("20:00"))
    assert (peer.statuses(late), link["last_instruction"]) == (["REJECTED"], "rejected")
    assert "16:15" in link.attributes("last_instruction")["reason"]
    start = await peer.schedule(at("12:37"))
    shown = link.attributes("last_instruction")
    assert (shown["device"], shown["execution_time"]) == ("Washer", at("12:37"))
    assert (link["last_instruction"], shown["reason"]) == ("accepted", None)
    assert house.device("Washer").next_start == at("12:37")
    assert len(peer.last("PowerForecast")["elements"]) > 2
    await house.until("15:00")
    assert machine.plug.switched[1:] == [(at("12:37"), True)]
    assert len(machine.ended) == 1
    assert (peer.statuses(start), link["last_instruction"]) == (DONE, "succeeded")
    assert stages(peer) == ["NOT_SCHEDULED", "SCHEDULED", "EXECUTING", "FINISHED"]
    # s2-python cannot read a status with its progress, so the rest come without.
    assert sum("progress" in str(each) for each in peer.heard) == 1
    assert manager.peers == [peer]


async def test_the_link_shows_what_the_month_has_earned(house, manager):
    machine, subentry = await add_machine(house)
    await house.install(subentry, reward_time_flexibility=0.01, reward_activation=0.5)
    await house.device("Washer").set(mode="external")
    link = await manager.link("Washer")
    await manager.peer.select(PPBC)
    machine.start()
    await house.wait(MINUTE)
    assert link["monthly_reward"] == "0.16"
    await manager.peer.schedule(at("12:30"))
    await house.until("14:31")
    shown = link.attributes("monthly_reward")
    assert (link["monthly_reward"], shown["unit_of_measurement"]) == ("0.66", "EUR")
    assert (shown["month"], shown["offers"], shown["activations"]) == ("2026-06", 1, 1)
    house.freezer.move_to(at("00:00", days=16))
    await house.wait(MINUTE)
    assert link["monthly_reward"] == "0.0"


async def test_a_profile_that_is_gone_is_revoked(house, manager):
    await hold_washer(house, manager)
    peer = manager.peer
    await house.device("Washer").set(mode="observe")
    await house.wait(2 * SECOND)
    profile = peer.last("PPBC.PowerProfileDefinition")
    assert peer.last("RevokeObject")["object_id"] == profile["id"]


@pytest.mark.parametrize("loss", ["connection", "restart", "crash"])
async def test_a_booked_start_outlasts_the_session(house, manager, loss):
    machine, _ = await hold_washer(house, manager)
    await manager.peer.schedule(at("13:00"))
    if loss == "connection":
        manager.server.drop()
        await house.wait(MINUTE)
    else:
        await house.restart(crash=loss == "crash")
    await manager.peer.select(PPBC)
    assert stages(manager.peer) == ["SCHEDULED"]
    await manager.server.stop()
    await house.until("13:01")
    assert machine.plug.switched[1:] == [(at("13:00"), True)]


@pytest.fixture
async def boiler(house, manager):
    house.freezer.move_to(at("10:00"))
    plug, device = await on_plug(house, "hot_water")
    await device.set(mode="external", max_interruption_duration=30)
    await house.until("12:00")
    await manager.link("Heat")
    await manager.peer.select(OMBC)
    return plug


async def test_a_boiler_on_a_plug_is_switched_off_and_on(house, manager, boiler):
    peer = manager.peer
    assert peer.last("ResourceManagerDetails")["available_control_types"] == [OMBC]
    off = await peer.operate("off", at("12:05"))
    await peer.operate("on", at("12:25"))
    await house.until("12:40")
    assert boiler.times == [at("12:05"), at("12:25")]
    assert peer.statuses(off) == DONE
    active = [each["active_operation_mode_id"] for each in peer.all("OMBC.Status")]
    assert len(list(groupby(active))) == 3


@pytest.mark.parametrize(
    ("then", "back"),
    [("silence", "12:30"), ("loss", "12:10"), ("deselection", "12:10")],
)
async def test_a_boiler_is_never_left_off(house, manager, boiler, then, back):
    await manager.peer.operate("off", house.now)
    await house.until("12:10")
    if then == "loss":
        await manager.server.stop()
    elif then == "deselection":
        await manager.peer.select("NO_SELECTION")
    await house.until("12:40")
    assert boiler.times == [at("12:00"), at(back)]


async def come_home(house, manager):
    box, device = await install_car(house)
    await device.set(mode="external", ready_by="14:30")
    await box.arrive(0.6)
    await manager.link("Car")
    await manager.peer.select(FRBC)
    await manager.peer.operate("idle", house.now)
    return box, manager.peer


async def test_a_car_is_filled_to_its_target(house, manager):
    box, peer = await come_home(house, manager)
    target = peer.last("FRBC.FillLevelTargetProfile")["elements"][-1]
    assert target["fill_level_range"]["start_of_range"] == pytest.approx(80)
    charge = await peer.operate("charge", at("12:30"))
    await house.until("12:29")
    assert box.car.soc == pytest.approx(0.6, abs=0.005)
    await house.until("14:00")
    assert box.car.soc == pytest.approx(0.8, abs=0.01)
    assert peer.last("FRBC.StorageStatus")["present_fill_level"] == pytest.approx(
        80, abs=1
    )
    assert peer.statuses(charge) == DONE
    assert manager.peers == [peer]


@pytest.mark.parametrize("gone", [False, True])
async def test_a_car_is_ready_whatever_becomes_of_the_manager(house, manager, gone):
    box, _ = await come_home(house, manager)
    if gone:
        await manager.server.stop()
    await house.until("14:30")
    assert box.car.soc >= 0.79
