"""Each kind of device under an S2 energy manager."""

from datetime import UTC, datetime, time

import pytest
from s2python.s2_parser import S2Parser

from custom_components.loadflex.engine.formats.s2 import InvalidContentError
from custom_components.loadflex.engine.learning.thermal.memory import ModelState
from custom_components.loadflex.engine.model.schedule import Schedule, Step
from custom_components.loadflex.engine.model.slices import HOUR, MINUTE
from custom_components.loadflex.engine.model.status import Mode

from .s2_bench import (
    FRBC,
    OMBC,
    PPBC,
    SECOND,
    Boiler,
    Cooler,
    Engine,
    Heating,
    HomeBattery,
    Lights,
    PoolPump,
    Wallbox,
    Washer,
    WasherDryer,
    at,
)

WHOLE = ["ACCEPTED", "STARTED", "SUCCEEDED"]
CUT_SHORT = ["ACCEPTED", "STARTED", "ABORTED"]
DEFINITION = "PPBC.PowerProfileDefinition"


def window(bench):
    """Return the earliest and the latest start of the last profile."""
    definition = bench.last(DEFINITION)
    sequence = definition["power_sequences_containers"][0]["power_sequences"][0]
    length = sum(each["duration"] for each in sequence["elements"]) / 1000 * SECOND
    start, end = (
        datetime.fromisoformat(definition[x]) for x in ("start_time", "end_time")
    )
    return start, end - length


def timers(bench):
    return {
        x["diagnostic_label"]: x["duration"] / 60_000
        for x in bench.description["timers"]
    }


def test_a_washer_runs_when_it_is_told_and_reports_all_the_way():
    washer = Washer().started()
    assert window(washer) == (at("12:45"), at("16:45"))
    sequence = washer.last(DEFINITION)["power_sequences_containers"][0][
        "power_sequences"
    ][0]
    values = [each["power_values"][0] for each in sequence["elements"]]
    energy_kwh = sum(each["value_expected"] for each in values) / 4000
    assert energy_kwh == pytest.approx(
        washer.device.state.offer.max_total_kwh, abs=0.001
    )
    first = values[0]
    assert (
        0
        <= first["value_lower_95PPR"]
        <= first["value_lower_68PPR"]
        < first["value_expected"]
    )
    assert (
        first["value_expected"]
        < first["value_upper_68PPR"]
        < first["value_upper_95PPR"]
    )
    assert not sequence["is_interruptible"]

    key = washer.profile(when=at("14:07"))
    washer.until("14:40")
    assert washer.spells(lambda kw: kw == 0)[0][1] == at("14:07")
    status = washer.last("PPBC.PowerProfileStatus")["sequence_container_status"][0]
    assert (status["status"], status["progress"]) == ("EXECUTING", 30 * 60_000)
    washer.until("18:00")
    assert washer.fate(key) == WHOLE
    assert washer.stages() == ["NOT_SCHEDULED", "SCHEDULED", "EXECUTING", "FINISHED"]
    assert washer.rm.last_request[1:4] == ("start", at("14:07"), "succeeded")


def test_progress_can_be_left_out_for_a_peer_that_cannot_read_it():
    washer = Washer().started()
    washer.profile()
    washer.until("13:00")
    washer.rm.omit_progress()
    washer.settle()
    status = S2Parser.parse_as_any_message(washer.last("PPBC.PowerProfileStatus"))
    assert status.sequence_container_status[0].status == "EXECUTING"


@pytest.mark.parametrize("when", [at("12:00"), datetime.min.replace(tzinfo=UTC)])
def test_a_start_in_the_past_means_as_soon_as_possible(when):
    washer = Washer().started()
    assert washer.fate(washer.profile(when=when)) == ["ACCEPTED"]
    assert washer.device.next_start == at("12:45")


@pytest.mark.parametrize(
    ("when", "code"),
    [
        (at("16:46"), "start_too_late"),
        (datetime(9999, 12, 31, tzinfo=UTC), "end_too_late"),
    ],
)
def test_a_rejected_start_names_the_limit_and_leaves_the_last_one(when, code):
    washer = Washer().started()
    kept = washer.profile(when=at("14:00"))
    assert washer.fate(washer.profile(when=when)) == ["REJECTED"]
    assert washer.rm.last_request.refusal.code == code
    assert (washer.device.next_start, washer.fate(kept)) == (at("14:00"), ["ACCEPTED"])


