"""The plan card, on the demo's plan and on made-up ones."""

from datetime import UTC, datetime, timedelta
import re

from playwright.sync_api import expect
import pytest

from .made_up_plans import SLICE, device, mount, snapshot, unmount

MARKUP = "<img src=x onerror=alert(1)>"
CAR = device("Car", lambda index: 7 if 4 <= index < 8 else 0)
BATTERY = device("Battery", lambda index: {0: 2, 4: -2}.get(index, 0))


@pytest.fixture
def show(screen):
    """Give a function that shows a made-up plan, which starts on a Monday at noon."""
    if "/browser-tests" not in screen.page.url:
        screen.show({"type": "custom:loadflex-plan-card"})
    screen.page.mouse.move(0, 0)
    yield lambda plan, **options: mount(screen, plan, **options)
    assert screen.raw_keys() == []
    unmount(screen)


def box(card, series):
    """Return the top and the bottom of a series, in pixels."""
    return card.locator(f"[data-series='{series}']").last.evaluate(
        "(path) => { const { y, height } = path.getBBox(); return [y, y + height] }"
    )


def hours(card):
    card.get_by_role("slider").wait_for()
    labels = card.locator("g:not(.unlabelled) > .tick text").all_text_contents()
    return [" ".join(label.split()) for label in labels if label]


def test_shows_the_homes_plan(screen):
    (card,) = screen.show({"type": "custom:loadflex-plan-card", "title": "Ahead"})
    chart = card.get_by_role("slider")

    expect(card.get_by_role("heading")).to_have_text("Ahead")
    expect(chart).to_have_attribute("aria-valuetext", re.compile(r"rice: .+/kWh"))
    expect(chart).to_have_attribute("aria-valuemax", "95")
    card.get_by_role("button", name="48 h").click()
    expect(chart).to_have_attribute("aria-valuemax", re.compile(r"19[01]"))


def test_stacks_use_above_zero_and_supply_below(show):
    card = show(snapshot(CAR, BATTERY, base_load_kw=1))

    one, zero = box(card, "base_load")
    kw = lambda series: [(zero - y) / (zero - one) for y in box(card, series)]  # noqa: E731
    assert kw("Car") == pytest.approx([8, 1], abs=0.1)
    assert kw("Battery") == pytest.approx([3, -2], abs=0.1)


def test_keys_read_out_each_quarter_hour(show):
    plan = snapshot(
        CAR,
        BATTERY,
        price=lambda index: -0.05 if index == 4 else 0.3,
        price_estimated=lambda index: index > 48,
        solar_kw=lambda index: 6 * (index == 4),
    )
    card = show(plan)
    chart = card.get_by_role("slider")

    chart.press("PageUp")
    expect(chart).to_have_attribute(
        "aria-valuetext",
        "Mon 13:00 \N{EN DASH} 13:15. Price: -€0.05/kWh. Export price: €0.08/kWh. "
        "Car: 7 kW. Battery: -2 kW, Supplies power. Rest of the home: 0.5 kW. "
        "Solar power: 6 kW. To the grid: 0.5 kW",
    )
    chart.press("End")
    chart.press("ArrowRight")
    expect(card.locator(".details")).to_contain_text("Tue 11:45")
    expect(card.locator(".details")).to_contain_text("Estimated price")
    chart.press("Escape")
    expect(card.locator(".details")).to_have_count(0)


def test_details_give_the_reason(screen, show):
    status = next(
        entity["entity_id"]
        for entity in screen.send("config/entity_registry/list")
        if (entity["platform"], entity["translation_key"]) == ("loadflex", "status")
    )
    hour = {"start": "2099-06-01T11:00:00Z", "end": "2099-06-01T12:00:00Z"}
    decisions = [hour | {"reason": "cheapest_time"}]
    card = show(
        snapshot(CAR | {"entities": {"status": status}, "decisions": decisions})
    )

    card.get_by_role("slider").press("PageUp")
    expect(card.locator(".details")).to_contain_text("Car 7 kW Cheapest time")


