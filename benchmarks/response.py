"""Slider release to redrawn charts in Chromium, against a bare Streamlit page.

Run with `python -m benchmarks.response`.
"""

from statistics import median

from playwright.sync_api import Browser

from benchmarks import harness

_MOVES = 11
# Resolves, with the time since the release, once every chart shows other numbers and is painted.
_WATCH = """() => {
  const drawn = () => [...document.querySelectorAll('.js-plotly-plot')]
    .filter((chart) => chart.querySelector('.trace'))
    .map((chart) => JSON.stringify([chart.data, chart.layout.shapes]));
  const before = drawn();
  window.redrawn = new Promise((resolve) => {
    addEventListener('pointerup', ({ timeStamp }) => {
      const check = () => {
        const now = drawn();
        const done = now.length === before.length && now.every((each, i) => each !== before[i]);
        if (done) requestAnimationFrame(() => resolve(performance.now() - timeStamp));
        else if (performance.now() - timeStamp > 30000) resolve(NaN);
        else setTimeout(check, 5);
      };
      check();
    }, { once: true, capture: true });
  });
}"""
_LEVEL = "[data-testid=stSlider] [role=group]"
_SHARE = "input[aria-label^='Slider:']"


class Slider:
    """A slider on an open page."""

    def __init__(self, browser: Browser, url: str, selector: str) -> None:
        self.page = browser.new_page(viewport={"width": 1366, "height": 768})
        self.page.goto(url)
        self.page.wait_for_selector(".js-plotly-plot .trace", timeout=60_000)
        self.page.wait_for_timeout(2000)
        self._track = self.page.locator(selector).first
        self._moves = 0

    def move(self) -> float:
        """Click a new place on the track; milliseconds until the charts are redrawn."""
        self._track.scroll_into_view_if_needed()
        box = self._track.bounding_box()
        assert box is not None
        self._moves += 1
        along = 0.12 + 0.36 * (self._moves % 2) + 0.012 * (self._moves % 20)
        self.page.evaluate(_WATCH)
        self.page.mouse.click(box["x"] + box["width"] * along, box["y"] + box["height"] / 2)
        taken = self.page.evaluate("window.redrawn")
        self.page.wait_for_timeout(250)
        return float(taken)


def main() -> None:
    """Print each page's median. Moves alternate with the bare page's, as machines drift."""
    bare_page = (*harness.STREAMLIT, "benchmarks/bare_page.py")
    with harness.chromium() as browser, harness.serve() as app, harness.serve(bare_page) as bare:
        peer = Slider(browser, bare.url, _LEVEL)
        for count in (3, 5, 8):
            query = harness.query(harness.biomarker_plan(harness.BIOMARKERS[count]))
            for name, path, selector in (
                ("Design, α", "", _LEVEL),
                ("Design, a biomarker", "", _SHARE),
                ("Sample size, α", "sample_size", _LEVEL),
            ):
                slider = Slider(browser, f"{app.url}/{path}?{query}", selector)
                pairs = [(slider.move(), peer.move()) for _ in range(_MOVES)]
                slider.page.close()
                ours, theirs = (median(side) for side in zip(*pairs, strict=True))
                times = f"{ours:.0f} ms, bare {theirs:.0f} ms"
                print(f"m = {count}, {name}: {times}: {ours / theirs:.2f}×")


if __name__ == "__main__":
    main()
