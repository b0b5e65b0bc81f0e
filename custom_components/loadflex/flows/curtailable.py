"""The dialog for a load that is switched off or dimmed while power is dear."""

from collections.abc import Iterator, Mapping
from typing import Any, Final, override

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfPower
from homeassistant.helpers.selector import BooleanSelector
from homeassistant.util.unit_conversion import PowerConverter
from probatio import Optional

from ..controls.amount import NUMBER_DOMAINS, number_range
from ..controls.dimmer import DIMMER_DOMAINS, can_dim
from ..controls.switcher import SWITCHER_DOMAINS
from ..runners.curtailable import CONF_DIM, CONF_KEEP_ON_ENTITY
from ..sources.readings import measures_power
from .base import Fields, Problem
from .load import LoadFlow
from .selectors import entity_selector

_TYPICAL_KW: Final = {"light": 0.02, "fan": 0.05}


class CurtailableFlow(LoadFlow):
    """Adds a light, a heater or a pump."""

    control_domains = (*SWITCHER_DOMAINS, *NUMBER_DOMAINS)

    @property
    @override
    def default_kw(self) -> float:
        state = self.hass.states.get(self.control_entity)
        if state and measures_power(state) and (most := number_range(state)[1]) > 0:
            unit = state.attributes[ATTR_UNIT_OF_MEASUREMENT]
            return PowerConverter.convert(most, unit, UnitOfPower.KILO_WATT)
        return _TYPICAL_KW.get(self._domain, super().default_kw)

    @override
    def fields(self) -> Fields:
        fields = super().fields()
        if self._domain in DIMMER_DOMAINS:
            state = self.hass.states.get(self.control_entity)
            dims = state is not None and can_dim(state)
            fields[Optional(CONF_DIM, default=dims)] = BooleanSelector()
        fields[Optional(CONF_KEEP_ON_ENTITY)] = entity_selector(
            "binary_sensor", "input_boolean", "schedule", "switch"
        )
        return fields

    @override
    def problems(self, settings: Mapping[str, Any]) -> Iterator[Problem]:
        yield from super().problems(settings)
        state = self.hass.states.get(self.control_entity)
        if settings.get(CONF_DIM) and state and not can_dim(state):
            yield CONF_DIM, "cannot_dim"
        if settings.get(CONF_KEEP_ON_ENTITY) == self.control_entity:
            yield CONF_KEEP_ON_ENTITY, "keeps_itself_on"
