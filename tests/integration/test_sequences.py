"""A run declared as profiles: a wash, and then its drying."""

import pytest

from .hardware import WASH
from .house import MINUTE, at
from .washer_dryer import DRY, PROFILES, WasherDryer, refused

CHEAP = {"wash": ("14:00", "15:30", 0.10), "dry": ("17:00", "18:00", 0.05)}


@pytest.fixture
async def combo(house):
    found = await WasherDryer.install(house, mode="external")
    await found.request()
    return found


@pytest.mark.parametrize("domain", ["input_button", "input_boolean"])
async def test_the_planner_gives_each_part_its_cheap_time(house, domain):
    combo = await WasherDryer.install(house, domain)
    await house.set_prices(**CHEAP)
    await combo.request()
    for clock in ("14:30", "16:30"):
        await house.until(clock)
        await house.restart()
    await house.until("20:00")
    assert combo.starts == ["14:00", "17:00"]
    assert combo.device.status == "idle"
    assert combo.device.activities.count("finished") == 1
    # Without LoadFlex the drying would have had 43 cheap minutes by luck.
    saved = 1.12 * 0.20 + 2 * (17 / 60 * 0.30 + 43 / 60 * 0.10 - 0.05)
    assert float(combo.device["savings"]) == pytest.approx(saved, abs=0.03)


async def test_the_plan_and_the_calendar_show_both_parts(house):
    combo = await WasherDryer.install(house)
    await house.set_prices(**CHEAP)
    await combo.request()
    await house.until("14:20")
    plan = await house.ask("get_plan")
    (row,) = plan["devices"]
    times = [(x["start"][11:16], x["end"][11:16]) for x in row["decisions"]]
    assert times == [("14:00", "15:30"), ("17:00", "18:00")]
    power = [0.12] * 3 + [2, 0.12] + [0] * 6 + [2] * 4 + [0]
    assert row["power_kw"][:16] == pytest.approx(power)
    assert (combo.device.status, combo.device.next_start) == ("running", at("17:00"))
    assert combo.device.attributes("status")["part_name"] == "Wash"


async def test_the_planner_keeps_the_gap_and_may_wash_at_once(house):
    combo = await WasherDryer.install(house, max_start_delay=60)
    await house.set_prices(now=("12:00", "14:00", 0.2), dry=("15:30", "23:00", 0.01))
    await combo.request()
    await house.until("20:00")
    assert combo.starts == ["12:11", "15:30"]


async def test_a_cost_profile_places_both_parts(house):
    combo = await WasherDryer.install(house, mode="cost_profile")
    levels = [(120, 9), (90, 1), (90, 9), (60, 1), (360, 9)]
    steps = [{"minutes": minutes, "level": level} for minutes, level in levels]
    await house.call("set_cost_profile", start=at("12:00"), steps=steps)
    await combo.request()
    await house.until("20:00")
    assert combo.starts == ["14:00", "17:00"]


async def test_without_prices_the_parts_follow_each_other(house):
    combo = await WasherDryer.install(house)
    assert await combo.request() == {}
    await house.until("20:00")
    assert combo.starts == ["12:11", "13:43"]


@pytest.mark.parametrize(
    ("start", "starts"),
    [
        (at("13:00"), ["13:00", "14:32"]),
        ([at("13:00"), at("15:10")], ["13:00", "15:10"]),
    ],
)
async def test_parts_are_allocated_together(house, combo, start, starts):
    await combo.schedule(start)
    await house.until("20:00")
    assert combo.starts == starts


async def test_the_drying_is_allocated_while_the_wash_runs(house, combo):
    await combo.schedule(at("13:00"), part=1)
    await house.until("13:30")
    offer = await combo.device.offer()
    assert [each["state"] for each in offer["parts"]] == ["running", "offered"]
    assert offer["latest_start"] == at("16:30")
    assert await refused(combo.schedule(at("14:00"), part=1)) == "part_has_begun"
    await combo.schedule(at("15:00"), part="dry")
    await house.until("20:00")
    assert combo.starts == ["13:00", "15:00"]


async def test_a_wash_left_unallocated_comes_just_before_its_drying(house, combo):
    await combo.schedule(at("16:00"), part=2)
    await house.until("20:00")
    assert combo.starts == ["14:30", "16:02"]


async def test_a_part_left_unallocated_keeps_the_deadline(house, combo):
    await combo.request(finish_by=at("16:30"))
    await combo.schedule(at("13:00"), part=1)
    await house.until("20:00")
    assert combo.starts == ["13:00", "15:27"]


async def test_a_refused_schedule_changes_nothing(combo):
    await combo.schedule([at("13:00"), at("15:00")])
    before = await combo.device.offer()
    for start, part, why in [
        ([at("13:15"), at("16:46")], 1, "gap_too_long"),
        (at("16:31"), 2, "gap_too_long"),
        (at("14:00"), 2, "parts_overlap"),
        (at("16:30"), 1, "start_too_late"),
        (at("12:12"), 1, "start_too_early"),
        (at("15:00"), 3, "unknown_part"),
        ([at("15:00"), at("16:00")], 2, "unknown_part"),
        ([], 1, "invalid_time"),
    ]:
        assert await refused(combo.schedule(start, part=part)) == why
    assert await combo.device.offer() == before


async def test_parts_can_be_moved_one_by_one(house, combo):
    await combo.schedule([at("13:00"), at("15:00")])
    await combo.schedule(at("16:00"), part=1)
    await combo.schedule(at("18:00"), part=2)
    await house.until("21:00")
    assert combo.starts == ["16:00", "18:00"]


