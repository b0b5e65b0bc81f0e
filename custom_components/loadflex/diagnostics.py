"""The download that shows what LoadFlex knows. It holds no secrets."""

from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from .coordinator import LoadFlexConfigEntry
from .responses import plan_response


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: LoadFlexConfigEntry
) -> dict[str, Any]:
    """Return the settings, the state of every device, and the plan."""
    coordinator = entry.runtime_data
    return {
        "now": dt_util.utcnow().isoformat(),
        "time_zone": hass.config.time_zone,
        "settings": dict(entry.data),
        "home": coordinator.home.state.to_dict(),
        "feeds": {name: each.diagnostics() for name, each in coordinator.feeds.items()},
        "controls": coordinator.controls.as_dict(),
        "devices": [
            {
                "kind": runner.subentry.subentry_type,
                "settings": dict(runner.settings),
                "status": str(runner.data.status),
                "reason": str(runner.data.reason),
                "state": runner.device.state.to_dict(),
            }
            for runner in coordinator.runners.values()
        ],
        "plan": plan_response(coordinator),
    }
