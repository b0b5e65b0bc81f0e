"""One Home Assistant process, one browser and one tab for all tests in this folder."""

from pathlib import Path

import pytest
import pytest_socket

from tests.demo.running_demo import RunningDemo

from .chromium import find_chromium, launched
from .screen import DESKTOP, Screen


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.xdist_group("browser"))


# Playwright runs an event loop of its own, so Home Assistant's test plugin cannot
# start one. No Home Assistant runs in this process.
@pytest.fixture(autouse=True)
def configure_event_loop():
    pass


@pytest.fixture(autouse=True)
def enable_event_loop_debug():
    pass


@pytest.fixture(autouse=True)
def verify_cleanup(socket_enabled):
    pass


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        pytest.skip("There is no Chromium. scripts/chromium installs one.")
    with launched() as running:
        yield running


@pytest.fixture(scope="package")
def demo(browser, tmp_path_factory):  # noqa: ARG001
    pytest_socket.enable_socket()
    running = RunningDemo(tmp_path_factory.mktemp("browser"))
    try:
        running.sign_in()
        yield running
    finally:
        running.stop()


@pytest.fixture(scope="package")
def tab(browser, demo):
    opened = Screen(browser, demo)
    yield opened
    opened.close()


@pytest.fixture
def screen(tab):
    """Give the tab, and fail on a fault or on a raw key that the test leaves."""
    tab.faults.clear()
    tab.look(width=DESKTOP, dark=False)
    yield tab
    assert tab.faults == []
    assert tab.raw_keys() == []
