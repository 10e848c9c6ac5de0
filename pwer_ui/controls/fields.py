"""Widgets that show and set a field of the plan. A refused entry stays, with its message."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

import pwer_core as pw
from pwer_core import InputError, errors
from pwer_core.plans import MAX_TOTAL
from pwer_core.studies import largest_strata, main_stratum, share_of
from pwer_ui.content import text
from pwer_ui.kit.numbers import parse_number
from pwer_ui.session import state


def _same(value: Any) -> Any:
    return value


def bound(
    widget: Callable[..., object],
    label: str,
    path: str,
    *,
    key: str | None = None,
    show: Callable[[Any], Any] = _same,
    parse: Callable[[Any], Any] = _same,
    **options: Any,
) -> None:
    """Draw `widget` for the field at `path`; `show` and `parse` convert to and from it."""
    key, value = key or path, state.read(path)
    refused = st.session_state.setdefault("refused", {})
    if key in refused and refused[key][0] != value:
        del refused[key]
    keeps_entry = key in refused and widget in (st.text_input, st.text_area)
    wanted = refused[key][1] if keeps_entry else show(value)
    # Writing an unchanged value would wipe what the user is typing just then.
    if _is_new_here(key) or key not in st.session_state or st.session_state[key] != wanted:
        st.session_state[key] = wanted
    widget(label, key=key, on_change=partial(_commit, key, path, parse), **options)
    if key in refused:
        st.error(text.markdown(refused[key][2]))


def _is_new_here(key: str) -> bool:
    """On another page the same key is a new widget, which starts blank unless it is written."""
    context, pages = get_script_run_ctx(), st.session_state.setdefault("drawn_on", {})
    before, pages[key] = pages.get(key), context and context.page_script_hash
    return bool(before != pages[key])


def _commit(key: str, path: str, parse: Callable[[Any], Any]) -> None:
    entered, refused = st.session_state[key], st.session_state["refused"]
    try:
        state.change(path, parse(entered))
        refused.pop(key, None)
    except InputError as error:
        refused[key] = state.read(path), entered, str(error)


def number(label: str, path: str, *, blank: str | None = None, **options: Any) -> None:
    """A field that takes 0.25, 0,25, 25% and 1/3. With `blank` it may be left empty."""

    def parse(entered: str) -> float | None:
        if blank and entered.strip().lower() in ("", "inf"):
            return None
        return parse_number(entered, "This")

    def show(value: float | None) -> str:
        return "" if value is None else f"{value:.10g}"

    options = {"show": show, "parse": parse, "placeholder": blank, **options}
    bound(st.text_input, label, path, **options)


def choice(label: str, path: str, names: Mapping[Any, str], **options: Any) -> None:
    """A row of buttons, one for each key of `names`."""
    options = {"options": list(names), "format_func": names.get, "required": True, **options}
    bound(st.segmented_control, label, path, **options)


def criterion() -> None:
    """The criterion that the sentences and the diagram are about."""
    names = {name: name for name in ("PWER", "PWER-P", "PWER-U", "FWER")}
    choice(
        "Criterion",
        "criterion",
        names,
        help="PWER: the chance that a random patient is exposed to a false positive. PWER-P: the "
        "same inside every population. PWER-U: inside every union of populations. FWER: the "
        "chance of any false positive.",
    )


def choose_stratum(design: pw.Design, key: str, *, empty: bool = True) -> Sequence[str]:
    """A menu of strata, with the `empty` ones or without, the largest overlap first."""
    options = state.memo("strata_menu", design, lambda: largest_strata(design))
    options = options if empty else [each for each in options if share_of(design, each)]
    if st.session_state.get(key) not in options:
        usual = main_stratum(design)
        st.session_state[key] = usual if usual in options else options[0]
    label = state.plan().strata.stratum_names
    return st.selectbox("Stratum", options, format_func=label, key=key, width=320)


def whole(label: str, path: str, what: str, least: int, most: int, **options: Any) -> None:
    """A `number` that counts; messages call it `what`."""

    def parse(entered: str) -> int | None:
        if "blank" in options and not entered.strip():
            return None
        return errors.whole(parse_number(entered, what, counts=True), what, least, most)

    number(label, path, parse=parse, **options)


def total(needed: int) -> None:
    """The trial's total, if it is not the one that is needed."""
    words = "It becomes the trial's size on every page and in the report. Clear it to go back."
    options = {"blank": f"{needed} (as needed)", "width": 220, "help": words}
    whole("Total sample size", "sizing.total", "The total", 2, MAX_TOTAL, **options)
