import pytest
from playwright.sync_api import expect

import pwer_core as pw
from pwer_ui.content.examples.presets import plan_of
from tests.browser.steps import settle, values

DESIGN = pw.Design({"A": 1, "B": 1, "A&B": 1})
CURVE, BARS = ".st-key-panel_first_inflation", ".st-key-panel_populations"
# The size of each text on the screen, after any scaling of its drawing, and whether it is cut off.
TEXTS = """nodes => nodes.filter((node) => node.textContent).map((node) => {
  const [box, frame] = [node, node.ownerSVGElement].map((each) => each.getBoundingClientRect());
  const { a, b } = node.getScreenCTM();
  const whole = box.left > frame.left - 1 && box.right < frame.right + 1
    && box.top > frame.top - 1 && box.bottom < frame.bottom + 1;
  return [node.textContent, parseFloat(getComputedStyle(node).fontSize) * Math.hypot(a, b), whole];
})"""


def marked(page):
    return page.locator(f"{CURVE} .js-plotly-plot").evaluate("chart => chart.data.at(-1)")


def test_everything_is_in_view_and_legible_before_any_click(visit):
    page = visit()
    expect(page.locator(f"{CURVE} .point")).to_have_count(5)
    expect(page.locator(f"{BARS} .point")).to_have_count(8)
    expect(page.get_by_role("slider")).to_have_count(5)
    parts = [page.locator(each) for each in (".canvas svg", BARS, CURVE)]
    for part in (*parts, values(page), *page.get_by_role("slider").all()):
        expect(part).to_be_in_viewport(ratio=1)
    for part in parts:
        texts = part.locator("text").evaluate_all(TEXTS)
        assert len(texts) > 8
        assert [words for words, size, whole in texts if size < 11 or not whole] == []
    for panel in (BARS, CURVE):
        assert page.locator(f"{panel} .nsewdrag").bounding_box()["height"] > 140
    assert marked(page)["x"] == pytest.approx([1 / 3] * 5)
    stepping = pw.boundaries(DESIGN, pw.Looks([1]), "FWER", method="step-down").inflation()
    heights = [*pw.compare_criteria(DESIGN).inflation[1:], stepping.maximum.A]
    assert marked(page)["y"] == pytest.approx(heights)


@pytest.mark.parametrize(("label", "argument"), [("One-sided α", "alpha"), ("Power", "power")])
def test_the_charts_follow_a_held_slider_and_the_move_undoes_as_one(visit, label, argument):
    page = visit()
    expect(page.locator(f"{CURVE} .point")).to_have_count(5)
    slider, start = page.get_by_role("slider", name=label), marked(page)["y"]
    box = slider.bounding_box()
    for along in (0.4, 0.8):
        page.mouse.move(box["x"] + along * box["width"], box["y"] + box["height"] / 2, steps=8)
        if along == 0.4:
            page.mouse.down()
        table = pw.compare_criteria(DESIGN, **{argument: float(slider.input_value())})
        assert table.inflation["PWER"] != pytest.approx(start[0])
        page.wait_for_function(
            "([chart, y]) => Math.abs(document.querySelector(chart).data.at(-1).y[0] - y) < 1e-9",
            arg=[f"{CURVE} .js-plotly-plot", table.inflation["PWER"]],
        )
    page.mouse.up()
    settle(page)
    page.get_by_role("button", name="Undo").click()
    expect(slider).to_have_value({"alpha": "0.025", "power": "0.8"}[argument])
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()


def test_a_long_computation_shows_a_sign_of_progress_until_it_ends(visit):
    # All patients, and seven subgroups that split them: a singular design, which takes seconds.
    page = visit(plan=plan_of({f"All&S{part}": part for part in range(1, 8)}))
    sign = page.locator(".pwer-progress")
    expect(page.locator(f"{BARS} .xtick")).to_have_count(8)
    expect(sign).to_be_empty()
    # A look now and then could miss it, so every change is noted.
    sign.evaluate(
        "sign => new MutationObserver(() => (window.shown ||= sign.textContent))"
        ".observe(sign, {childList: true})"
    )
    drawn = "getComputedStyle(document.querySelector('.stApp'), '::after').content"
    page.evaluate(
        f"addEventListener('animationend', ({{animationName}}) => "
        f"animationName === 'pwer-sign' && (window.drawn = {drawn}))"
    )
    page.get_by_role("button", name="Add population").click()
    expect(page.locator(f"{BARS} .xtick")).to_have_count(9)
    expect(sign).to_be_empty()
    assert page.evaluate("window.shown") == "Computing…"
    assert "Computing…" in page.evaluate("window.drawn")
    assert page.evaluate(drawn) == "none"