def test_the_window_is_the_longest_stretch_clear_of_quiet_hours():
    washer = Washer(
        max_start_delay=9 * HOUR,
        use_quiet_hours=True,
        quiet_start=time(17),
        quiet_end=time(18),
    ).started()
    assert window(washer) == (at("18:00"), at("21:45"))
    for start in (*window(washer), at("12:45")):
        assert washer.fate(washer.profile(when=start)) == ["ACCEPTED"]
    assert washer.fate(washer.profile(when=at("16:30"))) == ["REJECTED"]


def test_a_changed_limit_revokes_the_profile_and_a_start_that_no_longer_fits():
    washer = Washer().started()
    key, old = washer.profile(when=at("16:00")), washer.last(DEFINITION)
    washer.device.set_limits(washer.now, max_start_delay=2 * HOUR)
    washer.settle()
    assert washer.last("RevokeObject")["object_id"] == old["id"]
    assert window(washer) == (at("12:45"), at("14:45"))
    assert washer.fate(key) == ["ACCEPTED", "ABORTED"]
    washer.sent.append(old)
    with pytest.raises(InvalidContentError, match="revoked"):
        washer.profile()


def test_an_unanswered_profile_is_revoked_and_the_wash_runs():
    washer = Washer().started()
    washer.until("13:20")
    assert washer.last("RevokeObject")["object_id"] == washer.last(DEFINITION)["id"]
    assert washer.spells(lambda kw: kw == 0)[0][1] == at("13:15")


def test_a_person_who_starts_the_wash_aborts_the_instruction():
    washer = Washer().started()
    key = washer.profile(when=at("15:00"))
    washer.device.run_now(washer.now)
    washer.settle()
    assert washer.fate(key) == ["ACCEPTED", "ABORTED"]
    assert washer.stages()[-1] == "ABORTED"
    assert washer.twin.plug_on


def test_a_start_can_be_revoked_until_the_run_begins():
    washer, kind = Washer().started(), "PPBC.ScheduleInstruction"
    washer.revoke(key := washer.profile(when=at("15:00")), kind)
    assert washer.fate(key) == ["ACCEPTED", "REVOKED"]
    assert washer.device.state.schedule is None
    key = washer.profile()
    washer.until("13:00")
    washer.revoke(key, kind)
    assert washer.fate(key)[-1] == "STARTED"


def test_a_booked_start_outlasts_the_session_and_can_be_replaced_in_the_next():
    washer = Washer().started()
    washer.profile(when=at("15:00"))
    before = (
        washer.last(DEFINITION)["id"],
        washer.last("ResourceManagerDetails")["resource_id"],
    )
    washer.rm.close(washer.now)
    washer.sent.clear()
    washer.connect(PPBC)
    assert before == (washer.last(DEFINITION)["id"], washer.sent[0]["resource_id"])
    assert washer.stages() == ["SCHEDULED"]
    washer.profile(when=at("14:00"))
    assert washer.device.next_start == at("14:00")


@pytest.mark.parametrize(
    ("resume", "ends", "fate"), [("13:02", "13:02", WHOLE), (None, "13:10", CUT_SHORT)]
)
def test_an_interruption_lasts_until_it_is_ended_or_reaches_its_limit(
    resume, ends, fate
):
    washer = Washer(max_pauses_per_run=1).started()
    washer.profile()
    washer.until("12:55")
    key = washer.profile("StartInterruption")
    ending = resume and washer.profile("EndInterruption", at(resume))
    washer.until("13:30")
    assert washer.spells(lambda kw: kw == 0)[1:] == [(at("12:55"), at(ends))]
    assert washer.fate(key) == fate
    assert not resume or washer.fate(ending) == WHOLE
    assert washer.stages()[-3:] == ["EXECUTING", "INTERRUPTED", "EXECUTING"]
    assert washer.fate(washer.profile("StartInterruption")) == ["REJECTED"]
    assert washer.rm.last_request.refusal.code == "pause_too_many"


