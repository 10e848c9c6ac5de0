"""How soon the pages answer in Chromium, against a bare Streamlit page.

Run with `python -m benchmarks.response`, or name some of start, sliders, looks, steps and
corners.
"""

import argparse
import time
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from msgspec.structs import replace
from playwright.sync_api import Browser

from benchmarks import harness
from pwer_core.plans.passing import Passing
from pwer_core.plans.plan import Model, Plan
from pwer_core.plans.schedule import Schedule
from pwer_core.plans.sizing import Sizing
from pwer_ui.content.examples.presets import plan_of

# Resolves once every chart shows other numbers and is painted. It gives the time since the press,
# and the time until either that or the sign of progress. Streamlit keeps a replaced chart, hidden,
# until the run ends.
_WATCH = """() => {
  const drawn = () => [...document.querySelectorAll('.js-plotly-plot')]
    .filter((chart) => chart.querySelector('.trace') && chart.offsetParent)
    .map((chart) => JSON.stringify([chart.data, chart.layout.shapes]));
  const before = drawn();
  window.redrawn = new Promise((resolve) => {
    addEventListener('pointerdown', ({ timeStamp }) => {
      const taken = () => performance.now() - timeStamp;
      let sign, due = Infinity;
      const check = () => {
        if (taken() >= due) sign ??= due;
        const fading = document.getAnimations().find((each) => each.animationName === 'pwer-sign');
        const lasts = fading?.effect.getComputedTiming().endTime;
        due = fading?.startTime ? fading.startTime + lasts - timeStamp : Infinity;
        const now = drawn();
        const done = now.length === before.length && now.every((each, i) => each !== before[i]);
        if (done) requestAnimationFrame(() => resolve([taken(), sign ?? taken()]));
        else if (taken() > 120000) resolve([NaN, sign ?? NaN]);
        else setTimeout(check, 5);
      };
      check();
    }, { once: true, capture: true });
  });
}"""
_CHART = ".js-plotly-plot .trace"
_IDLE = "[data-test-script-state=notRunning]"
_BARE_LEVEL = "[data-testid=stSlider] [role=group]"
_LEVEL = "input[aria-label='One-sided α']"
_SHARE = "input[aria-label^='Slider:']"
_APP, _BARE = ((*harness.STREAMLIT, script) for script in ("app.py", "benchmarks/bare_page.py"))


class Slider:
    """A slider on an open page."""

    def __init__(self, browser: Browser, url: str, selector: str) -> None:
        self.page = browser.new_page(viewport={"width": 1366, "height": 768})
        self.page.set_default_timeout(180_000)
        self.page.goto(url)
        self.page.wait_for_selector(_CHART)
        self.page.wait_for_selector(_IDLE)
        self.page.wait_for_timeout(2000)
        self._track = self.page.locator(selector).first
        self._moves = 0

    def move(self) -> list[float]:
        """Click a new place on the track; milliseconds to redrawn charts, and to a first sign."""
        self._track.scroll_into_view_if_needed()
        box = self._track.bounding_box()
        assert box is not None
        self._moves += 1
        along = 0.12 + 0.36 * (self._moves % 2) + 0.012 * (self._moves % 20)
        self.page.evaluate(_WATCH)
        self.page.mouse.click(box["x"] + box["width"] * along, box["y"] + box["height"] / 2)
        taken = self.page.evaluate("window.redrawn")
        self.page.wait_for_selector(_IDLE)
        self.page.wait_for_timeout(250)
        return taken


def _compare(name: str, pairs: Sequence[tuple[float, float]]) -> None:
    ours, theirs = (median(side) for side in zip(*pairs, strict=True))
    print(f"{name}: {ours:.0f} ms, bare {theirs:.0f} ms: {ours / theirs:.2f}×")


