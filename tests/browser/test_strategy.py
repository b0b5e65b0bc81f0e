"""The dashboard strategy, on the demo's devices and on made-up registries."""

import time

from playwright.sync_api import expect
import pytest

STRATEGY = {"strategy": {"type": "custom:loadflex"}}
HOME = ["enabled", "price", "savings", "planned_power", "flexibility_up"]

_ASK = """async (houses) => {
  const strategy = await customElements.whenDefined("ll-strategy-view-loadflex");
  const { hass } = document.querySelector("home-assistant");
  const [before, now = before] = houses.map((house) => ({ ...hass, ...house }));
  return {
    cards: strategy.generate({}, now).sections.flatMap(({ cards }) => cards),
    anew: strategy.shouldRegenerate({}, before, now),
  };
}"""


def house(*, admin=True, hidden=(), **owners):
    """Return the frontend's view of some devices, each given as its entities' keys."""
    entities = {
        f"sensor.{name}_{key}": {
            "platform": "other" if name == "other" else "loadflex",
            "device_id": name,
            "translation_key": key,
        }
        for name, keys in owners.items()
        for key in keys
    }
    return {
        "user": {"is_admin": admin},
        "entities": entities,
        "devices": {name: {"name": name} for name in owners},
        "states": {key: {} for key in entities if not key.startswith(tuple(hidden))},
    }


@pytest.fixture
def ask(screen):
    if "/browser-tests" not in screen.page.url:
        screen.show_dashboard(STRATEGY)
    return lambda *houses: screen.page.evaluate(_ASK, list(houses))


def outline(answer):
    return [x.get("device_id") or x.get("entity") or x["type"] for x in answer["cards"]]


def test_the_add_dashboard_dialog_offers_it(screen, ask):
    assert ask(house())
    screen.go("/config/lovelace/dashboards")
    page = screen.page

    page.get_by_role("button", name="Add dashboard").click()
    page.locator("dashboard-card").get_by_role("button", name="LoadFlex").click()
    expect(page.get_by_role("textbox", name="Title")).to_have_value("LoadFlex")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("textbox", name="Title")).to_be_hidden()


def test_follows_a_device_that_is_added_and_removed(screen, demo):
    name = f"visitor{time.time_ns()}"
    count = len(demo.ask("loadflex.get_plan")["devices"])
    screen.show_dashboard(STRATEGY)
    cards = screen.page.locator("loadflex-device-card")
    expect(cards).to_have_count(count)

    demo.act("simulated_home.add_appliance", name=name)
    demo.wait_for_state(f"switch.simulated_{name}_plug", "on", 30)
    demo.add_appliance(
        name=name,
        control_entity=f"switch.simulated_{name}_plug",
        power_entity=f"sensor.simulated_{name}_power",
        appliance_type="dishwasher",
        skip_trial=True,
    )
    try:
        expect(cards.filter(has_text=name)).to_have_count(1)
    finally:
        (entry,) = screen.send("config_entries/get", domain="loadflex")
        of_entry = {"entry_id": entry["entry_id"]}
        listed = screen.send("config_entries/subentries/list", **of_entry)
        (added,) = (each["subentry_id"] for each in listed if each["title"] == name)
        screen.send("config_entries/subentries/delete", subentry_id=added, **of_entry)
    expect(cards).to_have_count(count)
    expect(cards.filter(has_text="Dryer")).to_have_count(1)
    demo.wait_for_state("switch.loadflex_enabled", "on", 30)


def test_shows_the_home_and_its_devices_by_name(ask):
    owners = {"pump10": ["status"], "pump9": ["mode"], "other": ["status"]}

    assert outline(ask(house(home=HOME, link=["connected"], **owners))) == [
        "sensor.home_enabled",
        "sensor.home_price",
        "sensor.home_savings",
        "custom:loadflex-plan-card",
        "heading",
        "pump9",
        "pump10",
        "custom:loadflex-flexibility-card",
    ]


def test_leaves_out_what_the_user_may_not_read(ask):
    hidden = ["sensor.home", "sensor.car_status"]
    owners = {"home": HOME, "car": ["status", "mode"], "dryer": ["status"]}

    answer = ask(house(admin=False, hidden=hidden, **owners))
    assert outline(answer) == ["heading", "dryer"]


@pytest.mark.parametrize(
    ("empty", "advice", "buttons"),
    [
        (house(), "not set up", ["Set up LoadFlex"]),
        (house(home=HOME), "Add a dishwasher", ["Add a device"]),
        (house(home=HOME, admin=False), "Ask an administrator", []),
    ],
)
def test_says_what_to_do_without_devices(ask, empty, advice, buttons):
    (card,) = ask(empty)["cards"]

    assert advice in card["content"]
    assert [button["text"] for button in card.get("buttons", ())] == buttons


def test_builds_anew_only_for_what_it_shows(ask):
    car = {"home": HOME, "car": ["status"]}
    unseen = house(admin=False, hidden=["sensor.car"], **car)

    assert not ask(house(**car), house(**car, other=["status"]))["anew"]
    assert ask(house(**car), house(**car, dryer=["status"]))["anew"]
    assert ask(unseen, house(admin=False, **car))["anew"]
