"""Installs the last commit's folder into a clean Home Assistant, and uses it."""

from datetime import UTC, datetime, timedelta
from io import BytesIO
import json
from pathlib import Path
import re
import shutil
from subprocess import DEVNULL
import sys
import tarfile
from tempfile import mkdtemp

from playwright.sync_api import expect

from tests.browser.chromium import launched
from tests.browser.screen import Screen
from tests.demo.running_demo import filled_in, wait_for

from .clean_home import ROOT, CleanHome, run, uv
from .phone import Phone

FOLDER = "custom_components/loadflex"
BUNDLE = "loadflex-cards.js"
PLUG = "switch.dishwasher_plug"
STATUS = "sensor.dishwasher_status"
SLICE = timedelta(minutes=15)
BLUEPRINT_INPUTS = {
    "grid_power_limit": {"signal": "input_boolean.grid_signal"},
    "outside_schedule": {"status": STATUS, "start_time": "input_datetime.wanted_start"},
    "robot_window": {"toggle": "input_boolean.robot_window", "robot": "vacuum.robot"},
}
# Home Assistant says this of every custom integration.
UNTESTED = "which has not been tested by Home Assistant"
DAMAGED = "loadflex.blueprints"


def say(text):
    print(text, flush=True)  # noqa: T201


def download(home):
    archive = run("git", "archive", "HEAD", FOLDER, cwd=ROOT, capture_output=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(home.config, filter="data")
    if home.has_integration("marketplace"):
        home.act("harness.rescan")
    else:
        home.restart()


def resolve_for_home_assistant_os(home):
    manifest = json.loads((home.config / FOLDER / "manifest.json").read_text())
    for machine in ("x86_64", "aarch64"):
        uv(
            *("pip", "compile", "-", "--only-binary", ":all:"),
            *("--python", sys.executable, "--constraint", home.constraints),
            *("--python-platform", f"{machine}-unknown-linux-musl"),
            input="\n".join(manifest["requirements"]).encode(),
            stdout=DEVNULL,
        )


def set_up(home):
    path = "/api/config/config_entries/flow"
    step = home.post(path, {"handler": "loadflex"})
    while step["type"] == "form":
        assert not step["errors"], step
        answers = {
            field["name"]: [x["value"] for x in field["selector"]["select"]["options"]]
            for field in step["data_schema"]
            if field["name"] == "phones"
        }
        filled = filled_in(step["data_schema"], answers)
        step = home.post(f"{path}/{step['flow_id']}", filled)
    assert step["result"]["state"] == "loaded", step
    home.act("switch.turn_on", entity_id=PLUG)
    home.add_appliance(
        name="Dishwasher",
        control_entity=PLUG,
        power_entity="sensor.dishwasher_plug_power",
        appliance_type="dishwasher",
        skip_trial=True,
    )
    home.wait_for_state(STATUS, "idle", 60)
    return step["result"]["entry_id"]


def next_start(home):
    return datetime.fromisoformat(home.state("sensor.dishwasher_next_start"))


def defer_a_run(home):
    now = datetime.now(UTC)
    first = now.replace(minute=0, second=0, microsecond=0)
    prices = [
        {"start": (first + n * SLICE).isoformat(), "price": 0.1 if n >= 16 else 0.5}
        for n in range(192)
    ]
    home.act("loadflex.set_prices", prices=prices)
    home.act("input_boolean.turn_on", entity_id="input_boolean.programme")
    home.wait_for_state(STATUS, "scheduled", 240)
    home.wait_for_state(PLUG, "off", 30)
    assert next_start(home) >= first + 16 * SLICE, next_start(home)
    assert home.ask("loadflex.get_plan")["method"] == "optimized"


def use_the_blueprints(home):
    copies = home.config / "blueprints/automation/loadflex"
    assert {each.stem for each in copies.iterdir()} == set(BLUEPRINT_INPUTS)
    for name, inputs in BLUEPRINT_INPUTS.items():
        use = {"path": f"loadflex/{name}.yaml", "input": inputs}
        automation = {"alias": name, "use_blueprint": use}
        home.post(f"/api/config/automation/config/{name}", automation)
        home.wait_for_state(f"automation.{name}", "on", 30)

    def limit():
        return (home.ask("loadflex.get_plan")["power_limit"] or {}).get("limit_kw")

    home.act("input_boolean.turn_on", entity_id="input_boolean.grid_signal")
    wait_for(lambda: limit() == 4.2, 30, "the grid operator's limit")
    wanted = (datetime.now(UTC) + 8 * SLICE).replace(second=0, microsecond=0)
    home.act(
        "input_datetime.set_datetime",
        entity_id="input_datetime.wanted_start",
        timestamp=wanted.timestamp(),
    )
    wait_for(lambda: next_start(home) == wanted, 30, "the start from outside")


def look_at_the_dashboard(home):
    with launched() as browser:
        screen = Screen(browser, home)
        (resource,) = screen.send("lovelace/resources")
        bundle = (home.config / FOLDER / "www" / BUNDLE).read_bytes().decode()
        assert home.fetch(resource["url"]) == (200, bundle)
        screen.show_dashboard({"strategy": {"type": "custom:loadflex"}})
        page = screen.page
        expect(page.locator("loadflex-device-card")).to_contain_text("Run now")
        expect(page.locator("loadflex-plan-card").get_by_role("slider")).to_be_visible()
        expect(page.locator("loadflex-heat-map").first).to_be_visible()
        assert screen.faults + screen.raw_keys() == [], screen.faults


def restart_with_a_damaged_file(home):
    home.stop()
    file = home.config / ".storage" / DAMAGED
    file.write_text("{")
    home.start()
    (aside,) = wait_for(
        lambda: list(file.parent.glob(f"{DAMAGED}.damaged-*")), 30, "the damaged file"
    )
    assert aside.read_text() == "{"


def remove(home, entry_id):
    with launched() as browser:
        screen = Screen(browser, home)
        assert len(screen.send("lovelace/resources")) == 1
        screen.page.evaluate(
            "(path) => document.querySelector('home-assistant').hass"
            ".callApi('DELETE', path)",
            f"config/config_entries/entry/{entry_id}",
        )
        assert screen.send("lovelace/resources") == []
    assert home.state(STATUS) is None


def read_the_log(home):
    """Fail on what is said of LoadFlex, such as a deprecation or a blocking call."""
    ours = re.compile(r"custom_components.loadflex|integration '?loadflex|LoadFlex")
    expected = re.compile(f"{UNTESTED}|Cannot use {DAMAGED}")
    said = [x for x in home.log() if ours.search(x) and not expected.search(x)]
    assert any(UNTESTED in x and ours.search(x) for x in home.log()), "an empty log"
    assert not said, "".join(said)


def check_types(home):
    """Find what this release has changed, also on paths that were not taken."""
    run(
        *(sys.executable, "-m", "mypy", "--strict", "--explicit-package-bases"),
        *("--python-executable", home.python, "--disable-error-code", "import-untyped"),
        *("--no-warn-unused-ignores", "--no-error-summary", FOLDER),
        cwd=home.config,
    )


def check(home):
    home.start()
    phone = Phone(home)
    say(f"Home Assistant {home.get('/api/config')['version']} runs.")
    before = home.packages()
    download(home)
    entry_id = set_up(home)
    installed = sorted(home.packages() - before)
    assert any(each.startswith("highspy ") for each in installed), installed
    say(f"LoadFlex is set up. Home Assistant installed {', '.join(installed)}.")
    resolve_for_home_assistant_os(home)
    say("Each has a wheel for Home Assistant OS, on x86_64 and aarch64.")
    defer_a_run(home)
    wait_for(phone.buttons, 60, "a notification")
    say(f"A run is deferred. The phone shows: {phone.pushed[-1]['title']}")
    use_the_blueprints(home)
    say("The blueprints work.")
    look_at_the_dashboard(home)
    say("The dashboard shows the three cards.")
    restart_with_a_damaged_file(home)
    say("A damaged file is set aside.")
    home.wait_for_state(STATUS, "scheduled", 60)
    assert home.state(PLUG) == "off"
    phone.tap("Start now")
    home.wait_for_state(PLUG, "on", 30)
    say("The hold outlasts a restart, and the phone's button ends it.")
    home.act("harness.import_everything")
    remove(home, entry_id)
    say("Every module can be imported, and LoadFlex can be removed.")
    home.stop()
    read_the_log(home)
    say("The log has no warning about LoadFlex.")
    check_types(home)
    say("The types agree with this release's.")


def main(requirement):
    folder = Path(mkdtemp(prefix="install-check-"))
    say(f"Working in {folder}, which stays if the check fails.")
    home = CleanHome(folder, requirement)
    try:
        check(home)
    finally:
        home.stop()
    shutil.rmtree(folder)


if __name__ == "__main__":
    oldest = json.loads((ROOT / "hacs.json").read_text())["homeassistant"]
    asked = [f"=={version}" for version in sys.argv[1:]]
    for specifier in asked or [f"=={oldest}", f">={oldest}"]:
        main(f"homeassistant{specifier}")
