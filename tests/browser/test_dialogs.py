"""Every step of every dialog has its words, on a phone. Nothing is saved."""

from playwright.sync_api import expect
import pytest

from .dialog import INTEGRATION_PAGE, Dialog
from .screen import PHONE


@pytest.fixture
def page(screen):
    screen.look(width=PHONE)
    screen.go(INTEGRATION_PAGE)
    return screen.page


def test_the_brand_icon_is_shown(page):
    icon = page.get_by_role("img", name="LoadFlex")
    expect(icon).to_have_js_property("naturalWidth", 512)


@pytest.mark.parametrize(
    "kind",
    [
        "appliance",
        "heating or cooling",
        "charger",
        "battery",
        "daily runtime device",
        "curtailable load",
        "generator",
    ],
)
def test_a_device(screen, page, kind):
    dialog = Dialog(screen)
    page.get_by_label(f"Change {kind}").first.click()
    dialog.read("Simulated")
    dialog.press("Next")
    dialog.read("What the device is called")
    dialog.leave()


@pytest.mark.parametrize(
    ("button", "example"),
    [
        ("Join an energy community", "mqtts://broker.example.org"),
        ("Link a FlexOffer manager", "https://fman.example.org"),
        ("Link an S2 energy manager", "wss://manager.example.org"),
    ],
)
def test_a_link(screen, page, button, example):
    dialog = Dialog(screen)
    page.get_by_role("button", name=button).click()
    dialog.read(example)
    dialog.leave()


def test_a_number_out_of_range_is_named_in_view(screen, page):
    dialog = Dialog(screen)
    page.locator("ha-config-entry-row").get_by_label("Menu").first.click()
    page.get_by_role("menuitem", name="Reconfigure", exact=True).first.click()
    dialog.read("What you pay")
    dialog.box.locator("ha-selector-number").filter(
        has_text="price and the fees"
    ).locator("input").fill("190")
    dialog.press("Next")
    error = dialog.box.locator("ha-alert").filter(has_text="VAT").first
    expect(error).to_be_visible()
    expect(error).to_be_in_viewport()
    dialog.leave()
