"""Every figure of docs/performance.md, in one run: `python -m benchmarks`.

Leave the machine otherwise idle. Each benchmark has a process of its own, so none warms another's
caches. Needs Chromium, and R with mvtnorm, rpact and mnormt.
"""

import os
import platform
import subprocess
import sys
import time

from benchmarks import harness

_COMMANDS = (
    "level_study",
    "trials",
    "engine",
    "looks",
    "step_down",
    "enrichment",
    "page_cost",
    "response --repeats 7",
    "stopping",
    "classroom --visitors 15",
    "classroom",
    "reading",
)


def main() -> None:
    """One that fails does not stop the others."""
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in the image; idle threads would count as work
    failed = []
    for command in _COMMANDS:
        print(f"\n## {command}", flush=True)
        start, (name, *arguments) = time.monotonic(), command.split()
        call = [sys.executable, "-m", f"benchmarks.{name}", *arguments]
        if subprocess.run(call, cwd=harness.ROOT, check=False).returncode:
            failed.append(command)
        print(f"({time.monotonic() - start:.0f} s)", flush=True)
    if failed:
        sys.exit(f"These failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
