"""Putting tables, charts and sentences on a page."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd
import streamlit as st

from pwer_ui.content import assets, text
from pwer_ui.content.charts import Chart
from pwer_ui.content.tables import Table

_MOST_ROWS = 64  # all the strata of six populations; the download has the rest


@dataclass(frozen=True)
class _Markup:
    text: str

    def _repr_html_(self) -> str:
        return self.text


def html(markup: str, *, scripts: bool = False) -> None:
    """Markup as it is. A plain string would be tidied, and tried as the name of a file."""
    st.html(_Markup(markup), unsafe_allow_javascript=scripts)


def chart(shown: Chart, key: str) -> None:
    """A chart under its title, with its downloads."""
    with st.container(key=f"panel_{key}", gap=None):
        _menu(shown.title, shown.data, key, picture=True)
        html(_title(shown.title))
        st.plotly_chart(shown.figure(), key=key, config={"displayModeBar": False}, alt=shown.title)
        if shown.caption:
            html(f"<p class='pwer-caption'>{escape(shown.caption)}</p>")


def row(shown: Sequence[Chart], *keys: str) -> None:
    """Charts side by side, or one at the full width."""
    places: Sequence[Any] = (
        st.columns(len(shown), gap="medium") if len(shown) > 1 else [nullcontext()]
    )
    for place, each, key in zip(places, shown, keys, strict=False):
        with place:
            chart(each, key)


def table(shown: Table, key: str, sentence: str = "") -> None:
    """A table under its title, with its downloads and the result in plain words."""
    words = f"<p class='pwer-sentence'>{escape(sentence)}</p>" if sentence else ""
    with st.container(key=f"panel_{key}", gap=None):
        _menu(shown.title, shown.data, key, picture=False)
        html(_title(shown.title) + shown.html(_MOST_ROWS) + words)


def _title(title: str) -> str:
    return f"<h2 class='pwer-title'>{escape(title)}</h2>"


def picture(svg: str, key: str) -> None:
    """A diagram that cannot be edited."""
    component("picture", "save.js")(data={"svg": svg, "name": key}, key=f"picture_{key}")


def _menu(title: str, data: pd.DataFrame, key: str, *, picture: bool) -> None:
    # Filled only when open: a page has many of these, and each element costs time.
    menu = st.popover("Download", type="tertiary", key=f"menu_{key}", on_change="rerun")
    if menu.open:
        from pwer_ui.documents.formats import spreadsheets  # not needed for the first chart

        with menu:
            download("CSV", lambda: spreadsheets.to_csv(data), f"{key}.csv")
            download("Excel (xlsx)", lambda: spreadsheets.to_xlsx({title: data}), f"{key}.xlsx")
            if picture:
                component("picture", "save.js")(data={"name": key}, key=f"save_{key}")


def download(
    label: str,
    make: Callable[[], bytes | str],
    name: str,
    key: str = "",
    then: Callable[[], None] | None = None,
) -> None:
    """A button whose file is made when it is clicked. `key` tells two for one file apart."""
    st.download_button(label, make, name, key=f"download_{key or name}", on_click=then or "ignore")


def sentence(words: str) -> None:
    """A result in plain words."""
    st.markdown(text.markdown(words))


def answer(words: str) -> None:
    """What a page is there to tell."""
    html(f"<p class='pwer-answer'>{escape(words)}</p>")


def notes(messages: Iterable[str], kind: Callable[[str], object] = st.info) -> None:
    """Messages, in a container that is there even without them so that nothing below remounts."""
    with st.container():
        for message in messages:
            kind(text.markdown(message))


def component(name: str, *scripts: str) -> Any:
    """The component in `name`.js, after the `scripts` that it needs."""
    js = assets.read(*scripts, f"{name}.js")
    return st.components.v2.component(f"pwer_{name}", js=js, css=assets.read("components.css"))
