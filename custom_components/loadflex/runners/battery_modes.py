"""What puts a battery in a mode: a select, a switch, or buttons and scripts."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, Final, override

from homeassistant.core import split_entity_id

from ..const import CONF_CONTROL_ENTITY
from ..controls import Control
from ..controls.amount import NUMBER_DOMAINS, SELECT_DOMAINS
from ..controls.on_off import PRESSED_DOMAINS
from ..engine.control.claim import Value
from ..engine.devices.battery import Action

OPTION_KEYS: Final = {action: f"{action}_option" for action in Action}
PRESS_KEYS: Final = {
    Action.NORMAL: "normal_control_entity",
    Action.CHARGE: CONF_CONTROL_ENTITY,
    Action.DISCHARGE: "discharge_control_entity",
    Action.HOLD: "hold_control_entity",
}

type Use = Callable[[str, str], Control]


class Modes(ABC):
    """Whatever puts the battery in a mode."""

    controls: list[Control]
    actions: frozenset[Action]

    @property
    def owners_mode(self) -> bool:
        """Whether its owner has it in another mode than normal."""
        return False

    @abstractmethod
    def async_want(self, action: Action, *, again: bool = False) -> bool:
        """Ask for a mode, and return whether it is there."""

    def async_take_touch(self) -> bool:
        """Return whether a person has just chosen a mode."""
        return any(each.touched for each in self.controls)


class _NoModes(Modes):
    """The sign of the power is all that there is."""

    def __init__(self) -> None:
        self.controls = []
        self.actions = frozenset({Action.CHARGE, Action.DISCHARGE})

    @override
    def async_want(self, action: Action, *, again: bool = False) -> bool:
        return True


class _Setting(Modes):
    """A select or a switch, with a value for each mode."""

    def __init__(self, control: Control, values: Mapping[Action, Value]) -> None:
        self.controls = [control]
        self.actions = frozenset(values)
        self._values = values

    @property
    @override
    def owners_mode(self) -> bool:
        return self.controls[0].owners_value not in (None, self._values[Action.NORMAL])

    @override
    def async_want(self, action: Action, *, again: bool = False) -> bool:
        (control,) = self.controls
        control.async_want(None if action is Action.NORMAL else self._values[action])
        return control.claim is None or control.value == control.claim.goal


class _Presses(Modes):
    """A button or script for each mode."""

    def __init__(self, controls: Mapping[Action, Control]) -> None:
        self.controls = list(controls.values())
        self.actions = frozenset(controls)
        self._normal = controls[Action.NORMAL]
        self._forcing = {k: v for k, v in controls.items() if k is not Action.NORMAL}

    @override
    def async_want(self, action: Action, *, again: bool = False) -> bool:
        for other, control in self._forcing.items():
            if other is not action or again:
                control.async_forget()
        if action is Action.NORMAL:
            self._normal.async_want(None)
            return self._normal.claim is None
        # The way back is on record before another one is pressed.
        self._normal.async_want(target=False, owed=True)
        self._forcing[action].async_want(target=True, owed=False)
        return True

    @override
    def async_take_touch(self) -> bool:
        # After a crash, LoadFlex's own old press looks touched, but is not recent.
        pressed = any(each.touched and each.value for each in self.controls)
        if pressed:
            self._normal.async_forget()
        return pressed


def modes_for(settings: Mapping[str, Any], use: Use) -> Modes:
    """Return the modes that a battery's settings describe."""
    entity_id = settings[CONF_CONTROL_ENTITY]
    domain = split_entity_id(entity_id)[0]
    if domain in NUMBER_DOMAINS:
        return _NoModes()
    if domain in SELECT_DOMAINS:
        options = {
            k: settings[key] for k, key in OPTION_KEYS.items() if key in settings
        }
        return _Setting(use(entity_id, "option"), options)
    if domain in PRESSED_DOMAINS:
        given = {k: settings[key] for k, key in PRESS_KEYS.items() if key in settings}
        return _Presses({k: use(each, "press") for k, each in given.items()})
    return _Setting(
        use(entity_id, "on_off"), {Action.CHARGE: True, Action.NORMAL: False}
    )