def test_details_follow_the_mouse_and_outlast_a_touch(screen, show):
    card = show(snapshot(CAR))
    details = card.locator(".details")
    car = card.locator("[data-series=Car]").bounding_box()
    point = {"x": car["x"] + car["width"] / 2, "y": car["y"] + car["height"] / 2}

    screen.page.mouse.move(**point)
    expect(details).to_contain_text("Car 7 kW")
    screen.page.mouse.move(0, 0)
    expect(details).to_have_count(0)

    finger = screen.page.context.new_cdp_session(screen.page)
    for kind, points in (("touchStart", [point]), ("touchEnd", [])):
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    finger.detach()
    expect(details).to_contain_text("Car 7 kW")
    card.get_by_role("heading").click()
    expect(details).to_have_count(0)


def test_legend_folds_twenty_devices_and_hides_one(show):
    others = [device(f"Plug {number}", lambda _: 0.1) for number in range(19)]
    card = show(snapshot(*others, device(MARKUP, lambda _: 3)))
    entries = card.locator("loadflex-plan-legend [aria-pressed]")

    expect(entries).to_have_count(9)
    expect(card.locator("path.area")).to_have_count(21)
    card.get_by_role("button", name=MARKUP).click()
    expect(card.locator("path.area")).to_have_count(20)
    card.get_by_role("button", name="12 more devices").click()
    expect(entries).to_have_count(21)


def test_a_far_limit_does_not_flatten_the_chart(show):
    card = show(snapshot(CAR, limit_kw=40))
    expect(card.get_by_role("button", name="Grid limit 40 kW")).to_be_visible()
    expect(card.locator(".line[data-series=limit]")).to_have_attribute("d", "")

    card = show(snapshot(CAR, limit_kw=7.5))
    assert box(card, "limit")[0] == box(card, "Car")[0]
    expect(card.locator("[data-series=grid]")).to_have_count(0)


def test_shows_the_grids_share_where_the_stack_passes_the_limit(show):
    card = show(snapshot(CAR, limit_kw=5, solar_kw=2.5))
    assert box(card, "grid")[0] == box(card, "limit")[0] > box(card, "Car")[0]


@pytest.mark.parametrize(
    ("start", "clock", "labels"),
    [
        ((3, 28, 21), "24", ["23:00", "Sun", "01:00", "03:00", "04:00"]),
        ((10, 24, 21), "12", ["Sun", "1 AM", "2 AM", "3 AM"]),
    ],
)
def test_axis_follows_a_change_of_the_clocks(show, start, clock, labels):
    plan = snapshot(CAR, start=datetime(2099, *start, tzinfo=UTC))
    card = show(plan, hours=6, width=600, locale={"time_format": clock})
    assert hours(card) == labels


def test_leaves_out_what_has_passed(show):
    start = datetime.now(UTC) - timedelta(hours=47) - SLICE / 2
    card = show(snapshot(CAR, start=start))
    expect(card.get_by_role("slider")).to_have_attribute("aria-valuemax", "3")


def test_counts_devices_that_the_user_may_not_read(show):
    card = show(snapshot(power_kw=2))
    expect(card.get_by_role("slider")).to_have_attribute(
        "aria-valuetext", re.compile("Other devices: 2 kW")
    )


@pytest.mark.parametrize(
    ("plan", "notice", "charts"),
    [
        (snapshot(CAR, price=None), "No prices are known", 1),
        (snapshot(price=None, base_load_kw=0), "No prices are known", 0),
        (snapshot(), "There are no devices yet", 1),
        (snapshot(device("Idle", lambda _: 0)), "No device is planned", 1),
        (snapshot(CAR) | {"slices": []}, "may not see the plan", 0),
        (snapshot() | {"home": {"enabled": False}}, "LoadFlex is off", 1),
    ],
)
def test_says_why_there_is_little_to_see(show, plan, notice, charts):
    card = show(plan)
    expect(card.get_by_role("status")).to_contain_text(notice)
    expect(card.get_by_role("slider")).to_have_count(charts)


@pytest.mark.parametrize("span", [5, 49, "24"])
def test_names_a_bad_option(show, span):
    with pytest.raises(Exception, match="“hours” must be a number from 6 to 48"):
        show(snapshot(), hours=span)
