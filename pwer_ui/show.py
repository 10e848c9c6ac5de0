"""Putting tables, charts and sentences on a page."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import pandas as pd
import streamlit as st

from pwer_ui import assets, state, text
from pwer_ui.charts import Chart
from pwer_ui.export import spreadsheets
from pwer_ui.tables import Table

T = TypeVar("T")

_MOST_ROWS = 64


def chart(shown: Chart, key: str) -> None:
    """A chart under its title, with its downloads."""
    with st.container(key=f"chart_{key}", gap=None):
        _heading(shown.title, shown.data, key, picture=True)
        st.plotly_chart(shown.figure(), key=key, config={"displayModeBar": False}, alt=shown.title)
        if shown.caption:
            st.caption(text.markdown(shown.caption))


def table(shown: Table, key: str) -> None:
    """A table under its title, with its downloads."""
    with st.container(key=f"table_{key}", gap=None):
        _heading(shown.title, shown.data, key, picture=False)
        st.html(shown.html(_MOST_ROWS))


def picture(svg: str, key: str) -> None:
    """A diagram that cannot be edited."""
    assets.component("picture", "save.js")(data={"svg": svg, "name": key}, key=f"picture_{key}")


def _heading(title: str, data: pd.DataFrame, key: str, *, picture: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"**{text.markdown(title)}**", width="stretch")
        # Filled only when open: a page has many of these, and each element costs time.
        menu = st.popover("Download", type="tertiary", key=f"menu_{key}", on_change="rerun")
    if menu.open:
        with menu:
            download("CSV", lambda: spreadsheets.to_csv(data), f"{key}.csv")
            download("Excel (xlsx)", lambda: spreadsheets.to_xlsx({title: data}), f"{key}.xlsx")
            if picture:
                assets.component("picture", "save.js")(data={"name": key}, key=f"save_{key}")


def download(label: str, make: Callable[[], bytes | str], name: str) -> None:
    """A button whose file is made when it is clicked."""
    st.download_button(label, make, name, key=f"download_{name}", on_click="ignore")


def sentence(words: str) -> None:
    """A result in plain words."""
    st.markdown(text.markdown(words))


def notes(messages: Iterable[str], kind: Callable[[str], object] = st.info) -> None:
    """Messages, in a container that is there even without them so that nothing below remounts."""
    with st.container():
        for message in messages:
            kind(text.markdown(message))


def computed(slot: str, key: Hashable, compute: Callable[[], T], *, slow: bool) -> T:
    """`state.memo`, with a spinner if it is `slow`. Call it where the result will be drawn."""
    with st.container():
        if not slow or state.remembers(slot, key):
            return state.memo(slot, key, compute)
        with st.spinner("Computing…"):
            return state.memo(slot, key, compute)
