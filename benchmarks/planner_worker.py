"""Runs `loadflex plan --json` on each file in one process, as the peer is run."""

import sys

from loadflex_cli.engine_alone import skip_integration_setup
from loadflex_cli.main import main

if __name__ == "__main__":
    skip_integration_setup()
    sys.exit(max(main(["plan", "--json", path]) for path in sys.argv[1:]))
