"""Steers the setpoint that does a thermostat's heating, or its cooling."""

from homeassistant.const import STATE_ON

from ..controls import Control
from ..controls.setpoint import Setpoint, steered_field
from ..engine.devices.thermostatic import Thermostat
from ..sources.thermostat import is_on, is_working


class SetpointDriver:
    """Leaves the other end of a range as it is."""

    def __init__(self, control: Control, *, cools: bool) -> None:
        self._control = control
        self._cools = cools

    def read(self) -> Thermostat:
        """Return what the thermostat shows."""
        control = self._control
        shown = control.shown if isinstance(control.shown, Setpoint) else None
        if shown is None:
            return Thermostat(on=None)
        on = is_on(shown.state, cools=self._cools)
        setpoint = self._steered(shown.setpoints)
        owners = control.owners_value
        owes = control.claim or owners != shown.value
        return Thermostat(
            on=None if on and setpoint is None else on,
            away=shown.state.attributes.get("away_mode") == STATE_ON,
            setpoint=setpoint,
            owed=self._steered(owners) if owes and isinstance(owners, dict) else None,
            working=is_working(shown.state, cools=self._cools),
        )

    def async_hold(self, target: float | None, wish: float | None) -> None:
        """Ask for the setpoint nearest to a temperature, or with None give back."""
        control, claim, shown = self._control, self._control.claim, self._control.shown
        if not isinstance(shown, Setpoint) or shown.value is None:
            # One that is off keeps its claim until it is on, and is not called deaf.
            if target is None and shown is None:
                control.async_want(None)
            return
        field = steered_field(shown.setpoints, cools=self._cools)
        owners = dict(claim.original) if claim else shown.setpoints
        if claim is None and wish is not None:
            owners = {**owners, field: wish}
        if target is None or field not in owners:
            control.async_want(None)
            return
        wanted = shown.settable(owners, field, target)
        goal = None if wanted == owners[field] else {**owners, field: wanted}
        control.async_want(goal, owed=owners)

    def _steered(self, setpoints: dict[str, float]) -> float | None:
        return setpoints.get(steered_field(setpoints, cools=self._cools))
