"""What a release stored, and a house that is as it was when it did."""

from datetime import datetime
import json
from pathlib import Path
import shutil

from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.loadflex.const import DOMAIN
from custom_components.loadflex.links.community import CommunityLink
from custom_components.loadflex.links.flexoffer_manager import FlexOfferManagerLink

from .shape import SOURCE

FOLDER = Path(__file__).with_name("releases")
PRESENT = FOLDER / json.loads((SOURCE / "manifest.json").read_text())["version"]
RELEASES = sorted(FOLDER.glob("*/"))


def shown(house):
    """Return the states of LoadFlex's entities, by their unique ids."""
    entries = er.async_get(house.hass).entities.values()
    return {
        each.unique_id: house.state(each.entity_id)
        for each in entries
        if each.platform == DOMAIN and not each.disabled
    }


class Home:
    """A release's home, with entities that do as they are told and links at rest."""

    def __init__(self, house, release, folder, monkeypatch):
        self.house, self.folder = house, folder
        self.noted = json.loads((release / "home.json").read_text())
        self.entry = self.noted["entry"]
        self.commanded = []
        shutil.copytree(release / "storage", folder, dirs_exist_ok=True)
        for link in (CommunityLink, FlexOfferManagerLink):
            monkeypatch.setattr(link, "async_start", lambda _: None)
        hass = house.hass
        house.freezer.move_to(datetime.fromisoformat(self.noted["time"]))
        for entity_id, (state, attributes) in self.noted["states"].items():
            hass.states.async_set(entity_id, state, attributes)
        hass.services.async_register("climate", "set_temperature", lambda _: None)
        hass.bus.async_listen(EVENT_CALL_SERVICE, self._obey)

    def keep(self, *titles):
        """Leave out the other devices and the links, which is quicker."""
        subentries = self.entry["subentries"]
        subentries[:] = [each for each in subentries if each["title"] in titles]

    def file(self, title):
        (key,) = (
            x["subentry_id"] for x in self.entry["subentries"] if x["title"] == title
        )
        return self.folder / f"{DOMAIN}.device.{key}"

    async def start(self):
        """Set it up, and return whether it loaded."""
        entry, house = self.entry, self.house
        for domain in ("number", "select", "switch"):
            assert await async_setup_component(house.hass, domain, {})
        keys = "data", "entry_id", "minor_version", "options", "title", "version"
        house.entry = MockConfigEntry(
            domain=DOMAIN,
            subentries_data=entry["subentries"],
            **{key: entry[key] for key in keys},
        )
        house.entry.add_to_hass(house.hass)
        loaded = await house.hass.config_entries.async_setup(entry["entry_id"])
        await house.settle()
        return loaded

    @callback
    def _obey(self, event):
        states, data = self.house.hass.states, dict(event.data["service_data"])
        if (entity_id := data.pop("entity_id", None)) not in self.noted["states"]:
            return
        self.commanded.append(entity_id)
        old = states.get(entity_id)
        state = {"turn_on": "on", "turn_off": "off"}.get(event.data["service"])
        state = state or data.pop("option", data.pop("value", old.state))
        states.async_set(entity_id, str(state), {**old.attributes, **data})
