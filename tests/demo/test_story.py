"""The demo's story holds whenever the demo is started."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from custom_components.loadflex.engine.devices.appliance.device import (
    ApplianceState,
    PlugAppliance,
)
from custom_components.loadflex.engine.home import Home as Planner, HomeState
from custom_components.loadflex.engine.model.series import series_of
from custom_components.loadflex.engine.model.slices import (
    DAY,
    HOUR,
    MINUTE,
    SLICE,
    slice_start,
)
from custom_components.loadflex.engine.model.status import Status
from loadflex_cli.demo import story

from .running_demo import LATE_EVENING, zone_where_it_is

SECOND = timedelta(seconds=1)

# A day round the clock, in steps that fall on every minute of the quarter hour.
DAYS = pytest.mark.parametrize(
    ("zone", "starts"),
    [
        (
            ZoneInfo(zone),
            [first + step * timedelta(minutes=29, seconds=7) for step in range(50)],
        )
        for zone, first in [
            ("Europe/Berlin", datetime(2026, 10, 24, 12, tzinfo=UTC)),  # clock change
            ("Asia/Kathmandu", datetime(2026, 12, 31, 5, 59, 59, tzinfo=UTC)),
        ]
    ],
)


@DAYS
def test_the_waiting_run_is_due_within_two_minutes(zone, starts):
    for now in starts:
        home = story.new_home(now, zone)
        state = story.hold_since_earlier(home, "id", zone, now)
        assert state.schedule, now
        assert MINUTE <= state.schedule.start - now <= 2 * MINUTE, now
        assert state.schedule.start == state.offer.latest_start
        assert 0 < story.machine(home, story.WAITING).position < 120


@DAYS
@pytest.mark.parametrize("key", [key for key in story.MACHINES if key != story.WAITING])
def test_the_other_machines_are_soon_held_and_worth_holding(zone, starts, key):
    for now in starts:
        home = story.new_home(now, zone)
        twin = story.machine(home, key)
        device = PlugAppliance("id", zone, ApplianceState.new(key), key)
        planner = Planner(HomeState(), {"id": device})
        today = now.astimezone(zone).date()
        prices = home.tariff.day(today, zone) + home.tariff.day(today + DAY, zone)
        planner.state.prices.publish(now, series_of(prices))
        device.read_control(now, on=True, by_person=False)
        device.read_power(now, twin.power_kw)

        clock = now + story.STARTED_LIVE_AFTER
        twin.press_start()
        for _ in range(60):
            device.read_power(clock, twin.power_kw)
            planner.plan(clock)
            if device.command:
                break
            clock += SECOND
            twin.advance(SECOND)
        assert device.status is Status.SCHEDULED, (now, device.reason)
        assert device.next_start > now + HOUR / 2, now


@DAYS
def test_the_lights_are_dimmed_and_the_generator_rests_at_the_start(zone, starts):
    for now in starts:
        price = story.new_home(now, zone).tariff.price(slice_start(now), zone)
        assert story.LIGHTS_PRICE_LIMIT < price < story.FUEL_COST, now


@pytest.mark.parametrize("name", ["America/Los_Angeles", "UTC", "Pacific/Kiritimati"])
def test_the_sun_is_up_by_day_in_any_time_zone(name):
    noon = datetime(2026, 7, 1, 12, tzinfo=ZoneInfo(name))
    assert story.new_home(noon, noon.tzinfo).solar_kw > 1
    assert story.new_home(noon + 12 * HOUR, noon.tzinfo).solar_kw == 0


@pytest.mark.parametrize("month", [3, 6, 12])
def test_the_tests_demo_starts_in_the_dark_whenever_they_run(month):
    for index in range(96):
        now = datetime(2027, month, 21, tzinfo=UTC) + index * SLICE
        zone = ZoneInfo(zone_where_it_is(LATE_EVENING, now))
        assert now.astimezone(zone).hour == LATE_EVENING
        weather = story.weather_in(zone, now)
        assert not any(weather.actual(now + ahead * HOUR).sun for ahead in range(6))