def test_a_wash_and_its_drying_are_scheduled_one_by_one():
    machine = WasherDryer().connect(PPBC)
    containers = machine.last(DEFINITION)["power_sequences_containers"]
    first, second = (each["power_sequences"][0] for each in containers)
    assert (first.get("max_pause_before"), second["max_pause_before"]) == (
        None,
        3_600_000,
    )
    assert [
        (each["duration"] / 60_000, each["power_values"][0]["value_expected"])
        for each in first["elements"]
    ] == [(15, 2000), (15, 2000), (10, 2000)]

    wash = machine.profile(when=at("13:00"))
    machine.until("13:10")
    assert machine.fate(machine.profile(when=at("14:45"), part=1)) == ["REJECTED"]
    assert machine.rm.last_request.refusal.code == "gap_too_long"
    dry = machine.profile(when=at("14:10"), part=1)
    machine.until("16:00")
    assert machine.spells(lambda kw: kw > 1) == [
        (at("13:00"), at("13:40")),
        (at("14:10"), at("14:50")),
    ]
    assert machine.fate(wash) == machine.fate(dry) == WHOLE
    assert (
        machine.stages(0)
        == machine.stages(1)
        == ["NOT_SCHEDULED", "SCHEDULED", "EXECUTING", "FINISHED"]
    )
    assert len(machine.all(DEFINITION)) == 1


def test_revoking_the_start_of_one_part_leaves_the_others():
    machine = WasherDryer().connect(PPBC)
    wash, dry = machine.profile(when=at("13:00")), machine.profile(part=1)
    assert machine.rm.last_request.execution_time == at("13:40")
    machine.revoke(dry, "PPBC.ScheduleInstruction")
    assert (machine.fate(wash), machine.fate(dry)) == (
        WHOLE[:1],
        ["ACCEPTED", "REVOKED"],
    )
    assert [x.allocated for x in machine.device.state.offer.parts] == [
        at("13:00"),
        None,
    ]


@pytest.mark.parametrize(
    ("bench", "control_type", "kinds"),
    [
        (WasherDryer, PPBC, ["PPBC.PowerProfileDefinition", "PPBC.PowerProfileStatus"]),
        (Lights, OMBC, ["OMBC.SystemDescription", "OMBC.Status", "OMBC.TimerStatus"]),
        (
            HomeBattery,
            FRBC,
            ["FRBC.SystemDescription", "FRBC.ActuatorStatus", "FRBC.StorageStatus"],
        ),
    ],
)
def test_each_selection_is_answered_with_a_description(bench, control_type, kinds):
    bench = bench().connect(control_type)
    bench.sent.clear()
    bench.send("SelectControlType", control_type=control_type)
    assert [each["message_type"] for each in bench.sent] == kinds


@pytest.mark.parametrize("use_ready_by", [False, True])
def test_a_charger_without_a_state_of_charge_is_one_run(use_ready_by):
    car = Wallbox(has_soc=False, use_ready_by=use_ready_by).connect(PPBC)
    assert car.sent[0]["available_control_types"] == [PPBC]
    car.until("22:20")
    start = window(car)[1]
    key = car.profile(when=start)
    car.until("31:00", 2 * MINUTE)
    assert car.spells(lambda kw: kw > 1)[-1][0] == start
    assert car.twin.soc == pytest.approx(0.8, abs=0.005)
    assert car.fate(key) == WHOLE
    assert car.stages() == ["NOT_SCHEDULED", "SCHEDULED", "EXECUTING", "FINISHED"]


def test_a_boiler_is_off_no_longer_than_allowed_and_says_when_it_may_be_again():
    boiler = Boiler(max_interruptions_per_day=2).connect(OMBC)
    assert timers(boiler) == {"minimum distance": 120}
    key = boiler.mode("off")
    assert (boiler.active, boiler.twin.plug_on) == ("off", False)
    boiler.until("13:30")
    assert (boiler.active, boiler.twin.plug_on) == ("on", True)
    assert boiler.fate(key) == CUT_SHORT
    back = datetime.fromisoformat(boiler.last("OMBC.Status")["transition_timestamp"])
    assert back == at("13:11")
    free = datetime.fromisoformat(boiler.last("OMBC.TimerStatus")["finished_at"])
    assert free == at("15:11")
    assert boiler.fate(boiler.mode("off")) == ["REJECTED"]
    assert boiler.rm.last_request.refusal.code == "interruption_too_soon"

    off, on = boiler.mode("off", free), boiler.mode("on", at("15:30"))
    boiler.until("16:00")
    assert (boiler.fate(off), boiler.fate(on)) == (WHOLE, WHOLE[:2])
    assert datetime.fromisoformat(boiler.last("OMBC.TimerStatus")["finished_at"]) == at(
        "24:00"
    )


