"""A household's first day, from adding the integration to pressing Run now.

It takes the demo's own LoadFlex away, so it runs last, and its tests run in this order.
"""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect
import pytest
import pytest_socket

from tests.demo.running_demo import wait_for

from .dialog import INTEGRATION_PAGE, Dialog
from .screen import HASS

HOUR = timedelta(hours=1)
MARKUP = "<img src=x onerror=alert(1)>"
TEMPLATE = "{{ 1/0 }}"
CARDS = ("device", "plan", "flexibility")

PLUG = "switch.simulated_geschirrspuler_plug"
STATUS = "sensor.kitchen_status"


@pytest.fixture(scope="module", autouse=True)
def _without_loadflex(tab, demo):
    pytest_socket.enable_socket()
    (entry,) = demo.get("/api/config/config_entries/entry?domain=loadflex")
    tab.go("/profile/general")
    tab.page.evaluate(
        f"(path) => {HASS}.callApi('DELETE', path)",
        f"config/config_entries/entry/{entry['entry_id']}",
    )
    # A start that cannot be mistaken is recognised soonest.
    programme = [{"seconds": 3600, "watts": 2000}]
    demo.act("simulated_home.add_appliance", name="Geschirrspüler", programme=programme)
    tab.load("/config/integrations/dashboard")


@pytest.fixture(scope="module")
def failures_before(request):
    return request.session.testsfailed


@pytest.fixture(autouse=True)
def _after_the_step_before(request, failures_before):
    if request.session.testsfailed > failures_before:
        pytest.skip("An earlier step failed.")


@pytest.fixture(scope="module")
def dashboard(tab):
    """Return the path of a dashboard, which begins with no cards."""
    empty = {"type": "sections", "sections": [{"type": "grid", "cards": []}]}
    return tab.show_dashboard({"views": [empty]})


def card(screen, part):
    return screen.page.locator(f"hui-grid-section loadflex-{part}-card")


def expect_cards(screen, name):
    """Wait until each card shows what only the integration can have told it."""
    expect(card(screen, "device")).to_contain_text(name)
    expect(card(screen, "plan").get_by_role("slider")).to_be_visible()
    expect(card(screen, "flexibility").locator("loadflex-heat-map")).to_have_count(2)


def hours_until_start(demo):
    start = datetime.fromisoformat(demo.state("sensor.kitchen_next_start"))
    return (start - datetime.now(UTC)) / HOUR


def test_add_the_integration(screen, demo):
    page, dialog = screen.page, Dialog(screen)
    assert screen.send("lovelace/resources") == []

    page.get_by_role("button", name="Add integration").click()
    brands = page.locator("dialog-add-integration")
    brands.get_by_role("textbox").fill("LoadFlex")
    brands.get_by_text("LoadFlex", exact=True).click()
    dialog.read("What you pay")
    expect(dialog.field("Electricity price")).to_contain_text("Simulated price")
    dialog.press("Next")
    dialog.read("The price right now is")
    dialog.press("Next")
    dialog.read("Meters and forecasts")
    expect(dialog.box).to_contain_text("Simulated grid power")
    # Without the sun, the plan is the same at any time of day.
    solar = dialog.field("Simulated solar power")
    solar.locator("ha-icon-button.clear").click()
    expect(dialog.box).not_to_contain_text("Simulated solar power")
    dialog.box.get_by_text("Simulated home").click()
    expect(dialog.box.get_by_role("checkbox")).not_to_be_checked()
    dialog.press("Next")
    dialog.read("Devices that LoadFlex could manage")
    dialog.press("Submit")
    expect(dialog.box).to_contain_text("LoadFlex is set up")
    assert screen.raw_keys() == []
    dialog.leave("Skip and finish")

    (entry,) = demo.get("/api/config/config_entries/entry?domain=loadflex")
    assert entry["state"] == "loaded"


