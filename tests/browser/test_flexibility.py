"""The flexibility card, on the demo's home and on made-up ones."""

from datetime import UTC, datetime, timedelta
import re

from playwright.sync_api import expect
import pytest

from .made_up_device import unmount
from .made_up_flexibility import NOON, activation, at, matrix, mount, offering, renew

CARD = {"type": "custom:loadflex-flexibility-card"}
MARKUP = "<img src=x onerror=alert(1)>"
TABLES = {
    "up": lambda start, minutes: 4 if start < 4 and minutes <= 60 else 0,
    "firm_up": lambda start, minutes: {15: 4, 30: 1}.get(minutes, 0) * (start < 4),
    "down": lambda start, _: start / 2,
}


@pytest.fixture
def show(screen):
    """Give a function that shows made-up flexibility, at noon."""
    if "/browser-tests" not in screen.page.url:
        screen.show(CARD)
    screen.page.mouse.move(0, 0)
    yield lambda *shown, **options: mount(screen, *shown, **options)
    keys = screen.raw_keys()
    unmount(screen)
    assert keys == []


def heat_map(card, name):
    return card.get_by_role("slider", name=name)


def says(chart, text):
    expect(chart).to_have_attribute("aria-valuetext", text)


def shades(chart):
    return chart.locator(".some").evaluate_all(
        "(cells) => cells.map((cell) => Number(cell.getAttribute('fill-opacity')))"
    )


def test_shows_the_homes_flexibility_and_opens_a_total(screen):
    (card,) = screen.show(CARD | {"title": "Room to move"})

    expect(card.get_by_role("heading", level=2)).to_have_text("Room to move")
    expect(heat_map(card, "Use more").locator(".some, .none")).to_have_count(48 * 8)
    expect(card.get_by_role("button", name="Saved so far")).to_contain_text("€")
    card.evaluate("""(card) => card.addEventListener("hass-more-info", (event) => {
      event.stopPropagation();
      card.dataset.opened = event.detail.entityId;
    })""")
    card.get_by_role("button", name="Rewards earned").click()
    expect(card).to_have_attribute("data-opened", "sensor.loadflex_reward")


def test_up_is_using_less_and_certain_keeps_the_scale(show):
    card = show(matrix(**TABLES))
    less = heat_map(card, "Use less")

    expect(less.locator(".some")).to_have_count(16)
    assert set(shades(less)) == {1}
    card.get_by_role("button", name="Certain").click()
    expect(less.locator(".some")).to_have_count(8)
    assert shades(less) == [1, 0.4] * 4
    expect(heat_map(card, "Use more").locator(".some")).to_have_count(0)


def test_keys_read_out_each_entry(show):
    chart = heat_map(show(matrix(**TABLES)), "Use less")

    for key, text in [
        ("ArrowLeft", "From 12:00 for 15 min: 4 kW less, for certain."),
        ("ArrowUp", "From 12:00 for 30 min: up to 4 kW less, and 1 kW for certain."),
        ("ArrowUp", "From 12:00 for 45 min: up to 4 kW less, but not for certain."),
        ("PageDown", "From 13:00 for 45 min: not possible."),
        ("End", "From 23:45 for 45 min: not possible."),
    ]:
        chart.press(key)
        says(chart, text)


def test_the_pointer_reads_the_cell_under_it_as_time_moves_on(show):
    card = show(matrix(**TABLES))
    chart = heat_map(card, "Use more")

    chart.locator(".some, .none").nth(20 * 8 + 7).hover(force=True)
    says(chart, "From 17:00 for 2 hr: up to 10 kW more, but not for certain.")
    renew(card, matrix(first=NOON + timedelta(minutes=30), **TABLES))
    says(chart, "From 17:00 for 2 hr: up to 9 kW more, but not for certain.")


def test_the_axis_follows_a_change_of_the_clocks(show):
    midnight = datetime(2099, 3, 28, 23, tzinfo=UTC)
    chart = heat_map(show(matrix(first=midnight, **TABLES), width=680), "Use more")

    expect(chart.locator(".tick").nth(1)).to_have_text("01:00")
    expect(chart.locator(".tick").nth(2)).to_have_text("03:00")


def test_puts_offers_into_words_and_those_that_wait_first(show):
    card = show(
        matrix(),
        [
            offering(MARKUP, 1.2, 1.2, latest=30, state="assigned"),
            offering("Battery", -4, 5),
            offering("Generator", -3, 0),
            offering("Heating", 0.25, 6),
            {"name": "Dryer", "offer": None},
            offering("{{ 1/0 }}", 20, 20, mode="external"),
        ],
    )
    rows = card.get_by_role("listitem")

    expect(rows).to_have_count(4)
    card.get_by_role("button", name="Show all 5").click()
    expect(rows).to_have_text(
        [
            "{{ 1/0 }} Answer due by 13:00 Needs 20 kWh, at flexible times.",
            f"{MARKUP} Planned Needs 1.2 kWh, and can wait until 06:00 tomorrow.",
            "Battery Can supply up to 4 kWh, or store 5 kWh.",
            "Generator Can supply up to 3 kWh.",
            "Heating Can use 0.25 to 6 kWh.",
        ]
    )


def test_lists_open_activations_before_past_ones(show):
    activations = [
        activation("up", "done", 8, 2, -0.5),
        activation("down", "scheduled", 15, 3),
        activation("down", "cancelled", 9, 1) | {"end": at(9)},
        activation("up", "running", 11.75, 2, 1.9),
    ]
    card = show(matrix(activations=activations))

    expect(card.get_by_role("listitem")).to_have_text(
        [
            "2 kW less Under way From 11:45 until 12:15. Measured: 1.9 kW less.",
            "3 kW more Coming up From 15:00 until 15:30.",
            "1 kW more Cancelled Called off at 09:00, before it began.",
            "2 kW less Done From 08:00 until 08:30. Measured: 0.5 kW more.",
        ]
    )


@pytest.mark.parametrize(
    ("flexibility", "options", "reason"),
    [
        (matrix(), {}, "Nothing can be turned down"),
        (matrix(), {"devices": []}, "Add a device"),
        (matrix(), {"enabled": False}, "switched off"),
        (None, {}, "not allowed"),
    ],
)
def test_says_why_there_is_no_map(show, flexibility, options, reason):
    card = show(flexibility, **options)

    expect(card.get_by_text(re.compile(reason))).to_be_visible()
    expect(card.get_by_role("slider")).to_have_count(0)


def test_refuses_a_title_that_is_no_text(show):
    with pytest.raises(Exception, match="title must be text"):
        show(matrix()).evaluate("(card) => card.setConfig({title: ['a']})")
