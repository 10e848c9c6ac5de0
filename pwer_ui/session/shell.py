"""Navigation, and what surrounds every page."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from copy import copy
from functools import cache
from pathlib import Path

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

import pwer_core as pw
from pwer_core.errors import EffectWarning
from pwer_core.scope import scope
from pwer_ui.content import assets, plan_line, text
from pwer_ui.kit import show
from pwer_ui.kit.layout import refusals
from pwer_ui.server import bundles, downloads, forgetting, housekeeping, privacy, session, turns
from pwer_ui.session import keeping, state

# The file's name is the page's URL.
PAGES = {
    "design": "Design",
    "sample_size": "Sample size",
    "simulations": "Simulation studies",
    "monitor": "Monitor a trial",
    "analyze": "Analyze a trial",
    "learn": "Learn",
    "validation": "Validation",
}

for _shown_by_the_pages in (pw.LevelWarning, EffectWarning):
    warnings.simplefilter("ignore", _shown_by_the_pages)
privacy.install()
downloads.install()
bundles.install()


def navigate(site: Path) -> None:
    """Run the page that was asked for."""
    housekeeping.attend()
    st.session_state["navigated"] = True
    context = get_script_run_ctx()
    assert context is not None
    # Streamlit's check raises once there is newer input, or the visitor has left.
    with turns.turn(), scope(context.yield_check, session.caches()):
        _navigation(site).run()


def _navigation(site: Path) -> st.Page:
    # Streamlit knows its default page by the empty path alone, and would not find /design.
    context = get_script_run_ctx()
    if context and context.pages_manager.intended_page_name == "design":
        context.pages_manager.set_script_intent(
            context.pages_manager.intended_page_script_hash or "", ""
        )
    return st.navigation([copy(page) for page in _pages(site)], position="top")


@cache
def _pages(site: Path) -> list[st.Page]:
    """Each looks for its file when it is made. A run marks the page that it shows, so copy them."""
    return [
        st.Page(site / "pages" / f"{name}.py", title=title, default=name == "design")
        for name, title in PAGES.items()
    ]


@contextmanager
def page(script: str, heading: str, beside: Callable[[], None] | None = None) -> Iterator[None]:
    """Set up the page in `script`, and show bad input as a message.

    `beside` draws a control of the page's own on the heading's line.
    """
    path = Path(script).absolute()
    if "navigated" not in st.session_state:
        # On a fresh server Streamlit runs a sub-page without app.py, until navigation is declared.
        st.session_state["navigated"] = True
        _navigation(path.parent.parent)
        st.rerun()
    st.set_page_config(
        page_title=f"{PAGES[path.stem]} · PWER calculator",
        page_icon=assets.read("icon.svg"),
        layout="wide",
    )
    follows = path.stem not in ("design", "learn")
    style = assets.read("page.css", "table.css", *["following.css"] * follows)
    script = assets.read("address.js", "progress.js", "menu.js", "missing.js", "leaving.js")
    show.html(f"<div><style>{style}</style><script>{script}</script></div>", scripts=True)
    keeping.open_link()
    if state.take_arrival() and path.stem == "analyze" and state.has_looks():
        st.switch_page("pages/monitor.py")  # links of earlier releases monitored on /analyze
    with st.container(horizontal=True, vertical_alignment="center", key="heading"):
        st.title(heading, anchor=False)
        if beside:
            beside()
        keeping.menu()
    keeping.write_link()
    with st.container():
        keeping.messages()
        forgetting.follow_up()
    # A trial that is monitored shows its locked plan instead.
    has_line = follows and not (path.stem == "monitor" and state.has_looks())
    with _under_the_plan(path.stem) if has_line else nullcontext(), refusals():
        yield


@contextmanager
def _under_the_plan(name: str) -> Iterator[None]:
    """The plan in one line, with the way on from the page of this name."""
    shown = _line()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="plan_line"):
        place = st.empty()
        place.caption(shown)
        if way := _way_on(name):
            st.page_link(f"pages/{way[0]}.py", label=way[1], icon=":material/arrow_forward:")
    yield
    if _line() != shown:  # a control may change it while the page is drawn
        place.caption(_line())


def _line() -> str:
    return text.markdown(plan_line.line(state.plan(), state.setup().naming))


def _way_on(name: str) -> tuple[str, str] | None:
    if name == "sample_size":
        return "simulations", "Next: simulate it"
    if name == "simulations" and state.has_looks():
        return "monitor", "Next: enter its looks"
    if name == "simulations":
        return "analyze", "Next: enter its data"
    return None if name == "monitor" else ("design", "Change the plan")  # Monitor has its own
