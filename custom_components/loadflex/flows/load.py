"""What the dialogs for pumps, curtailable loads and generators share."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Final, override

from homeassistant.const import STATE_ON, UnitOfPower
from probatio import Optional

from ..const import CONF_POWER_ENTITY
from ..controls.dimmer import full_level
from ..controls.switcher import SWITCHER_DOMAINS
from ..runners.load import CONF_RATED_POWER, LoadRunner
from ..sources.readings import device_kw
from .base import DeviceFlow, Fields, Problem
from .selectors import amount_selector, entity_selector
from .suggestions import suggest_power_sensor
from .switcher import switcher_fields, switcher_problems

_STANDBY_KW: Final = 0.005


class LoadFlow(DeviceFlow):
    """Asks how the device is switched, and what power it has."""

    control_domains: ClassVar[tuple[str, ...]] = SWITCHER_DOMAINS
    produces: ClassVar[bool] = False

    @property
    def default_kw(self) -> float:
        """The rated power if no sensor shows it."""
        return LoadRunner.default_kw

    @override
    def fields(self) -> Fields:
        return {
            **switcher_fields(self.hass, self.control_entity),
            Optional(CONF_POWER_ENTITY): entity_selector("sensor"),
            Optional(CONF_RATED_POWER, default=self.default_kw): amount_selector(
                0.001, 1000, UnitOfPower.KILO_WATT
            ),
        }

    @override
    def suggestions(self) -> dict[str, Any]:
        hass, control = self.hass, self.control_entity
        sensor = suggest_power_sensor(hass, control, produces=self.produces)
        state = hass.states.get(control)
        kw = abs(device_kw(hass.states.get(sensor or "")) or 0)
        if state is None or state.state != STATE_ON or kw < _STANDBY_KW:
            return {CONF_POWER_ENTITY: sensor}
        # A dimmed light shows only a share of its power.
        full = full_level(state)
        level = (state.attributes.get("brightness") or full) / full
        return {CONF_POWER_ENTITY: sensor, CONF_RATED_POWER: round(kw / level, 3)}

    @override
    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        yield from super().problems(settings)
        yield from switcher_problems(settings)
