"""What the dialogs for pumps, curtailable loads and generators share."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, override

from homeassistant.const import UnitOfPower
from probatio import Optional

from ..const import CONF_POWER_ENTITY
from ..controls.switcher import SWITCHER_DOMAINS
from ..runners.load import CONF_RATED_POWER, LoadRunner
from ..sources.readings import measures_power
from .base import DeviceFlow, Fields, Problem
from .selectors import amount_selector, entity_selector
from .suggestions import suggest_sensor
from .switcher import switcher_fields, switcher_problems


class LoadFlow(DeviceFlow):
    """Asks how the device is switched, and what power it has."""

    control_domains: ClassVar[tuple[str, ...]] = SWITCHER_DOMAINS

    @property
    def default_kw(self) -> float:
        """The rated power that is filled in."""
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
        sensor = suggest_sensor(self.hass, self.control_entity, measures_power)
        return {CONF_POWER_ENTITY: sensor}

    @override
    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        yield from super().problems(settings)
        yield from switcher_problems(settings)