def test_a_person_wins_over_an_instruction():
    boiler = Boiler().connect(OMBC)
    key = boiler.mode("off")
    boiler.until("12:20")
    boiler.device.read_switch(boiler.now, on=True, owner_on=True, by_person=True)
    boiler.settle()
    assert (boiler.fate(key), boiler.active) == (CUT_SHORT, "on")
    assert boiler.fate(boiler.mode("off")) == ["REJECTED"]


def test_an_instruction_is_renewed_without_a_break_for_as_long_as_it_stands():
    engine = Engine().connect(OMBC)
    assert engine.sent[0]["roles"][0]["role"] == "ENERGY_PRODUCER"
    assert engine.modes["on"]["power_ranges"][0]["end_of_range"] == -3000
    assert timers(engine) == {"minimum run time": 30, "minimum rest time": 15}
    on = engine.mode("on")
    engine.until("12:30")
    assert engine.fate(engine.mode("off")) == ["REJECTED"]
    engine.until("18:00", 5 * MINUTE)
    assert engine.device.state.started_at == at("12:11")
    assert engine.device.state.schedule.end <= engine.now + 2 * HOUR
    assert engine.last("PowerMeasurement")["values"][0]["value"] == -3000
    engine.mode("off")
    assert (engine.fate(on), engine.twin.on) == (WHOLE, False)
    assert engine.fate(engine.mode("on")) == ["REJECTED"]


def test_a_pump_that_is_kept_off_still_gets_its_hours():
    pump = PoolPump(window_start=time(8), window_end=time(20)).connect(OMBC)
    key = pump.mode("off")
    pump.until("21:00", 5 * MINUTE)
    assert pump.twin.hours_run == pytest.approx(4, abs=0.02)
    assert pump.fate(key) == CUT_SHORT


def test_a_pump_that_is_kept_on_stops_when_it_has_had_its_hours():
    pump = PoolPump().connect(OMBC)
    key = pump.mode("on")
    pump.until("18:00", 5 * MINUTE)
    assert pump.twin.hours_run == pytest.approx(4, abs=0.02)
    assert (pump.fate(key), pump.active) == (WHOLE, "off")


def test_lights_are_dimmed_to_their_floor_and_no_longer_than_allowed():
    lights = Lights(max_curtailment=3 * HOUR).connect(OMBC)
    assert lights.modes["off"]["power_ranges"][0]["end_of_range"] == 60
    key = lights.mode("off")
    lights.until("17:00", 5 * MINUTE)
    assert lights.spells(lambda kw: kw < 0.1) == [(at("12:11"), at("15:11"))]
    assert lights.fate(key) == CUT_SHORT


@pytest.mark.parametrize(
    ("how", "last"),
    [("revoke", "REVOKED"), ("deselect", "ABORTED"), ("observe", "ABORTED")],
)
def test_a_device_is_given_back(how, last):
    lights = Lights().connect(OMBC)
    key = lights.mode("off")
    if how == "revoke":
        lights.revoke(key)
    elif how == "deselect":
        lights.send("SelectControlType", control_type="NO_SELECTION")
    else:
        lights.device.set_limits(lights.now, mode=Mode.OBSERVE)
        lights.settle()
    assert (lights.twin.level, lights.device.state.schedule) == (1, None)
    assert lights.fate(key) == ["ACCEPTED", "STARTED", last]


def test_the_schedule_of_another_is_neither_renewed_over_nor_cancelled():
    lights = Lights().connect(OMBC)
    key = lights.mode("on")
    theirs = lights.device.accept(lights.now, Schedule(lights.now, (Step(HOUR, 0.0),)))
    lights.settle()
    lights.rm.close(lights.now)
    assert (lights.fate(key), lights.device.state.schedule) == (CUT_SHORT, theirs)


def test_a_repeated_id_changes_nothing():
    lights = Lights().connect(OMBC)
    key = lights.mode("off")
    lights.mode("on")
    lights.mode("off", key=key)
    assert (lights.fate(key), lights.twin.level) == ([*WHOLE, "SUCCEEDED"], 1)


