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


def measure(browser: Browser, url: str, slider: str) -> float:
    """The median over clicks along the slider's track, in milliseconds."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.wait_for_selector(".js-plotly-plot .trace", timeout=60_000)
    page.wait_for_timeout(3000)
    track = page.locator(slider).first
    track.scroll_into_view_if_needed()
    box = track.bounding_box()
    assert box is not None
    times = []
    for move in range(_MOVES):
        page.evaluate(_WATCH)
        along = 0.12 + 0.36 * (move % 2) + 0.012 * move
        page.mouse.click(box["x"] + box["width"] * along, box["y"] + box["height"] / 2)
        times.append(page.evaluate("window.redrawn"))
        page.wait_for_timeout(400)
    page.close()
    return float(median(times))


def main() -> None:
    """Print each page's time, and its ratio to the bare page's."""
    bare_page = (*harness.STREAMLIT, "benchmarks/bare_page.py")
    with harness.chromium() as browser, harness.serve() as app, harness.serve(bare_page) as bare:
        peer = measure(browser, bare.url, _LEVEL)
        print(f"bare page: {peer:.0f} ms")
        for count in (2, 3, 5, 8):
            query = harness.query(harness.biomarker_plan(harness.BIOMARKERS[count]))
            for name, path, slider in (
                ("Design, α", "", _LEVEL),
                ("Design, a share", "", _SHARE),
                ("Sample size, α", "sample_size", _LEVEL),
            ):
                ours = measure(browser, f"{app.url}/{path}?{query}", slider)
                print(f"m = {count}, {name}: {ours:.0f} ms, {ours / peer:.2f}×", flush=True)


if __name__ == "__main__":
    main()
