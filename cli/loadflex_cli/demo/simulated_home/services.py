"""The action that brings another machine into the home."""

from typing import Final

from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.util import slugify
import probatio

from loadflex_cli.simulation import programmes
from loadflex_cli.simulation.appliance import Appliance, Phase

from .const import DOMAIN
from .coordinator import async_get_coordinator

_AMOUNT: Final = probatio.All(
    probatio.Coerce(float), probatio.Range(min=0, max=100_000)
)
_SCHEMA: Final = probatio.Schema(
    {
        probatio.Required(CONF_NAME): probatio.All(cv.string, probatio.Length(min=1)),
        probatio.Optional("programme"): probatio.All(
            [
                {
                    probatio.Required("seconds"): _AMOUNT,
                    probatio.Required("watts"): _AMOUNT,
                }
            ],
            probatio.Length(min=1),
        ),
    }
)


async def _async_add_appliance(call: ServiceCall) -> None:
    coordinator = async_get_coordinator(call.hass)
    name = call.data[CONF_NAME]
    key = slugify(name)
    if key in coordinator.data.twins:
        raise ServiceValidationError(f"The home already has a device called {name}.")
    programme = tuple(
        Phase(phase["seconds"], phase["watts"] / 1000)
        for phase in call.data.get("programme", ())
    )
    coordinator.data.twins[key] = Appliance(
        name=name, programme=programme or programmes.DISHWASHER
    )
    await coordinator.async_changed()


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the action."""
    hass.services.async_register(DOMAIN, "add_appliance", _async_add_appliance, _SCHEMA)