def test_the_queue_is_bounded():
    lights = Lights().connect(OMBC)
    lights.validates = False
    keys = [lights.mode("on", at("20:00") + index * SECOND) for index in range(500)]
    assert [lights.fate(keys[x]) for x in (199, 200)] == [["ACCEPTED"], ["REJECTED"]]
    assert lights.fate(lights.mode("off")) == WHOLE[:2]
    lights.revoke(keys[0])
    assert lights.fate(keys[0]) == ["ACCEPTED", "REVOKED"]


def test_what_makes_no_sense_is_invalid():
    lights = Lights().connect(OMBC)
    for factor in (-0.1, 1e300):
        with pytest.raises(InvalidContentError, match="factor"):
            lights.mode("off", factor=factor)
    with pytest.raises(InvalidContentError, match="not available"):
        lights.send("SelectControlType", control_type=FRBC)
    with pytest.raises(InvalidContentError, match="Unknown instruction"):
        lights.revoke(lights.new_id())
    with pytest.raises(InvalidContentError, match="Unknown operation mode"):
        lights.instruct(
            "OMBC.Instruction",
            operation_mode_id=lights.new_id(),
            operation_mode_factor=1,
        )
    assert (lights.rm.control_type, lights.twin.level) == (OMBC, 1)
    assert lights.rm.update(lights.now) == []


@pytest.mark.parametrize("mode", [Mode.EXTERNAL, Mode.OPTIMIZE])
@pytest.mark.parametrize("target", [0.8, 0.95])
def test_a_car_that_is_told_to_idle_is_still_charged_by_ready_by(mode, target):
    car = Wallbox(mode=mode, target_soc=target).connect(FRBC)
    key = car.mode("idle")
    car.until("26:00", 15 * MINUTE)
    assert car.twin.soc == 0.4
    car.until("31:00", 5 * MINUTE)
    # Its sensor shows whole per cents.
    assert car.twin.soc == pytest.approx(target, abs=0.01)
    assert car.device.state.visit.finished
    assert car.fate(key) == CUT_SHORT


def test_an_instruction_to_idle_holds_for_a_car_that_comes_later():
    car = Wallbox(mode=Mode.OPTIMIZE, plugged_in=False).connect(FRBC)
    key = car.mode("idle")
    car.until(car.now + 20 * SECOND)
    car.twin.plug_in()
    car.settle()
    car.until("23:00", 15 * MINUTE)
    assert (car.fate(key), car.twin.soc) == (WHOLE[:2], 0.4)


def test_a_car_describes_its_taper_and_target_and_charges_as_described():
    car = Wallbox(target_soc=0.95).connect(FRBC)
    assert car.sent[0]["available_control_types"] == [FRBC, PPBC]
    first, *_, last = car.modes["charge"]["elements"]
    assert first["fill_level_range"] == {"start_of_range": 0, "end_of_range": 80}
    assert last["power_ranges"][0]["end_of_range"] == pytest.approx(
        11040 * 5.75 / 20, abs=10
    )
    target = car.last("FRBC.FillLevelTargetProfile")
    length = sum(each["duration"] for each in target["elements"]) / 1000 * SECOND
    assert datetime.fromisoformat(target["start_time"]) + length == at("31:00")
    assert target["elements"][-1]["fill_level_range"]["start_of_range"] == 95

    key = car.mode("charge", factor=0.5)
    car.until("23:11")
    assert car.twin.amps == 11
    rate = sum(first["fill_rate"].values()) / 2
    assert 100 * car.twin.soc == pytest.approx(40 + 3600 * rate, abs=0.7)
    level = car.last("FRBC.StorageStatus")["present_fill_level"]
    assert level == pytest.approx(100 * car.twin.soc, abs=1)
    car.until("30:00", 5 * MINUTE)
    assert (car.fate(key), car.active) == (WHOLE, "idle")
    assert car.fate(car.mode("idle")) == WHOLE[:2]


def test_a_battery_goes_to_its_top_and_to_its_reserve_and_no_further():
    battery = HomeBattery(max_soc=0.9, reserve=0.2).connect(FRBC)
    up = battery.mode("charge")
    assert (battery.active, battery.twin.power_kw) == ("charge", 5)
    battery.until("14:00")
    assert battery.twin.soc == pytest.approx(0.9, abs=0.015)
    down = battery.mode("discharge", factor=0)
    assert (battery.active, battery.twin.power_kw) == ("discharge", -5)
    battery.until("16:00")
    assert battery.twin.soc == pytest.approx(0.2, abs=0.015)
    assert (battery.fate(up), battery.fate(down), battery.active) == (
        WHOLE,
        WHOLE,
        "idle",
    )