@pytest.mark.parametrize(
    ("wash", "asked", "begun"),
    [((*WASH, (1500, 300)), "14:40", "14:57"), (WASH[:3], "16:30", "16:15")],
)
async def test_a_longer_or_shorter_wash_moves_the_drying(
    house, combo, wash, asked, begun
):
    combo.programmes = [wash, DRY]
    await combo.schedule([at("13:00"), at(asked)])
    await house.until("20:00")
    assert combo.starts == ["13:00", begun]
    assert len(combo.machine.ended) == 2


async def test_a_wash_that_pushes_the_drying_past_the_deadline_is_reported(
    house, combo
):
    combo.programmes = [(*WASH, (1500, 300)), DRY]
    await combo.request(finish_by=at("15:40"))
    await combo.schedule(at("13:00"))
    await house.until("16:00")
    assert combo.starts == ["13:00", "14:57"]
    assert combo.device.activities.count("deadline_at_risk") == 1


async def test_the_drying_keeps_clear_of_a_power_limit(house):
    combo = await WasherDryer.install(house)
    await house.set_prices(**CHEAP, later=("18:00", "19:00", 0.2))
    await combo.request()
    await house.until("14:20")
    await house.call(
        "set_power_limit", limit_kw=1, start=at("16:30"), duration="01:00:00"
    )
    await house.ask("get_plan")
    assert combo.device.next_start == at("17:30")


async def test_a_lost_sensor_does_not_strand_the_drying(house, combo):
    await combo.schedule([at("13:00"), at("15:00")])
    await house.until("13:30")
    combo.machine.lose_sensor()
    await house.until("20:00")
    assert combo.starts == ["13:00", "15:00"]


async def test_a_wash_that_is_never_seen_gets_time_to_end(house, combo):
    await combo.schedule(at("12:15"))
    combo.machine.lose_sensor()
    await house.until("14:00")
    assert combo.starts == ["12:15", "13:50"]


@pytest.mark.parametrize(
    ("pressed", "starts"),
    [
        ("12:20", ["12:20", "13:52"]),
        ("13:30", ["13:00", "14:32"]),
        ("15:40", ["13:00", "15:40"]),
    ],
)
async def test_run_now_runs_the_rest_without_waiting(house, combo, pressed, starts):
    await combo.schedule([at("13:00"), at("16:30")])
    await house.until(pressed)
    await combo.device.run_now()
    await house.until("20:00")
    assert combo.starts == starts


async def test_a_rejected_run_goes_without_gaps(house, combo):
    await combo.device.reject()
    await house.until("20:00")
    assert combo.starts == ["12:15", "13:47"]


async def test_a_changed_limit_moves_the_drying_while_the_wash_runs(house, combo):
    await combo.schedule([at("13:00"), at("16:30")])
    await house.until("13:30")
    await combo.device.set(finish_by="16:30", use_finish_by=True)
    assert combo.device.next_start + 60 * MINUTE <= at("16:30")
    await combo.device.set(use_finish_by=False)
    assert combo.device.next_start == at("16:30")


async def test_no_part_touches_the_quiet_hours(house, combo):
    await combo.device.set(quiet_start="16:30", quiet_end="23:00", use_quiet_hours=True)
    call = combo.schedule([at("13:00"), at("16:00")])
    assert await refused(call) == "start_in_quiet_hours"
    await combo.schedule(at("13:00"), part=1)
    await house.until("20:00")
    assert combo.starts == ["13:00", "15:27"]


async def test_a_part_that_does_not_start_is_asked_for_and_the_rest_follows(
    house, combo
):
    combo.programmes = [(), WASH, DRY]
    await combo.schedule([at("13:00"), at("15:00")])
    await house.until("15:30")
    assert (combo.device.status, combo.starts) == ("needs_start", ["13:00"])
    await combo.device.run_now()
    await house.until("20:00")
    assert combo.starts == ["13:00", "15:30", "17:02"]


async def test_observing_starts_no_further_part(house, combo):
    await combo.schedule(at("13:00"))
    await house.until("13:30")
    await combo.device.set(mode="observe")
    await house.until("20:00")
    assert (combo.starts, combo.device.status) == (["13:00"], "idle")


async def test_wrong_profiles_are_refused_by_their_cause(combo):
    wash, dry = PROFILES
    before = await combo.device.offer()
    for profiles, why in [
        ([], "invalid_profiles"),
        ("wash", "invalid_profiles"),
        ([wash] * 9, "invalid_profiles"),
        ([dry], "gap_before_first"),
        ([{"duration": "01:00:00"}], "missing_field"),
        ([{"energy_kwh": 1}], "missing_field"),
        ([wash | {"gap": 1}], "unknown_profile_field"),
        ([wash | {"duration": 90}], "length_needs_unit"),
        ([wash | {"duration": "-01:00:00"}], "length_out_of_range"),
        ([wash | {"duration": "01:00:00"}], "profile_wrong_length"),
        ([wash, dry | {"energy_kwh": 2000}], "profile_energy_out_of_range"),
        ([wash, dry | {"energy_kwh": "nan"}], "invalid_number"),
        ([wash] + [dry | {"max_gap": "12:00:00"}] * 2, "profiles_too_long"),
    ]:
        assert await refused(combo.request(profiles)) == why
    assert await combo.device.offer() == before
