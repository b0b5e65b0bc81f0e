"""The download that shows what LoadFlex knows. It holds no secrets."""

import json
import re
from typing import Any, Final

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from .coordinator import LoadFlexConfigEntry
from .engine.formats.case import case_from_problem
from .responses import plan_response
from .rights import Rights

# Octopus Energy names its entities after the meter, which identifies the household.
_METER_NUMBERS: Final = re.compile(r"(octopus_energy_electricity_)[^_]+_\d+")


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: LoadFlexConfigEntry
) -> dict[str, Any]:
    """Return the settings, the state of every device, and the plan."""
    coordinator = entry.runtime_data
    await coordinator.planning.async_wait()
    answers = coordinator.home.answers
    data = {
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
        "links": [
            {"kind": link.subentry.subentry_type, **link.diagnostics()}
            for link in coordinator.links.values()
        ],
        "plan": plan_response(coordinator, Rights(None, {})),
        "case": answers and case_from_problem(answers.problem),
    }
    redacted: dict[str, Any] = json.loads(
        _METER_NUMBERS.sub(r"\1redacted", json.dumps(data))
    )
    return redacted
