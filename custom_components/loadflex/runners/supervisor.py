"""Tells a device who changed its controls, and checks that its commands work."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant

from ..controls import Control
from ..engine.control.effect import Effect, Verdict
from ..engine.control.ownership import Cause
from ..engine.control.undo import Undo
from ..engine.devices.base import Device
from ..issues import async_clear_issue, async_raise_issue


class Supervisor:
    """Is the same for every kind, so that no kind can be fooled in a way of its own."""

    def __init__(
        self, hass: HomeAssistant, subentry: ConfigSubentry, controls: list[Control]
    ) -> None:
        self._hass = hass
        self._subentry = subentry
        self._controls = controls
        self._undo = Undo()
        self._effect = Effect()

    @property
    def wake_at(self) -> datetime | None:
        """When a command's effect must be judged."""
        return self._effect.due

    @contextmanager
    def taking_changes(
        self, now: datetime, device: Device[Any]
    ) -> Iterator[list[Cause]]:
        """Give the causes to tell a device of, and undo those that prove stale."""
        causes = [cause for each in self._controls for cause in each.causes]
        if causes[-1:] == [Cause.STALE]:
            for control in self._controls:
                control.causes.clear()
            device.advance(now)
            self._undo.revert()
            yield []
            device.carry_on(now)
        elif any(each.causes and each.in_doubt for each in self._controls):
            device.advance(now)
            with self._undo.noting(device.state):
                yield causes
        else:
            if causes or not any(each.in_doubt for each in self._controls):
                self._undo.keep()
            yield causes
        for control in self._controls:
            control.causes.clear()

    def trust_person(self) -> None:
        """Undo nothing, since a person has said in Home Assistant what they want."""
        self._undo.keep()

    def read_power(self, power_kw: float | None) -> None:
        """Take the device's power."""
        self._effect.read_power(power_kw)
        for control in self._controls:
            control.async_read_power(None if power_kw is None else abs(power_kw))

    def judge_effect(self, now: datetime, device: Device[Any]) -> None:
        """Report a command that shows but does nothing. The sensor may be at fault."""
        controls, subject = self._controls, self._subentry.subentry_id
        shown = all(each.confirmed and not each.in_doubt for each in controls)
        asked = shown and any(each.claim for each in controls)
        verdict = self._effect.judge(now, device.commanded_power if asked else None)
        if verdict is Verdict.NO_EFFECT:
            async_raise_issue(
                self._hass, "no_effect", subject, name=self._subentry.title
            )
        elif verdict is Verdict.WORKS:
            async_clear_issue(self._hass, "no_effect", subject)
