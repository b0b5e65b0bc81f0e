"""What all tests share."""

from hypothesis import HealthCheck, settings

# Imported first, or the test plugin's own `custom_components` would hide ours.
import custom_components.loadflex  # noqa: F401

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
