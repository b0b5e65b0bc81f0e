"""Every word that the code can show has its English text."""

import json
from pathlib import Path
import re

import yaml

from custom_components import loadflex
from custom_components.loadflex.engine.model.status import (
    ActivityType,
    Mode,
    Reason,
    Status,
)
from custom_components.loadflex.text import markdown_text

ROOT = Path(loadflex.__file__).parent
TEXT = json.loads((ROOT / "translations/en.json").read_text())
SOURCE = "\n".join(path.read_text() for path in ROOT.rglob("*.py"))


def test_every_refusal_has_a_message():
    keys = set(re.findall(r'(?:RefusedError|refusal)\(\s*"(\w+)"', SOURCE))
    assert len(keys) > 20
    assert keys <= TEXT["exceptions"].keys()


def test_every_message_is_used():
    for section in ("common", "exceptions", "issues"):
        assert [key for key in TEXT[section] if f'"{key}"' not in SOURCE] == []


def test_every_state_and_reason_has_a_name():
    entity = TEXT["entity"]
    status, activity = entity["sensor"]["status"], entity["event"]["activity"]
    assert set(status["state"]) == set(Status)
    assert set(entity["select"]["mode"]["state"]) == set(Mode)
    assert set(activity["state_attributes"]["event_type"]["state"]) == set(ActivityType)
    for each in (status, activity):
        assert set(each["state_attributes"]["reason"]["state"]) == set(Reason)


def test_every_action_and_field_is_described():
    actions = yaml.safe_load((ROOT / "services.yaml").read_text())
    icons = json.loads((ROOT / "icons.json").read_text())
    assert actions.keys() == TEXT["services"].keys() == icons["services"].keys()
    for name, action in actions.items():
        fields = (action or {}).get("fields", {})
        assert fields.keys() == TEXT["services"][name].get("fields", {}).keys()


def test_a_name_stays_text_in_markdown():
    assert markdown_text("<img src=x>\n# [a](b)") == r"\<img src=x\> \# \[a\]\(b\)"
