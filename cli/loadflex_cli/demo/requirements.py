"""The packages that Home Assistant needs for the demo, beyond its own.

Home Assistant would install them one by one while it starts, which takes minutes.
Run as a module, this prints them for `scripts/pin`.
"""

from collections.abc import Iterator
import json
from pathlib import Path
import subprocess
import sys
from typing import Final

import homeassistant
from homeassistant import bootstrap
from homeassistant.util.package import is_installed

from ..errors import CommandError
from .layout import BUILT_IN, CONFIGURED_INTEGRATIONS, CUSTOM_INTEGRATIONS

# Never set up, but imported by those that are.
_IMPORTED: Final = ("hassio",)


def _requirements_of(domain: str, seen: set[str]) -> Iterator[str]:
    """Yield the requirements of an integration and of those that it depends on."""
    if domain in seen:
        return
    seen.add(domain)
    folder = CUSTOM_INTEGRATIONS.get(domain, BUILT_IN / domain)
    manifest = json.loads((folder / "manifest.json").read_bytes())
    yield from manifest.get("requirements", ())
    for dependency in manifest.get("dependencies", ()):
        yield from _requirements_of(dependency, seen)


def requirements() -> list[str]:
    """Return the requirements of every integration that the demo loads."""
    domains = (
        *bootstrap.CORE_INTEGRATIONS,
        *bootstrap.DEFAULT_INTEGRATIONS,
        *CONFIGURED_INTEGRATIONS,
        *CUSTOM_INTEGRATIONS,
        *_IMPORTED,
    )
    seen: set[str] = set()
    return sorted(
        {package for domain in domains for package in _requirements_of(domain, seen)}
    )


def missing_requirements() -> list[str]:
    """Return the requirements that this environment does not meet."""
    return [package for package in requirements() if not is_installed(package)]


def install(packages: list[str]) -> None:
    """Install packages here, in the versions that Home Assistant allows."""
    constraints = Path(homeassistant.__file__).with_name("package_constraints.txt")
    uv = [sys.executable, "-m", "uv", "pip", "install", "--python", sys.executable]
    result = subprocess.run(  # noqa: S603
        # On standard input, since uv splits a path that has a space in it.
        [*uv, "--quiet", "--constraint", "-", *packages],
        input=constraints.read_bytes(),
        check=False,
    )
    if result.returncode:
        raise CommandError(
            "Could not install what Home Assistant needs. That takes a network, "
            "a C++ compiler and a virtual environment that you may write to."
        )


if __name__ == "__main__":
    sys.stdout.write("\n".join(requirements()) + "\n")
