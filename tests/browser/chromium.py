"""A Chromium that reaches nothing but loopback."""

from contextlib import contextmanager
from pathlib import Path
import subprocess

from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 60_000
"""Only a failing test waits this long, so it allows for a very busy machine."""

_SCRIPT = Path(__file__).parents[2] / "scripts" / "chromium"
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-proxy-server",
    # The rule covers addresses as well as names.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def find_chromium():
    """Return the path of an installed Chromium, if there is one."""
    found = subprocess.run(  # noqa: S603
        [_SCRIPT, "--if-installed"], capture_output=True, text=True, check=False
    )
    return found.stdout.strip() or None


@contextmanager
def launched():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=_FLAGS
        )
        try:
            yield browser
        finally:
            browser.close()
