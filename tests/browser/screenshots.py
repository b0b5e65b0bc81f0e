"""Takes the README's pictures of the cards, in a demo of its own."""

from io import BytesIO
import os
from pathlib import Path
import sys
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import expect

from tests.demo.running_demo import RunningDemo

from .chromium import launched
from .screen import Screen

LOCAL_HOUR = 9  # The day's sun is still ahead.
DEVICES = ("washing_machine", "car", "battery")
MARGIN = 16


def show(screen, cards):
    section = {"type": "grid", "column_span": 3, "cards": cards}
    view = {"type": "sections", "max_columns": 3, "sections": [section]}
    screen.show_dashboard({"views": [view]})
    shown = screen.page.locator("hui-grid-section")
    expect(shown.locator("ha-card")).to_have_count(len(cards))
    expect(shown.get_by_text("Loading")).to_have_count(0)
    expect(shown.locator("ha-icon:not(:has(path))")).to_have_count(0)
    return shown


def save(screen, shown, stem):
    """Save a picture for each theme, with a palette to keep it small."""
    for theme in ("light", "dark"):
        screen.look(dark=theme == "dark")
        screen.page.wait_for_timeout(1000)  # for the colours to fade over
        box = shown.bounding_box()
        clip = {key: box[key] - MARGIN for key in ("x", "y")} | {
            key: box[key] + 2 * MARGIN for key in ("width", "height")
        }
        picture = Image.open(BytesIO(screen.page.screenshot(clip=clip))).convert("RGB")
        small = picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1)
        small.save(f"{stem}-{theme}.png", optimize=True)


def take(demo, browser, folder):
    screen = Screen(browser, demo, width=1440, height=1400, language="en-GB", scale=1.5)
    full = {"grid_options": {"columns": "full"}}
    devices = [
        {"type": "custom:loadflex-device-card", "device_id": demo.device_id(key)}
        for key in DEVICES
    ]
    plan = {"type": "custom:loadflex-plan-card", **full}
    save(screen, show(screen, [*devices, plan]), folder / "cards")
    flexibility = {"type": "custom:loadflex-flexibility-card", **full}
    save(screen, show(screen, [flexibility]), folder / "flexibility")
    assert screen.faults + screen.raw_keys() == []


def main(folder):
    folder.mkdir(exist_ok=True)
    with TemporaryDirectory() as scratch:
        demo = RunningDemo(Path(scratch), hour=LOCAL_HOUR)
        os.environ["TZ"] = demo.zone  # for the browser
        try:
            demo.sign_in()
            demo.wait_for_state("sensor.washing_machine_status", "scheduled", 200)
            with launched() as browser:
                take(demo, browser, folder)
        finally:
            demo.stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
