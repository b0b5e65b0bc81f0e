"""Steers a thermostat's setpoint in °C, through an entity in the home's own unit."""

from homeassistant.const import STATE_OFF, UnitOfTemperature
from homeassistant.util.unit_conversion import TemperatureConverter

from ..controls import Control
from ..controls.setpoint import roughly, setpoints, settable, steered_field
from ..engine.devices.thermostatic import Thermostat
from ..sources.readings import celsius
from ..sources.thermostat import is_on, is_working


class SetpointDriver:
    """Converts once each way, and leaves the other end of a range as it is."""

    def __init__(self, control: Control, *, cools: bool) -> None:
        self._control = control
        self._cools = cools

    @property
    def steered(self) -> bool:
        """Whether the entity is owed its owner's setpoint."""
        return self._control.claim is not None

    @property
    def owed(self) -> float | None:
        """The setpoint that the entity is owed, if any."""
        claim = self._control.claim
        return self._in_celsius(claim.original) if claim else None

    @property
    def _unit(self) -> str:
        return self._control.hass.config.units.temperature_unit

    def read(self) -> Thermostat:
        """Return what the thermostat shows."""
        state = self._control.hass.states.get(self._control.entity_id)
        on = is_on(state, cools=self._cools)
        setpoint = self._in_celsius(setpoints(state) if state else None)
        return Thermostat(
            on=None if on and setpoint is None else on,
            setpoint=setpoint,
            working=is_working(state, cools=self._cools),
            steered=self.steered,
        )

    def async_hold(self, target: float | None, wish: float | None) -> None:
        """Ask for the setpoint nearest to a temperature, or with None give back."""
        control, claim = self._control, self._control.claim
        if target is None and claim is None:
            return
        if (state := control.state) is None or not (shown := setpoints(state)):
            # One that is off keeps its claim until it is on, and is not called deaf.
            raw = control.hass.states.get(control.entity_id)
            if target is None and not (raw and raw.state == STATE_OFF):
                control.async_want(None)
            return
        field = steered_field(shown, cools=self._cools)
        owners = dict(claim.original) if claim else shown
        if claim is None and wish is not None:
            owners = {**shown, field: round(self._as_shown(wish), 2)}
        if target is None or field not in owners:
            control.async_want(None)
            return
        wanted = settable(state, owners, field, self._as_shown(target), self._unit)
        if wanted == owners[field]:
            control.async_want(None)
            return
        # The way back, too, may be answered a step away from where it is sent.
        away = wanted if shown[field] == owners[field] else shown[field]
        owed = roughly(state, owners, away, self._unit)
        if claim:
            claim.original = owed
        if not (claim and claim.target and claim.target.get(field) == wanted):
            goal = roughly(state, {**owners, field: wanted}, shown[field], self._unit)
            control.async_want(goal, owed=owed)

    def _in_celsius(self, value: dict[str, float] | None) -> float | None:
        if not value:
            return None
        return celsius(value[steered_field(value, cools=self._cools)], self._unit)

    def _as_shown(self, temperature: float) -> float:
        return TemperatureConverter.convert(
            temperature, UnitOfTemperature.CELSIUS, self._unit
        )