def test_add_a_dishwasher(screen, demo):
    dialog = Dialog(screen)
    screen.go(INTEGRATION_PAGE)

    screen.page.get_by_role("button", name="Add appliance").click()
    dialog.read("Smart plug or remote start")
    dialog.pick("Smart plug or remote start", "geschirrspüler", "Plug")
    dialog.press("Next")
    dialog.read("What the device is called")
    expect(dialog.field("Type")).to_contain_text("Dishwasher")
    expect(dialog.field("Power sensor")).to_contain_text("geschirrspüler")
    dialog.box.get_by_role("textbox", name="Name").fill("Kitchen")
    dialog.field("Skip the trial").locator("ha-switch").click()
    dialog.press("Submit")
    dialog.leave("Finish")

    demo.wait_for_state(STATUS, "idle", 60)
    # The later the cheaper, so it waits as long as it may. It is started now, since
    # the start takes a while to be recognised.
    hour = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    prices = [
        {"start": (hour + index * HOUR / 4).isoformat(), "price": 2 - index / 100}
        for index in range(192)
    ]
    demo.act("loadflex.set_prices", prices=prices)
    demo.act("button.press", entity_id="button.simulated_geschirrspuler_start")


@pytest.mark.parametrize("part", CARDS)
def test_add_a_card_from_the_picker(screen, dashboard, part):
    page = screen.page
    screen.go(dashboard)

    page.get_by_role("button", name="Edit dashboard").click()
    page.get_by_role("button", name="Add card").click()
    page.get_by_role("tab", name="By card").click()
    picker = page.locator("hui-card-picker")
    picker.get_by_role("textbox").fill(f"LoadFlex {part}")
    tile = picker.locator(".card", has=page.locator(f"loadflex-{part}-card"))
    expect(tile).to_contain_text(f"LoadFlex {part}")
    expect(tile).not_to_contain_text("Loading")
    assert screen.raw_keys() == []
    tile.click()

    editor = page.locator("hui-dialog-edit-card")
    expect(editor.locator("ha-form ha-selector").first).to_be_visible()
    expect(editor.locator(f"loadflex-{part}-card")).to_be_visible()
    assert screen.raw_keys() == []
    editor.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("button", name="Done", exact=True).click()
    expect(card(screen, part)).to_be_visible()


def test_the_cards_appear_on_twenty_loads_of_twenty(screen, dashboard):
    for _ in range(20):
        screen.page.goto(screen.address + dashboard, wait_until="commit")
        expect_cards(screen, "Kitchen")


def test_a_shorter_delay_moves_the_plan(screen, demo):
    demo.wait_for_state(STATUS, "scheduled", 200)
    demo.wait_for_state(PLUG, "off", 60)
    sentence = card(screen, "device").get_by_text("Starts at")
    run = card(screen, "plan").locator(f"[data-series='{demo.device_id('kitchen')}']")
    wait_for(lambda: hours_until_start(demo) > 2, 60, "a late start")
    expect(run).to_be_visible()
    said, drawn_at = sentence.inner_text(), run.bounding_box()["x"]

    card(screen, "device").get_by_label("Max start delay").select_option(label="1 h")

    wait_for(lambda: hours_until_start(demo) < 1.5, 60, "an earlier start")
    expect(sentence).not_to_have_text(said)
    wait_for(lambda: run.bounding_box()["x"] < drawn_at - 5, 60, "the chart")
    assert demo.state(PLUG) == "off"


@pytest.mark.parametrize("name", [MARKUP, TEMPLATE])
def test_a_name_stays_text(screen, demo, name):
    device_id = demo.device_id("kitchen")
    screen.send("config/device_registry/update", device_id=device_id, name_by_user=name)

    for part in CARDS:
        expect(card(screen, part)).to_contain_text(name)
        expect(card(screen, part).locator("img")).to_have_count(0)


def test_run_now(screen, demo):
    device = card(screen, "device")
    assert demo.state(PLUG) == "off"

    device.get_by_role("button", name="Run now").click()

    demo.wait_for_state(PLUG, "on", 60)
    expect(device.get_by_role("status")).to_contain_text("Running")


def test_a_repair_names_the_device_as_text(screen, demo):
    (entry,) = demo.get("/api/config/config_entries/entry?domain=loadflex")
    ids = {"entry_id": entry["entry_id"]}
    (device,) = screen.send("config_entries/subentries/list", **ids)
    name = f"{MARKUP} **{TEMPLATE}**"
    ids["subentry_id"] = device["subentry_id"]
    screen.send("config_entries/subentries/update", **ids, title=name)
    screen.send("config/entity_registry/remove", entity_id=PLUG)

    screen.go("/config/repairs")
    screen.page.get_by_text(f"{name} has lost an entity").click()

    text = screen.page.locator("dialog-repairs-issue ha-markdown")
    expect(text).to_contain_text(f"{name} is set up with {PLUG}")
    expect(text.locator("img")).to_have_count(0)
