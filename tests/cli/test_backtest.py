"""The closed loop: what it saves, what it counts, and what it may not know."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from math import cos, tau
from zoneinfo import ZoneInfo

import pytest

from custom_components.loadflex.engine.devices.appliance.device import PlugAppliance
from custom_components.loadflex.engine.devices.charger import Charge, Charger
from custom_components.loadflex.engine.devices.loads.runtime import RuntimeDevice
from custom_components.loadflex.engine.devices.thermostatic import (
    HoldTemperature,
    SetpointThermostatic,
)
from custom_components.loadflex.engine.home import Home, HomeState
from custom_components.loadflex.engine.model.commands import Switch
from custom_components.loadflex.engine.model.series import Interval, Series
from custom_components.loadflex.engine.model.slices import DAY, HOUR, SLICE_HOURS
from custom_components.loadflex.engine.money.bill import Bill
from loadflex_cli.backtest.habits import Trip
from loadflex_cli.backtest.knowledge import Forecasts, Foresight
from loadflex_cli.backtest.outcome import Comparison, Control
from loadflex_cli.backtest.replay import replay
from loadflex_cli.backtest.scenario import HomeKind, Scenario

ZONE = ZoneInfo("Europe/Berlin")
# The clocks go forward on the last of these days.
FIRST, LAST = date(2025, 3, 28), date(2025, 3, 30)
MIDNIGHT = datetime.fromisoformat("2025-03-27T23:00:00Z")


def hourly(value, days=8):
    return Series(
        tuple(
            Interval(MIDNIGHT + hour * HOUR, MIDNIGHT + (hour + 1) * HOUR, value(hour))
            for hour in range(-7 * 24, days * 24)
        )
    )


def two_peaks(hour):
    return round(0.12 + 0.1 * cos(tau * (hour - 7.5) / 12), 4)


def scenario(home, **changes):
    usual = Scenario(
        home=home,
        first_day=FIRST,
        last_day=LAST,
        prices=hourly(two_peaks),
        bill=Bill(zone=ZONE, fee=0.15, vat=0.2, export_price=0.08),
    )
    return replace(usual, **changes)


@cache
def usual_replay(home, control):
    return replay(scenario(home), control)


def knows(knowledge, home, now):
    engine = Home(HomeState(), {})
    knowledge(home).tell(now, engine)
    return engine.outlook(now)


@pytest.mark.parametrize("home", HomeKind)
def test_each_home_saves_and_keeps_its_limits(home):
    comparison = Comparison({each: usual_replay(home, each) for each in Control})
    without, ours, _ = comparison.outcomes.values()

    assert comparison.saving(Control.WITH) > 0.05
    assert comparison.saving(Control.FORESIGHT) > 0.05
    assert sum(ours.booked.values()) > 0
    for outcome in comparison.outcomes.values():
        assert outcome.deadlines == without.deadlines > 0
        assert outcome.missed == []
        assert outcome.cold_showers == 0
        assert outcome.degree_hours < 1
    for key in ours.power_kw.keys() - {"battery", "heat_pump", "hot_water"}:
        assert len(ours.power_kw[key]) == 3 * 96 - 4
        assert sum(ours.power_kw[key]) * SLICE_HOURS == pytest.approx(
            sum(without.power_kw[key]) * SLICE_HOURS, rel=0.04, abs=0.02
        )


def test_the_bill_is_the_energy_at_its_price_with_fee_and_vat():
    home = scenario(
        HomeKind.FLAT, prices=hourly(lambda _: 0.1), load=hourly(lambda _: 0.5)
    )

    without, ours = replay(home, Control.WITHOUT), replay(home, Control.WITH)

    machines_kwh = sum(map(sum, without.power_kw.values())) * SLICE_HOURS
    assert machines_kwh > 1
    assert without.bill == pytest.approx((71 * 0.5 + machines_kwh) * 0.25 * 1.2)
    assert ours.bill == pytest.approx(without.bill)


def test_export_earns_its_own_price():
    home = scenario(
        HomeKind.FLAT, load=hourly(lambda _: 0.0), solar=hourly(lambda _: 8.0)
    )

    outcome = replay(home, Control.WITHOUT)

    assert outcome.import_kwh == 0
    assert outcome.bill == pytest.approx(-0.08 * outcome.export_kwh)
    assert 560 < outcome.export_kwh < 71 * 8


@pytest.mark.parametrize("home", HomeKind)
def test_later_prices_change_no_earlier_decision(home):
    # The last day's prices come out at 13:00 on the day before.
    published = (24 + 13) * 4
    changed = scenario(
        home,
        prices=hourly(lambda hour: two_peaks(hour + 5 * (hour >= 48)) - (hour >= 48)),
    )

    usual, other = usual_replay(home, Control.WITH), replay(changed, Control.WITH)

    assert other.power_kw != usual.power_kw
    for key, powers in usual.power_kw.items():
        assert other.power_kw[key][:published] == powers[:published]


def test_a_later_arrival_changes_no_earlier_decision():
    trip = Trip(MIDNIGHT + 18 * HOUR, MIDNIGHT + 32 * HOUR, 30.0)
    away, home = (
        replay(
            scenario(HomeKind.FULL, last_day=FIRST + DAY, trips=trips), Control.WITH
        ).power_kw
        for trips in ([], [trip])
    )

    assert sum(home["car"]) * SLICE_HOURS > 30
    for key, powers in away.items():
        assert home[key][: 18 * 4] == powers[: 18 * 4]


def test_tomorrows_prices_are_known_from_one_o_clock():
    home, one = scenario(HomeKind.FLAT), MIDNIGHT + 13 * HOUR

    before = knows(Forecasts, home, one - timedelta(seconds=1))
    after = knows(Forecasts, home, one)

    assert before.estimated.index(True) == 11 * 4 + 1
    assert after.estimated.index(True) == 35 * 4


def test_forecasts_rest_on_the_past_and_foresight_on_the_truth():
    now = MIDNIGHT + 34 * HOUR
    usual, other = (
        scenario(
            HomeKind.FULL,
            load=hourly(lambda hour, later=later: later if hour >= 34 else 0.5),
            solar=hourly(lambda hour, later=later: later if hour >= 34 else 1.0),
        )
        for later in (1.0, 3.0)
    )

    guessed, foreseen = knows(Forecasts, other, now), knows(Foresight, other, now)

    assert guessed == knows(Forecasts, usual, now)
    assert foreseen.base_load_kw == foreseen.solar_kw == [3.0] * 192
    assert not any(foreseen.estimated)
    truth = other.actual.outdoor[34 * 4 :][:192]
    assert foreseen.outdoor == pytest.approx(truth, abs=1e-3)
    assert guessed.outdoor != pytest.approx(truth, abs=0.5)
    assert guessed.sun != pytest.approx(foreseen.sun, abs=0.02)


def test_an_engine_that_fails_the_household_is_found_out(monkeypatch):
    for device, command in (
        (PlugAppliance, Switch(on=False)),
        (RuntimeDevice, Switch(on=False)),
        (Charger, Charge(0.0)),
        (SetpointThermostatic, HoldTemperature(5.0)),
    ):
        monkeypatch.setattr(device, "command", command)
    monkeypatch.setattr(Home, "plan", lambda *_: None)

    outcome = replay(scenario(HomeKind.FULL), Control.WITH)

    assert len(outcome.missed) == outcome.deadlines
    assert {"car", "pump", "dishwasher"} <= {x.split()[0] for x in outcome.missed}
    assert outcome.cold_showers > 3
    assert outcome.degree_hours > 20
