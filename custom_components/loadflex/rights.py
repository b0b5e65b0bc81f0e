"""What a user may see and do, which follows from their rights on the entities."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Final

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er

from .coordinator import LoadFlexCoordinator

# The keys of the entities that stand for what has no entity of its own.
DEVICE: Final = ("status",)
STEERING: Final = ("mode",)
PLAN: Final = "planned_power", "price"
FLEXIBILITY: Final = "flexibility_up", "flexibility_down"

type Entities = Mapping[str | None, Mapping[str, er.RegistryEntry]]
"""By the id of their device, and then by their key."""


@callback
def async_entities(home: LoadFlexCoordinator) -> Entities:
    """Return LoadFlex's entities, the disabled ones too."""
    found: defaultdict[str | None, dict[str, er.RegistryEntry]] = defaultdict(dict)
    registry = er.async_get(home.hass)
    for each in er.async_entries_for_config_entry(registry, home.config_entry.entry_id):
        if each.translation_key:
            found[each.device_id][each.translation_key] = each
    return dict(found)


class Rights:
    """One user's rights. With no user, as in an automation, all is allowed."""

    def __init__(self, user: User | None, entities: Entities) -> None:
        self._permissions = None if user is None or user.is_admin else user.permissions
        self._entities = entities

    @property
    def unlimited(self) -> bool:
        """Whether nothing needs to be checked."""
        return self._permissions is None

    def on_entity(self, entity_id: str, policy: str = POLICY_READ) -> bool:
        """Return whether they have a right on any entity of Home Assistant."""
        permissions = self._permissions
        return permissions is None or permissions.check_entity(entity_id, policy)

    def may_read(self, device_id: str, *keys: str) -> bool:
        """Return whether they may read some entities of a device."""
        return all(self._has(device_id, key, POLICY_READ) for key in keys)

    def may_control(self, device_id: str, *keys: str) -> bool:
        """Return whether they may control some entities of a device."""
        return all(self._has(device_id, key, POLICY_CONTROL) for key in keys)

    def readable(self, device_id: str) -> dict[str, str]:
        """Return the enabled entities of a device that they may read, by key."""
        return {
            key: each.entity_id
            for key, each in self._entities.get(device_id, {}).items()
            if not each.disabled and self.on_entity(each.entity_id)
        }

    def _has(self, device_id: str, key: str, policy: str) -> bool:
        if self._permissions is None:
            return True
        if entry := self._entities.get(device_id, {}).get(key):
            return self.on_entity(entry.entity_id, policy)
        return self._permissions.access_all_entities(policy)
