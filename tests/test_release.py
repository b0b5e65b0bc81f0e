"""`scripts/release.py`, and what must agree for a release to install."""

from importlib.metadata import version as installed_version
import json
import os
from pathlib import Path
import shutil
import subprocess
import sys
import tomllib
from zipfile import ZipFile

import pytest

ROOT = Path(__file__).parents[1]
FOLDER = "custom_components/loadflex"
MANIFEST = f"{FOLDER}/manifest.json"
COPIED = (MANIFEST, f"{FOLDER}/brand/icon.png", "LICENSE", "pyproject.toml")


def project_of(root):
    return tomllib.loads((root / "pyproject.toml").read_text())["project"]


def manifest_of(root):
    return json.loads((root / MANIFEST).read_text())


@pytest.fixture
def checkout(tmp_path):
    for name in (*COPIED, "scripts/release.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    for command in (["git", "init", "--quiet"], ["git", "add", "."]):
        subprocess.run(command, cwd=tmp_path, check=True)  # noqa: S603
    (tmp_path / FOLDER / "untracked.pyc").touch()
    return tmp_path


def release(checkout, version, **environment):
    return subprocess.run(  # noqa: S603
        [sys.executable, "-S", checkout / "scripts/release.py", version],
        env={"PATH": os.environ["PATH"], **environment},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize(
    ("given", "version"), [("v1.20.3", "1.20.3"), ("2.0.0b1", "2.0.0b1")]
)
def test_a_release_is_of_the_repository_that_builds_it(checkout, given, version):
    done = release(
        checkout,
        given,
        GITHUB_SERVER_URL="https://git.example",
        GITHUB_REPOSITORY="some-owner/a.fork",
    )

    assert (done.returncode, done.stdout) == (0, f"{version}\n")
    assert manifest_of(checkout) == manifest_of(ROOT) | {
        "codeowners": ["@some-owner"],
        "documentation": "https://git.example/some-owner/a.fork",
        "issue_tracker": "https://git.example/some-owner/a.fork/issues",
        "version": version,
    }
    assert list(manifest_of(checkout)) == list(manifest_of(ROOT)), "hassfest's order"
    assert project_of(checkout) == project_of(ROOT) | {"version": version}
    with ZipFile(checkout / "dist/loadflex.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            name.removeprefix(f"{FOLDER}/"): (checkout / name).read_bytes()
            for name in COPIED[:3]
        }


@pytest.mark.parametrize(
    ("version", "repository", "cause"),
    [
        ("main", "owner/name", "'main' is not a version"),
        ("1.02.0", "owner/name", "'1.02.0' is not a version"),
        ("1.2.0", "", "--repository OWNER/NAME"),
    ],
)
def test_a_mistake_changes_nothing(checkout, version, repository, cause):
    done = release(checkout, version, GITHUB_REPOSITORY=repository)

    assert done.returncode == 2
    assert cause in done.stderr
    assert manifest_of(checkout) == manifest_of(ROOT)
    assert project_of(checkout) == project_of(ROOT)
    assert not (checkout / "dist").exists()


def test_only_the_manifest_names_the_repository():
    """An address elsewhere, as in a blueprint, would not follow a move or a fork."""
    address = manifest_of(ROOT)["documentation"].encode()
    files = [x for x in (ROOT / FOLDER).rglob("*.*") if x.suffix != ".pyc"]
    assert [x for x in files if address in x.read_bytes()] == [ROOT / MANIFEST]


def test_the_folder_and_the_package_ask_for_the_same():
    manifest, project = manifest_of(ROOT), project_of(ROOT)
    oldest = json.loads((ROOT / "hacs.json").read_text())["homeassistant"]

    assert manifest["version"] == project["version"]
    assert set(manifest["requirements"]) < set(project["dependencies"])
    assert f"homeassistant>={oldest}" in project["dependencies"]
    assert oldest == installed_version("homeassistant"), "the tests run on the oldest"
