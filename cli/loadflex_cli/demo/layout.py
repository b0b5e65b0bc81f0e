"""What the demo is made of, and the files by which its two processes talk."""

from pathlib import Path
from typing import Final

import homeassistant

import custom_components.loadflex

BUILT_IN: Final = Path(homeassistant.__file__).with_name("components")
CUSTOM_INTEGRATIONS: Final = {
    "loadflex": Path(custom_components.loadflex.__file__).parent,
    "simulated_home": Path(__file__).with_name("simulated_home"),
}
# In place of default_config, which brings discovery and the cloud. The card picker
# asks for energy.
CONFIGURED_INTEGRATIONS: Final = ("energy", "history", "logbook", "recorder")

USERNAME: Final = "demo"
DASHBOARD_PATH: Final = "loadflex-demo"

DASHBOARD_FILE: Final = "dashboard.yaml"
PASSWORD_FILE: Final = "loadflex-demo-password"  # noqa: S105
READY_FILE: Final = "loadflex-demo-ready"
"""Written once the home is set up: empty, or with the reason why it could not be."""
