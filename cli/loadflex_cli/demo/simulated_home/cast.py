"""What each kind of twin is to LoadFlex."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Final

from homeassistant.util import dt as dt_util

from custom_components.loadflex.const import (
    CONF_APPLIANCE_TYPE,
    CONF_CONTROL_ENTITY,
    CONF_POWER_ENTITY,
    CONF_SKIP_TRIAL,
)
from custom_components.loadflex.controls.control import Claim
from custom_components.loadflex.storage import DeviceRecord
from loadflex_cli.demo import story
from loadflex_cli.simulation.home import Home


@dataclass(frozen=True, kw_only=True)
class Actor:
    """A twin that is about to be given to LoadFlex."""

    home: Home
    key: str
    entities: Mapping[str, str]
    """The ids of its entities, by role."""
    subentry_id: str


@dataclass(frozen=True, kw_only=True)
class Part:
    """A device as LoadFlex would have stored it."""

    subentry_type: str
    settings: Mapping[str, Any]
    record: DeviceRecord | None = None
    """Its past, if it has one."""
    claims: Mapping[str, Claim] = field(default_factory=dict)
    """What LoadFlex has changed, by entity id. Without it, a hold counts as lost."""


def _appliance(actor: Actor, now: datetime) -> Part:
    plug = actor.entities["plug"]
    settings = {
        CONF_APPLIANCE_TYPE: actor.key,
        CONF_CONTROL_ENTITY: plug,
        CONF_POWER_ENTITY: actor.entities["power"],
        CONF_SKIP_TRIAL: True,
    }
    if actor.key != story.WAITING:
        return Part(subentry_type="appliance", settings=settings)
    zone = dt_util.get_default_time_zone()
    state = story.hold_since_earlier(actor.home, actor.subentry_id, zone, now)
    return Part(
        subentry_type="appliance",
        settings=settings,
        record=DeviceRecord(
            saved_at=now,
            state=state.to_dict(),
            variant=f"{actor.key}/plug",
            history_learned=True,
        ),
        claims={plug: Claim(adapter="on_off", original=True, target=False)},
    )


PARTS: Final[Mapping[str, Callable[[Actor, datetime], Part]]] = {
    "appliance": _appliance,
}
"""By the twin's kind. A twin of any other kind is not given to LoadFlex."""
