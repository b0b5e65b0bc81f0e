"""The download that shows what LoadFlex knows. It holds no secrets."""

import json
import re
from typing import Any, Final

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from .coordinator import LoadFlexConfigEntry
from .engine.formats.case import case_from_problem
from .feeds import FEEDS
from .feeds.flexibility import FlexibilityFeed
from .responses import activation_response, async_plan_response
from .rights import Rights
from .source_entities import named_entities

# Octopus Energy names its entities after the meter, which identifies the household.
_METER_NUMBERS: Final = re.compile(r"(octopus_energy_electricity_)[^_]+_\d+")


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: LoadFlexConfigEntry
) -> dict[str, Any]:
    """Return the settings, the state of every device, and the plan."""
    coordinator = entry.runtime_data
    await coordinator.planning.async_wait()
    plan = await async_plan_response(coordinator, Rights(None, {}))
    answers = coordinator.home.answers
    flexibility = coordinator.feed(FlexibilityFeed)
    settings = [entry.data, *(each.settings for each in coordinator.runners.values())]
    data = {
        "now": dt_util.utcnow().isoformat(),
        "time_zone": hass.config.time_zone,
        "settings": dict(entry.data),
        "entities": {
            entity_id: _reading(hass.states.get(entity_id))
            for each in settings
            for entity_id in named_entities(each)
        },
        "home": coordinator.home.state.to_dict(),
        "feeds": {name: coordinator.feed(x).diagnostics() for name, x in FEEDS.items()},
        "controls": coordinator.controls.as_dict(),
        "devices": [
            {
                "id": key,
                "device_id": runner.device_id,
                "name": runner.name,
                "kind": runner.subentry.subentry_type,
                "settings": dict(runner.settings),
                "status": str(runner.data.status),
                "reason": str(runner.data.reason),
                "state": runner.device.state.to_dict(),
            }
            for key, runner in coordinator.runners.items()
        ],
        "links": [
            {
                "id": key,
                "kind": link.subentry.subentry_type,
                "shared": list(link.shared),
                **link.diagnostics(),
            }
            for key, link in coordinator.links.items()
        ],
        "activations": [activation_response(each) for each in flexibility.activations],
        "plan": plan,
        "case": answers and case_from_problem(answers.problem),
    }
    redacted: dict[str, Any] = json.loads(
        _METER_NUMBERS.sub(r"\1redacted", json.dumps(data))
    )
    return redacted


def _reading(state: State | None) -> dict[str, Any] | None:
    """Return a state without its attributes, which may hold anything."""
    if state is None:
        return None
    return {
        "state": state.state,
        "unit": state.attributes.get(ATTR_UNIT_OF_MEASUREMENT),
        "last_reported": state.last_reported.isoformat(),
    }
