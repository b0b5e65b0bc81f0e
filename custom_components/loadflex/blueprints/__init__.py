"""Puts the blueprints where Home Assistant looks, as HACS installs only this folder."""

from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path
from typing import Final

from homeassistant.const import SERVICE_RELOAD
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util.file import write_utf8_file

from ..const import DOMAIN, LOGGER
from ..storage.store import RecordStore

STORE_NAME: Final = "blueprints"
_AUTOMATION: Final = "automation"
_SHIPPED: Final = Path(__file__).parent / _AUTOMATION


async def async_install_blueprints(hass: HomeAssistant) -> None:
    """Add new blueprints and update ours. One that was edited or deleted stays so.

    Home Assistant must have started: it adds its own only if there is no folder yet.
    """
    if _AUTOMATION not in hass.config.components:
        return
    store = RecordStore(hass, STORE_NAME)
    before = await store.async_read(lambda data: dict(data["digests"])) or {}
    folder = Path(hass.config.path("blueprints", _AUTOMATION, DOMAIN))
    digests = await hass.async_add_executor_job(_install, folder, before)
    if digests != before:
        await store.async_save({"digests": digests})
    if any(digests[name] != digest for name, digest in before.items()):
        await hass.services.async_call(_AUTOMATION, SERVICE_RELOAD)


def _install(folder: Path, installed: Mapping[str, str]) -> dict[str, str]:
    """Copy what is due, and return the digest of each file as it was last copied."""
    digests = dict(installed)
    for source in _SHIPPED.glob("*.yaml"):
        target, shipped = folder / source.name, _digest(source)
        try:
            present = _digest(target) if target.exists() else None
            if present != shipped:
                if present != installed.get(source.name):
                    continue
                folder.mkdir(parents=True, exist_ok=True)
                write_utf8_file(str(target), source.read_bytes(), mode="wb")
        except (HomeAssistantError, OSError) as error:
            LOGGER.warning("Cannot install the blueprint %s: %s", target, error)
        else:
            digests[source.name] = shipped
    return digests


def _digest(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()