def test_a_battery_that_may_not_export_refuses_to():
    battery = HomeBattery(allow_grid_export=False).connect(FRBC)
    assert battery.fate(battery.mode("discharge", factor=0)) == ["REJECTED"]
    assert battery.rm.last_request.refusal.code == "battery_to_grid"


def test_a_tank_with_a_model_is_a_store_until_the_model_is_doubted():
    tank = Boiler(model=True).connect(FRBC)
    storage = tank.last("FRBC.SystemDescription")["storage"]
    assert storage["fill_level_range"] == {"start_of_range": 45, "end_of_range": 65}
    rate = tank.modes["charge"]["elements"][0]["fill_rate"]["end_of_range"]
    assert 3600 * rate == pytest.approx(2 / (200 * 0.001163), rel=0.15)
    leakage = [
        x["leakage_rate"] for x in tank.last("FRBC.LeakageBehaviour")["elements"]
    ]
    usage = [
        x["usage_rate_expected"] for x in tank.last("FRBC.UsageForecast")["elements"]
    ]
    assert 0 < leakage[0] < leakage[-1]
    assert min(usage) == 0 < max(usage)

    key = tank.mode("charge")
    tank.until("14:00")
    assert 62 <= tank.twin.temperature <= 65.5
    idle = tank.mode("idle")
    assert (tank.fate(key), tank.active, tank.twin.plug_on) == (WHOLE, "idle", False)
    tank.device.state.learned.thermal.state = ModelState.LEARNING
    tank.settle()
    assert tank.last("ResourceManagerDetails")["available_control_types"] == [OMBC]
    assert (tank.fate(idle), tank.device.state.schedule) == (CUT_SHORT, None)


def test_a_thermostat_is_steered_by_its_setpoint_within_its_band():
    room = Heating().connect(FRBC)
    room.mode("charge")
    assert room.twin.setpoint == room.wish + 1
    room.until("12:30")
    room.mode("idle")
    assert room.twin.setpoint == room.wish - 1
    room.send("SelectControlType", control_type=OMBC)
    assert (room.twin.setpoint, room.active) == (room.wish, "on")
    assert room.fate(room.mode("off")) == WHOLE[:2]
    assert (room.twin.setpoint, room.active) == (room.wish - 1, "off")


def test_a_fridge_fills_downwards_and_is_cooled_when_it_gets_too_warm():
    fridge = Cooler().connect(FRBC)
    assert timers(fridge) == {"minimum off time": 5, "minimum on time": 10}
    assert fridge.modes["charge"]["elements"][0]["fill_rate"]["end_of_range"] < 0
    assert fridge.last("FRBC.LeakageBehaviour")["elements"][0]["leakage_rate"] < 0
    fridge.mode("idle")
    temperatures = []
    for _ in range(60):
        fridge.until(fridge.now + 5 * MINUTE)
        temperatures.append(fridge.twin.temperature)
    assert 6 < max(temperatures) < 7.5


def test_a_car_gives_power_down_to_its_minimum_and_is_charged_all_the_same():
    car = Wallbox(soc=0.6, gives_kw=6.9).connect(FRBC)
    key = car.mode("discharge", factor=0)
    assert (car.active, car.twin.amps) == ("discharge", -10)
    car.until("26:00", 5 * MINUTE)
    assert car.twin.soc == pytest.approx(0.4, abs=0.015)
    assert car.fate(key) == WHOLE
    car.until("31:00", 5 * MINUTE)
    assert car.twin.soc == pytest.approx(0.8, abs=0.01)


def test_the_forecast_follows_the_schedule_and_measurements_are_spaced():
    washer = Washer().started()
    washer.profile(when=at("14:00"))
    forecast = washer.last("PowerForecast")
    waiting, running, *_ = forecast["elements"]
    assert datetime.fromisoformat(forecast["start_time"]) == at("12:30")
    assert (waiting["duration"], waiting["power_values"][0]["value_expected"]) == (
        5_400_000,
        0,
    )
    assert running["power_values"][0]["value_expected"] > 0

    engine = Engine().connect(OMBC)
    engine.mode("on")
    engine.until("12:12", SECOND)
    assert len(engine.all("PowerMeasurement")) == 7
