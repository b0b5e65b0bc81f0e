"""Switches a device on and off through whatever entities it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, Final, override

from homeassistant.core import split_entity_id

from ..const import (
    CONF_CONTROL_ENTITY,
    CONF_OFF_ENTITY,
    CONF_OFF_OPTION,
    CONF_ON_OPTION,
)
from .amount import SELECT_DOMAINS
from .control import Control
from .on_off import PRESSED_DOMAINS, last_press

ON_OFF_DOMAINS: Final = ("switch", "input_boolean", "light", "fan")
SWITCHER_DOMAINS: Final = (*ON_OFF_DOMAINS, *SELECT_DOMAINS, *PRESSED_DOMAINS)


class Switcher(ABC):
    """On, off, or its owner's."""

    @property
    @abstractmethod
    def on(self) -> bool | None:
        """Whether it is on, if that is known."""

    @property
    @abstractmethod
    def owner_wants_on(self) -> bool | None:
        """Whether it would be on without LoadFlex."""

    @abstractmethod
    def async_want(self, *, on: bool | None, back_on: bool = False) -> None:
        """Switch it, or with None give it back: as it was found, or else on."""


class _Toggle(Switcher):
    def __init__(self, control: Control) -> None:
        self._control = control

    @property
    @override
    def on(self) -> bool | None:
        return None if (value := self._control.value) is None else bool(value)

    @property
    @override
    def owner_wants_on(self) -> bool | None:
        return None if (value := self._control.owners_value) is None else bool(value)

    @override
    def async_want(self, *, on: bool | None, back_on: bool = False) -> None:
        self._control.async_want(on, owed=back_on or None)


class _Options(Switcher):
    """A select. Every option but the one for off counts as on."""

    def __init__(self, control: Control, on_option: str, off_option: str) -> None:
        self._control = control
        self._options = {True: on_option, False: off_option, None: None}

    @property
    @override
    def on(self) -> bool | None:
        value = self._control.value
        return None if value is None else value != self._options[False]

    @property
    @override
    def owner_wants_on(self) -> bool | None:
        value = self._control.owners_value
        return None if value is None else value != self._options[False]

    @override
    def async_want(self, *, on: bool | None, back_on: bool = False) -> None:
        owed = self._options[True] if back_on and not self.owner_wants_on else None
        self._control.async_want(self._options[on], owed=owed)


class _Presses(Switcher):
    """A button or script for on and one for off. The one pressed last holds."""

    def __init__(self, on: Control, off: Control, *, normally_on: bool) -> None:
        self._normally_on = normally_on
        self._normal, self._other = (on, off) if normally_on else (off, on)

    @property
    @override
    def on(self) -> bool | None:
        if self._normal.state is None or self._other.state is None:
            return None
        normal = last_press(self._normal.state) >= last_press(self._other.state)
        # Presses that were seen have an order, whatever the clock did between them.
        seen = self._normal.changed_at or 0.0, self._other.changed_at or 0.0
        if seen[0] != seen[1]:
            normal = seen[0] > seen[1]
        return normal == self._normally_on

    @property
    @override
    def owner_wants_on(self) -> bool | None:
        return self._normally_on if self._normal.claim else self.on

    @override
    def async_want(self, *, on: bool | None, back_on: bool = False) -> None:
        # A pair always goes back to its normal state.
        if on is None or on == self._normally_on:
            self._other.async_forget()
            if on is not None and self.on is (not on):
                self._normal.async_want(target=True, owed=False)
            else:
                self._normal.async_want(None)
        else:
            if self._normal.claim and not self._normal.claim.original:
                self._normal.async_forget()
            # The way back is on record before the other one is pressed.
            self._normal.async_want(target=False, owed=True)
            self._other.async_want(target=True, owed=False)


def switcher_for(
    settings: Mapping[str, Any],
    use: Callable[[str, str], Control],
    *,
    normally_on: bool,
) -> Switcher:
    """Return a device's switcher. Buttons and scripts give back to its normal state."""
    entity_id = settings[CONF_CONTROL_ENTITY]
    domain = split_entity_id(entity_id)[0]
    if domain in SELECT_DOMAINS:
        options = settings[CONF_ON_OPTION], settings[CONF_OFF_OPTION]
        return _Options(use(entity_id, "option"), *options)
    if domain in PRESSED_DOMAINS:
        off = use(settings[CONF_OFF_ENTITY], "press")
        return _Presses(use(entity_id, "press"), off, normally_on=normally_on)
    return _Toggle(use(entity_id, "on_off"))