def _first_chart(browser: Browser, command: Sequence[str]) -> float:
    page = browser.new_page(viewport={"width": 1366, "height": 768})  # with an empty cache
    begun = time.perf_counter()
    with harness.serve(command) as server:
        page.goto(server.url, wait_until="commit")
        page.wait_for_function(f"document.querySelector('{_CHART}')", timeout=180_000)
        taken = time.perf_counter() - begun
        page.close()
    return 1000 * taken


def start(browser: Browser, repeats: int) -> None:
    """From the command that starts a server to the first chart."""
    pairs = [(_first_chart(browser, _APP), _first_chart(browser, _BARE)) for _ in range(repeats)]
    _compare("First chart after a cold start", pairs)


def sliders(browser: Browser, repeats: int) -> None:
    """With a single look."""
    plans = {f"m = {m}": harness.biomarker_plan(harness.BIOMARKERS[m]) for m in (3, 5, 8)}
    _against_bare(browser, repeats, plans)


def looks(browser: Browser, repeats: int) -> None:
    """Three populations at three looks, until the draft is drawn."""
    plan = replace(harness.biomarker_plan(harness.BIOMARKERS[3]), looks=Schedule((1 / 3, 2 / 3, 1)))
    _against_bare(browser, repeats, {"m = 3, 3 looks": plan})


def steps(browser: Browser, repeats: int) -> None:
    """Three populations that step down, at one look."""
    plan = replace(harness.biomarker_plan(harness.BIOMARKERS[3]), passing=Passing("step down"))
    _against_bare(browser, repeats, {"m = 3, stepping down": plan})


def _against_bare(browser: Browser, repeats: int, plans: Mapping[str, Plan]) -> None:
    """Each page's median. Moves alternate with the bare page's, as machines drift."""
    with harness.serve(_APP) as app, harness.serve(_BARE) as bare:
        peer = Slider(browser, bare.url, _BARE_LEVEL)
        for label, plan in plans.items():
            query = harness.query(plan)
            for name, path, selector in (
                ("Design, α", "", _LEVEL),
                ("Design, a biomarker", "", _SHARE),
                ("Sample size, α", "sample_size", _LEVEL),
            ):
                slider = Slider(browser, f"{app.url}/{path}?{query}", selector)
                pairs = [(slider.move()[0], peer.move()[0]) for _ in range(repeats)]
                slider.page.close()
                _compare(f"{label}, {name}", pairs)
        peer.page.close()


def _corners() -> Iterator[tuple[str, str, str, Plan]]:
    for count in (3, 5, 8):
        plan = harness.biomarker_plan(harness.BIOMARKERS[count])
        yield f"m = {count}, t statistics", "", _SHARE, replace(plan, model=Model(df=20))
        for name, sizing in (("t test", Sizing(t_test=True)), ("smallest", Sizing(smallest=True))):
            yield f"m = {count}, {name}", "sample_size", _LEVEL, replace(plan, sizing=sizing)
    for count in (6, 8):
        # All patients, and subgroups that split them: the first statistic is a sum of the others.
        split = plan_of({f"All&S{part}": part for part in range(1, count)})
        yield f"m = {count}, singular, Design", "", _SHARE, split
        yield f"m = {count}, singular, Sample size", "sample_size", _LEVEL, split


def corners(browser: Browser, repeats: int) -> None:
    """The slow cases: how long they take, and how long the page gives no sign at worst."""
    with harness.serve(_APP) as app:
        for name, path, selector, plan in _corners():
            slider = Slider(browser, f"{app.url}/{path}?{harness.query(plan)}", selector)
            done, sign = zip(*(slider.move() for _ in range(min(repeats, 3))), strict=True)
            slider.page.close()
            print(f"{name}: {median(done):.0f} ms, a sign within {max(sign):.0f} ms")


def main() -> None:
    """Run the parts that were asked for."""
    parts = {part.__name__: part for part in (start, sliders, looks, steps, corners)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--repeats", type=int, default=11)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"There is no part called {min(unknown)}.")
    with harness.chromium() as browser:
        for name in arguments.parts:
            parts[name](browser, arguments.repeats)


if __name__ == "__main__":
    main()
