"""One Home Assistant process, one browser and one tab for all tests in this folder."""

from pathlib import Path

import pytest
import pytest_socket

from tests.demo.running_demo import RunningDemo

from .chromium import find_chromium, launched
from .screen import DESKTOP, Screen

_LAST = "test_new_home.py"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    here = Path(__file__).parent
    places = [n for n, item in enumerate(items) if item.path.is_relative_to(here)]
    ours = sorted((items[n] for n in places), key=lambda item: item.path.name == _LAST)
    for place, item in zip(places, ours, strict=True):
        item.add_marker(pytest.mark.xdist_group("browser"))
        items[place] = item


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
def screen(tab, request):
    """Give the tab, and fail on a fault or on a raw key that the test leaves."""
    tab.faults.clear()
    tab.look(width=DESKTOP, dark=False)
    failures = request.session.testsfailed
    yield tab
    if request.session.testsfailed > failures:
        # A dialog that is left open would fail every test after it.
        tab.load("/profile/general")
    assert not tab.faults, "\n".join(tab.faults)
    assert tab.raw_keys() == []
