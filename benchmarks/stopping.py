"""How soon a heavy design stops computing, after the next input and after its tab is closed.

Run with `python -m benchmarks.stopping`.
"""

import time
from statistics import median

import psutil
from msgspec.structs import replace

from benchmarks import harness
from pwer_core.plans.plan import Model
from pwer_ui.content.examples.presets import plan_of

_TWINS = {"A&B": 3, "C": 1, "D": 1, "E": 1, "A&B&C": 1, "C&D": 1, "D&E": 1, "A&B&E": 1}
_QUIET_SECONDS, _LONGEST_SECONDS = 1.0, 20.0


def _computing(server: psutil.Process) -> tuple[float, float]:
    """For how long the server goes on computing, by the clock and by the processor."""

    def used() -> float:
        return float(sum(server.cpu_times()[:2]))

    start = last = time.monotonic()
    first = seen = used()
    while time.monotonic() < min(last + _QUIET_SECONDS, start + _LONGEST_SECONDS):
        time.sleep(0.01)
        if used() > seen + 0.025:
            last, seen = time.monotonic(), used()
    return last - start, used() - first


def main(repeats: int = 5) -> None:
    """Print the median and the longest of some visits."""
    plan = replace(plan_of({name: n / 10 for name, n in _TWINS.items()}), model=Model(df=0.5))
    with harness.serve() as server, harness.chromium() as browser:
        for event in ("Another page", "The tab is closed"):
            times = []
            for _ in range(repeats):
                page = browser.new_page()
                page.goto(f"{server.url}/?{harness.query(plan)}")
                page.locator("h1").wait_for(timeout=120_000)
                page.wait_for_timeout(2000)
                assert psutil.Process(server.pid).cpu_percent(0.5) > 10, "It is not computing."
                if event == "Another page":
                    page.get_by_role("link", name="Analyze").click()
                else:
                    page.close()
                times.append(_computing(psutil.Process(server.pid)))
                page.context.close()
            for name, each in zip(("clock", "processor"), zip(*times, strict=True), strict=True):
                print(f"{event}, by the {name}: {median(each):.2f} s, at most {max(each):.2f} s")


if __name__ == "__main__":
    main()
