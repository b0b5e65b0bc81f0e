"""The device card."""

from itertools import product
import json
from pathlib import Path
import re

from playwright.sync_api import expect
import pytest
import pytest_socket

from custom_components.loadflex.engine.model.agenda import Doing
from custom_components.loadflex.engine.model.status import Mode, Reason, Status

from .made_up_device import at, decision, device, entities_of, mount, unmount

CARD = "custom:loadflex-device-card"
LOCALES = Path(__file__).parents[2] / "frontend" / "src" / "locales"
KINDS = "appliance thermostatic charger battery runtime curtailable generator"
HELD = {
    "status": "scheduled",
    "reason": "solar_power",
    "next_start": at(13),
    "done_by": at(14.5),
    "expected_saving": 0.31,
    "decisions": [decision("runs", 13, 14.5)],
    "offer": {"earliest_start": at(10.25), "latest_start": at(18.25)},
}
SENTENCES = """async (card, changes) => {
  const found = [];
  for (const change of changes) {
    const devices = [{ ...card.sent.devices[0], ...change }];
    card.send({ ...card.sent, slices: [], devices });
    await card.updateComplete;
    found.push([...card.shadowRoot.querySelectorAll("[role=status] p")]
      .map((each) => each.textContent));
  }
  return found;
}"""


