"""Runs `loadflex plan --json --bound CASE`, and saves its CPU time and memory."""

import json
from pathlib import Path
import resource
import sys
from time import process_time

from loadflex_cli.main import main


def peak_bytes() -> int:
    """Return this process's most memory."""
    # On Linux, ru_maxrss starts from the parent's, which holds the whole case.
    if (status := Path("/proc/self/status")).exists():
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    case, usage = sys.argv[1:]
    sys.argv[1:] = "plan", "--json", "--bound", case
    code = main()
    Path(usage).write_text(json.dumps([process_time(), peak_bytes()]))
    sys.exit(code)
