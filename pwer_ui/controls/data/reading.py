"""From the visitor's file to a table: the reader's options, beside a preview."""

from dataclasses import asdict

import pandas as pd
import streamlit as st

import pwer_core as pw
from pwer_core.analysis import Reading, synthetic_sepsis_trial
from pwer_core.errors import quoted
from pwer_core.tables import Survey, survey
from pwer_ui.content import text
from pwer_ui.kit import show
from pwer_ui.kit.menus import Menus
from pwer_ui.session import state
from pwer_ui.session.source import Source

DETECT = "Detect"
_HEADER_ROWS = range(1, 10_001)
_SHOWN_ROWS, _SHOWN_COLUMNS, _HEIGHT = 20, 60, 215  # a glimpse, sent on every run


def table(source: Source, menus: Menus, slot: str) -> tuple[pd.DataFrame, Reading]:
    """The source's table, and how it was read. The options are drawn even if that fails."""
    if (content := source.content) is None:
        st.info("Synthetic data, shaped like the paper's sepsis trial. No real patient is in it.")
        return state.memo(f"{slot}/frame", source, synthetic_sepsis_trial), Reading()
    sheet = _given(menus.value("sheet"))
    asked = Reading(
        sheet,
        menus.after("sheet", sheet or DETECT).value("header"),
        _given(menus.value("decimal")),
        _given(menus.value("encoding")),
        tuple(menus.value("labels") or ()),
    )
    known = None if asked.sheet or asked.encoding else source.found
    found = known or state.computed(
        f"{slot}/survey",
        (source, asked.sheet, asked.encoding),
        lambda: survey(content, sheet=asked.sheet, encoding=asked.encoding),
        slow=True,
    )
    frame = state.computed(
        f"{slot}/frame", (source, asked), lambda: _read(content, asked), slow=True
    )
    if isinstance(frame, str):
        _panel(menus, found, asked, None)
        raise pw.InputError(frame)
    _panel(menus, found, asked, frame)
    show.notes(frame.attrs["notes"][:12], st.caption)
    return frame, asked


def _read(content: bytes, asked: Reading) -> pd.DataFrame | str:
    """The table or the refusal, which is kept too, since it can take as long to reach."""
    try:
        return pw.read_table(content, **asdict(asked))
    except pw.InputError as error:
        return str(error)


def _given(choice: str | None) -> str | None:
    return None if choice == DETECT else choice


def _panel(menus: Menus, found: Survey, asked: Reading, frame: pd.DataFrame | None) -> None:
    label = "The file as it stands"
    if frame is not None:
        label = f"{_counted(len(frame), 'row')} and {_counted(frame.shape[1], 'column')} were read"
    opened = frame is None or len(found.parts) > 1 or asked != Reading()
    header = asked.header or found.header
    with st.expander(label, expanded=opened):
        _options(menus, found, asked)
        chosen = [found.kind[:1].upper() + found.kind[1:]]
        chosen += [quoted(found.part)] if found.part else []
        chosen += [f"column names in row {header}"] if header else []
        st.caption(text.markdown(f"{', '.join(chosen)}."))
        previews = {}
        if frame is None or found.has_decimal_choice:
            previews["In the file"] = _head(found)
        if frame is not None:
            previews["As read"] = frame.iloc[:_SHOWN_ROWS, :_SHOWN_COLUMNS]
        for tab, (name, rows) in zip(st.tabs(list(previews)), previews.items(), strict=True):
            tab.dataframe(rows, hide_index=name == "As read", height=_HEIGHT)


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def _options(menus: Menus, found: Survey, asked: Reading) -> None:
    with st.container(horizontal=True):
        if len(found.parts) > 1:
            # Only sheets have rows above their header; other formats name their own columns.
            label = "Sheet" if found.has_decimal_choice else "Data set"
            menus.menu(label, "sheet", [DETECT, *found.parts], DETECT)
        if found.has_decimal_choice:
            own = menus.after("sheet", asked.sheet or DETECT)
            own.count("Header row", "header", None, _HEADER_ROWS, placeholder=DETECT)
            menus.menu("Decimal mark", "decimal", (DETECT, ".", ","), DETECT)
        if found.encodings:
            menus.menu("Encoding", "encoding", (DETECT, *found.encodings), DETECT)
    if found.has_decimal_choice:
        words = {"placeholder": "None: NA, N/A and NULL may mean missing"}
        menus.some("Real labels", "labels", ("NA", "N/A", "NULL"), **words)


def _head(found: Survey) -> pd.DataFrame:
    """The first rows under the numbers by which the header is chosen."""
    rows = [row[:_SHOWN_COLUMNS] for row in found.head]
    head = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="Row"))
    return head.rename(columns=lambda at: str(at + 1))
