"""Home Assistant's configuration directory for the demo."""

from datetime import UTC, datetime
import json
import os
from pathlib import Path
import secrets
from typing import Any, Final
from zoneinfo import ZoneInfo, available_timezones

from homeassistant.util.ulid import ulid_now
from homeassistant.util.yaml import dump

from ..errors import CommandError
from .layout import (
    BUILT_IN,
    CONFIGURED_INTEGRATIONS,
    CUSTOM_INTEGRATIONS,
    DASHBOARD_FILE,
    DASHBOARD_PATH,
    PASSWORD_FILE,
    READY_FILE,
)
from .story import weather_in

HOST: Final = "127.0.0.1"

# Home Assistant always loads these, and they use the network unless their entry is
# disabled: the Marketplace fetches its catalogue, and analytics opens the mDNS port.
_DISABLED: Final = ("analytics", "marketplace")
# The editors save to these files, which load only if the configuration includes them.
_EDITED: Final = {"automation": "[]", "scene": "[]", "script": "{}"}


def is_demo(directory: Path) -> bool:
    """Return whether an earlier demo made a directory. Refuse one with other files."""
    if (directory / PASSWORD_FILE).exists():
        return True
    if directory.exists() and (not directory.is_dir() or any(directory.iterdir())):
        raise CommandError(
            f"{directory} holds something other than a demo. "
            "Give --config a new or empty directory."
        )
    return False


def prepare(directory: Path, port: int) -> str:
    """Make a directory ready to start from, and return the password to sign in with."""
    if not is_demo(directory):
        _create(directory)
    (directory / READY_FILE).unlink(missing_ok=True)
    _link_integrations(directory / "custom_components")
    # In YAML this would only be a trial, which ends in listening on every address.
    # Home Assistant takes the first stored format as confirmed, and fills in the rest.
    _store(directory, "http", {"server_host": [HOST], "server_port": port})
    return (directory / PASSWORD_FILE).read_text(encoding="utf-8").strip()


def _create(directory: Path) -> None:
    directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    (directory / ".storage").mkdir()
    configuration = dump(_configuration())
    for domain, empty in _EDITED.items():
        (directory / f"{domain}s.yaml").write_text(empty, encoding="utf-8")
        configuration += f"{domain}: !include {domain}s.yaml\n"
    (directory / "configuration.yaml").write_text(configuration, encoding="utf-8")
    # Going through these steps would set up weather, radio and speech from the cloud.
    steps = ["user", "core_config", "analytics", "integration"]
    _store(directory, "onboarding", {"done": steps}, version=4)
    _store(
        directory, "frontend.system_data", {"core": {"default_panel": DASHBOARD_PATH}}
    )
    entries = [_entry("simulated_home", "Simulated home")] + [
        _entry(domain, domain.title()) | {"disabled_by": "user", "source": "system"}
        for domain in _DISABLED
        if (BUILT_IN / domain).exists()
    ]
    _store(directory, "core.config_entries", {"entries": entries})
    (directory / PASSWORD_FILE).touch(mode=0o600)
    (directory / PASSWORD_FILE).write_text(secrets.token_hex(5), encoding="utf-8")


def _configuration() -> dict[str, Any]:
    dashboard = {
        "mode": "yaml",
        "filename": DASHBOARD_FILE,
        "title": "LoadFlex demo",
        "icon": "mdi:dishwasher",
    }
    zone = _local_time_zone()
    place = weather_in(ZoneInfo(zone), datetime.now(UTC))
    return {
        "homeassistant": {
            "name": "LoadFlex demo",
            "time_zone": zone,
            "latitude": place.latitude,
            "longitude": place.longitude,
            "country": "DE",
            "currency": "EUR",
            "unit_system": "metric",
        },
        "lovelace": {"dashboards": {DASHBOARD_PATH: dashboard}},
    } | {domain: {} for domain in CONFIGURED_INTEGRATIONS}


def _local_time_zone() -> str:
    """Return this machine's time zone, so that limits and the browser's clock agree."""
    setting = os.environ.get("TZ") or str(Path("/etc/localtime").resolve())
    name = setting.removeprefix(":").rpartition("zoneinfo/")[2]
    return name if name in available_timezones() else "UTC"


def _link_integrations(folder: Path) -> None:
    """Link to the installed code, so that a change to it shows after a restart."""
    folder.mkdir(exist_ok=True)
    # Without this file, the installed `custom_components` would take its place.
    (folder / "__init__.py").touch()
    for domain, source in CUSTOM_INTEGRATIONS.items():
        (folder / domain).unlink(missing_ok=True)
        (folder / domain).symlink_to(source, target_is_directory=True)


def _entry(domain: str, title: str) -> dict[str, Any]:
    return {
        "entry_id": ulid_now(),
        "domain": domain,
        "title": title,
        "version": 1,
        "source": "user",
        "data": {},
    }


def _store(directory: Path, key: str, data: dict[str, Any], version: int = 1) -> None:
    """Write a storage file in an old format, which each later release migrates."""
    content = {"version": version, "minor_version": 1, "key": key, "data": data}
    (directory / ".storage" / key).write_text(json.dumps(content), encoding="utf-8")
