"""What all tests share."""

import gc
import os

from hypothesis import HealthCheck, settings

# Imported first, or the test plugin's own `custom_components` would hide ours.
import custom_components.loadflex  # noqa: F401

# With the default, a twentieth of the time goes to collecting garbage.
gc.set_threshold(100_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    """Give way to the groups, which start first and follow a process in real time."""
    if "PYTEST_XDIST_WORKER" in os.environ and not item.get_closest_marker(
        "xdist_group"
    ):
        os.nice(max(10 - os.nice(0), 0))
