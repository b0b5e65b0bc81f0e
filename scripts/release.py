#!/usr/bin/env python3
"""Write a release's version and address into the checkout, and build its zip.

It needs only Git and Python 3.11, so a workflow can run it without setting up.
"""

import argparse
import json
import os
from pathlib import Path
import re
import subprocess
from typing import Final
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

ROOT: Final = Path(__file__).resolve().parents[1]
FOLDER: Final = ROOT / "custom_components" / "loadflex"
ARCHIVE: Final = ROOT / "dist" / "loadflex.zip"

_NUMBER: Final = r"(?:0|[1-9][0-9]*)"
# What Home Assistant, HACS and Python's packaging all read alike.
_VERSION: Final = re.compile(
    rf"v?({_NUMBER}\.{_NUMBER}\.{_NUMBER}(?:(?:a|b|rc){_NUMBER})?)"
)
_REPOSITORY: Final = re.compile(r"[\w-]+/[\w.-]+", re.ASCII)


def _stamp_manifest(version: str, server: str, repository: str) -> None:
    path = FOLDER / "manifest.json"
    address = f"{server.rstrip('/')}/{repository}"
    manifest = json.loads(path.read_bytes()) | {
        "codeowners": [f"@{repository.partition('/')[0]}"],
        "documentation": address,
        "issue_tracker": f"{address}/issues",
        "version": version,
    }
    path.write_text(f"{json.dumps(manifest, indent=2)}\n", encoding="utf-8")


def _stamp_project(version: str) -> None:
    path = ROOT / "pyproject.toml"
    text = path.read_text(encoding="utf-8")
    line = re.compile(r"^version = .*$", re.MULTILINE)
    path.write_text(line.sub(f'version = "{version}"', text, 1), encoding="utf-8")


def _build_archive() -> None:
    """Zip the folder's tracked files and the licence, the same bytes each time."""
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=FOLDER, text=True)  # noqa: S607
    files = {name: FOLDER / name for name in listed.split("\0") if name}
    ARCHIVE.parent.mkdir(exist_ok=True)
    with ZipFile(ARCHIVE, "w") as archive:
        for name, path in (files | {"LICENSE": ROOT / "LICENSE"}).items():
            member = ZipInfo(name)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, path.read_bytes(), ZIP_DEFLATED)


def main() -> None:
    """Check everything before anything is written."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", help="such as 1.2.0, v1.2.0 or 1.2.0b1")
    parser.add_argument(
        "--repository",
        default=os.environ.get("GITHUB_REPOSITORY", ""),
        metavar="OWNER/NAME",
        help="default: the one in which the workflow runs",
    )
    args = parser.parse_args()
    if not (version := _VERSION.fullmatch(args.version)):
        parser.error(f"{args.version!r} is not a version such as 1.2.0 or 1.2.0b1")
    if not _REPOSITORY.fullmatch(args.repository):
        parser.error("give the repository as --repository OWNER/NAME")
    server = os.environ.get("GITHUB_SERVER_URL", "https://github.com")
    _stamp_manifest(version[1], server, args.repository)
    _stamp_project(version[1])
    _build_archive()
    print(version[1])  # noqa: T201


if __name__ == "__main__":
    main()
