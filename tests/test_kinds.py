"""A kind of device that lacks a piece fails here."""

import json
from pathlib import Path

import pytest

import custom_components.loadflex
from custom_components.loadflex.engine.devices.base import Device
from custom_components.loadflex.engine.devices.kinds import KINDS, kind_of
from custom_components.loadflex.engine.formats.s2.kinds import CONTROLS
from custom_components.loadflex.flows import FLOWS
from custom_components.loadflex.notifications.notices import NOTICES
from custom_components.loadflex.runners import RUNNERS

NAMES = {each.name for each in KINDS}


@pytest.mark.parametrize("table", [RUNNERS, FLOWS, CONTROLS, NOTICES])
def test_every_table_has_the_same_kinds(table):
    assert table.keys() == NAMES


def test_every_kind_has_its_dialogs_texts():
    source = Path(custom_components.loadflex.__file__).parent
    texts = json.loads((source / "translations/en.json").read_text())
    assert texts["config_subentries"].keys() >= NAMES


def final_classes(base):
    below = [x for x in base.__subclasses__() if x.__module__.startswith("custom_comp")]
    return {each for x in below for each in final_classes(x)} or {base}


def test_every_class_of_device_has_one_row():
    classes = final_classes(Device)
    assert len(classes) >= len(KINDS)
    for each in classes:
        assert sum(issubclass(each, kind.device) for kind in KINDS) == 1, each


def test_a_forgotten_kind_passes_for_no_other():
    class Windmill:
        pass

    with pytest.raises(LookupError, match="Windmill"):
        kind_of(Windmill())