def texts(language):
    return json.loads((LOCALES / language / "device.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def dashboard(tab, demo):
    """Show the freezer, which only observes, so that changes move nothing."""
    pytest_socket.enable_socket()
    (card,) = tab.show({"type": CARD, "device_id": demo.device_id("freezer")})
    card.get_by_role("combobox", name="Mode").wait_for()
    return card


@pytest.fixture
def freezer(screen, dashboard):
    yield dashboard
    unmount(screen)


@pytest.fixture
def home(screen, freezer):  # noqa: ARG001
    return screen


@pytest.mark.parametrize("language", ["en", "de", "nl"])
def test_every_reason_and_mode_has_a_text(language):
    wanted = {f"reason_{each}" for each in Reason} | {f"hint_{each}" for each in Mode}
    assert wanted - {key for key, text in texts(language).items() if text} == set()


def test_every_status_and_reason_makes_whole_sentences(home):
    plans = [{}, HELD] + [
        {"decisions": [decision(doing, start, 14)]}
        for doing, start in product(Doing, (9, 13))
    ]
    changes = [
        plan | {"kind": kind, "status": status}
        for kind, status, plan in product(KINDS.split(), Status, plans)
    ] + [{"reason": reason} for reason in Reason]
    found = mount(home, device()).evaluate(SENTENCES, changes)
    whole = re.compile(r"[A-Z][^_{}]* ?\S+[^ ]\.")
    assert len(found) == len(changes)
    assert [x for x in found if len(x) != 2 or not all(map(whole.fullmatch, x))] == []


def test_the_sentence_says_when_and_why(home):
    night = {"next_start": at(26), "done_by": at(27.5), "expected_saving": -0.2}
    cases = {
        "Starts at 13:00, done by 14:30. Saves €0.31 on solar power.": HELD,
        "Starts at 02:00 tomorrow, done by 03:30. It will use your solar power.": HELD
        | night,
        "Charging, ready by 14:30. There is too little time to reach its target. "
        "It will not be ready by 12:00.": {
            "kind": "charger",
            "status": "running",
            "reason": "target_out_of_reach",
            "done_by": at(14.5),
            "deadline": at(12),
            "at_risk": True,
        },
        "Discharging until 11:00. Power is expensive now.": {
            "kind": "battery",
            "status": "running",
            "reason": "dear_time",
            "decisions": [decision("discharges", 9, 11)],
        },
        "Cooling ahead until 11:00. It is using your solar power.": {
            "kind": "thermostatic",
            "type": "freezer",
            "status": "boosting",
            "reason": "solar_power",
            "decisions": [decision("boosts", 9, 11)],
        },
        "Working as usual. LoadFlex only watches.": {
            "kind": "thermostatic",
            "mode": "observe",
            "reason": "observing",
            "expected_saving": 1,
            "decisions": [decision("pauses", 13, 14)],
        },
        "Cannot be reached. LoadFlex cannot switch it until it is back.": HELD
        | {"available": False},
    }
    found = mount(home, device()).evaluate(SENTENCES, list(cases.values()))
    assert [" ".join(each) for each in found] == list(cases)


def test_the_timeline_puts_the_run_inside_its_range(home):
    card = mount(home, device(**HELD), price=lambda index: 0.1 - index / 100)
    chart = card.get_by_role("img", name="Runs from 13:00 to 14:30.")
    run = chart.locator("rect.runs").bounding_box()
    room = chart.locator("rect.may_move").bounding_box()
    hour = room["width"] / 9.5
    assert (run["x"] - room["x"]) / hour == pytest.approx(2.75, abs=0.02)
    assert run["width"] / hour == pytest.approx(1.5, abs=0.02)
    expect(chart).to_contain_text("-€0.32")


def test_a_thermostat_shows_its_band_and_a_car_its_charge(home):
    temperature = {
        "current": 69.5,
        "lowest": [68] * 192,
        "highest": [72] * 192,
        "predicted": [69, 71] * 96,
    }
    card = mount(home, device(kind="thermostatic", temperature=temperature), unit="°F")
    for text in ("69.5 °F", "68°F", "72°F"):
        expect(card).to_contain_text(text)
    band = card.locator(".chart .band").evaluate("(x) => x.getBBox().height")
    swing = card.locator(".chart .level").evaluate("(x) => x.getBBox().height")
    assert swing / band == pytest.approx(0.5, abs=0.01)

    charge = {"current": 35, "target": 80, "predicted": None}
    card = mount(home, device(kind="charger", charge=charge))
    for text in ("35%", "80%", "Target"):
        expect(card).to_contain_text(text)


def test_one_tap_runs_it_and_a_running_machine_takes_none(home, demo):
    lent = entities_of(home, demo.device_id("dryer"))
    card = mount(home, device(**HELD, **lent))
    card.get_by_role("button", name="Run now").click()
    ((domain, action, _, target, _),) = card.evaluate("(card) => card.calls")
    assert (domain, action) == ("button", "press")
    assert target == {"entity_id": lent["entities"]["run_now"]}

    card = mount(home, device(status="running", **lent))
    expect(card.get_by_role("button", name="Run now")).to_be_disabled()


def test_arrow_keys_send_only_the_value_that_they_end_on(home, demo):
    lent = entities_of(home, demo.device_id("dryer"))
    card = mount(home, device(**lent), locale={"time_format": "12"})
    field = card.get_by_role("combobox", name="Finish by")
    expect(field.locator(":checked")).to_have_text(re.compile(r"7:00\sAM"))
    field.focus()
    for key in ("ArrowUp", "ArrowUp", "Tab"):
        home.page.keyboard.press(key)
    calls = card.evaluate("(card) => card.calls")
    assert [call[:3] for call in calls] == [["time", "set_value", {"time": "06:30:00"}]]


def test_a_reader_sees_the_limits_and_a_name_stays_text(home, demo):
    name = "<img src=x onerror=alert(1)> {{ 1/0 }}"
    lent = entities_of(home, demo.device_id("pool_pump")) | {"controllable": []}
    card = mount(home, device(name=name, kind="runtime", **lent), price=lambda _: None)
    card.get_by_role("button", name="More settings").click()
    for text in (name, "No prices yet", "4 h", "Optimize"):
        expect(card.get_by_text(text, exact=True)).to_be_visible()
    expect(card.locator("img, select, input, [role=switch], .run")).to_have_count(0)


def test_a_missing_device_and_a_bad_option_are_explained(home):
    expect(mount(home, None)).to_contain_text("This device is not in LoadFlex")
    expect(mount(home, None, device_id="")).to_contain_text("No devices yet")
    with pytest.raises(Exception, match="hide_limits must be true or false"):
        mount(home, device(), hide_limits="yes")


def test_a_limit_is_changed_in_place(freezer, home, demo):
    entities = entities_of(home, demo.device_id("freezer"))["entities"]
    field = freezer.get_by_role("combobox", name="Min temperature")
    for label, value in (("-27.5 °C", "-27.5"), ("-26 °C", "-26")):
        field.select_option(label=label)
        home.page.wait_for_function(
            """([id, value]) => document.querySelector("home-assistant")
              .hass.states[id].state == Number(value)""",
            arg=[entities["min_temperature"], value],
        )
        expect(field).to_have_value(value)


def test_a_refused_change_says_why_and_is_undone(freezer):
    field = freezer.get_by_role("combobox", name="Min temperature")
    field.select_option(label="-15 °C")
    expect(freezer.get_by_role("alert")).to_contain_text("-18")
    expect(field).to_have_value("-26")
