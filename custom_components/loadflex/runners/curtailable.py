"""A light, heater or pump that can do with less for a while."""

from datetime import datetime
from typing import Final, override

from homeassistant.const import STATE_OFF, STATE_ON
from homeassistant.core import State, split_entity_id

from ..const import CONF_CONTROL_ENTITY
from ..controls import Control
from ..controls.amount import NUMBER_DOMAINS, number_range, settable
from ..controls.dimmer import DIMMER_DOMAINS, full_level
from ..descriptions import minutes, percent, price
from ..engine.control.claim import Value
from ..engine.devices.loads.curtailable import (
    Curtail,
    Curtailable,
    CurtailableState,
    Scale,
)
from ..engine.model.commands import Command
from .load import LoadRunner

CONF_DIM: Final = "dim"
CONF_KEEP_ON_ENTITY: Final = "keep_on_entity"


class CurtailableRunner(LoadRunner[Curtailable]):
    """Switches a load off, or dims it through a light, a fan or a number."""

    normally_on = True
    device_type = Curtailable
    state_type = CurtailableState
    entities = (
        price("price_limit"),
        percent("dim_level"),
        minutes("max_curtailment", 1, 24 * 60),
        minutes("min_rest_time", 1, 24 * 60),
    )
    _dimmer: Control | None = None
    _full = 1.0
    """The dimmer's highest value, as last seen."""

    @override
    def _new_state(self) -> CurtailableState:
        return CurtailableState()

    @override
    def _build(self, state: CurtailableState) -> Curtailable:
        device = super()._build(state)
        device.scale = Scale() if self._dimmer else None
        if entity_id := self.settings.get(CONF_KEEP_ON_ENTITY):
            device.keep_on = _keeps_on(self.hass.states.get(entity_id))
            self._watch(entity_id, self._read_keep_on)
        return device

    @override
    def _use_controls(self) -> None:
        entity_id = self.settings[CONF_CONTROL_ENTITY]
        domain = split_entity_id(entity_id)[0]
        if domain in NUMBER_DOMAINS:
            self._dimmer = self._use(entity_id, "number")
        elif domain in DIMMER_DOMAINS and self.settings.get(CONF_DIM):
            self._dimmer = self._use(entity_id, "dimmer")
        else:
            super()._use_controls()

    @override
    def _read_controls(self, now: datetime, *, by_person: bool) -> None:
        if self._dimmer and self._dimmer.state:
            self._full, self.device.scale = _scale(self._dimmer.state)
        super()._read_controls(now, by_person=by_person)

    @override
    def _levels(self) -> tuple[float | None, float | None]:
        if self._dimmer is None:
            return super()._levels()
        return self._share(self._dimmer.value), self._share(self._dimmer.owners_value)

    @override
    def _carry_out(self, command: Command | None) -> None:
        dimmer = self._dimmer
        if dimmer is None:
            self._switcher.async_want(on=False if command else None)
        elif not isinstance(command, Curtail):
            dimmer.async_want(None)
        elif state := dimmer.state:
            wanted = command.level * self._full
            # Fans round a percentage up to their next speed.
            dimmer.async_want(
                settable(state, wanted)
                if state.domain in NUMBER_DOMAINS
                else int(wanted + 1e-6)
            )

    def _share(self, value: Value | None) -> float | None:
        if isinstance(value, int | float):
            return min(max(value / self._full, 0.0), 1.0)
        return None if value is None else 1.0  # a fan's preset tells no speed

    def _read_keep_on(self, now: datetime, state: State | None) -> None:
        self.device.read_keep_on(now, on=_keeps_on(state))


def _keeps_on(state: State | None) -> bool | None:
    return {STATE_ON: True, STATE_OFF: False}.get(state.state) if state else None


def _scale(state: State) -> tuple[float, Scale]:
    """Return a dimmer's highest value, and the levels that it takes."""
    if state.domain in DIMMER_DOMAINS:
        step = state.attributes.get("percentage_step") or 1
        return full_level(state), Scale(step=step / 100)
    low, high = number_range(state)
    if high <= 0:
        return 1.0, Scale(lowest=1.0)
    return high, Scale(max(low, 0.0) / high, (state.attributes.get("step") or 1) / high)
