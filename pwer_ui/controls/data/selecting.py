"""From one or two files to one row a patient: the identifier, the row rule and the join."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import streamlit as st

from pwer_core import InputError, analysis
from pwer_core.analysis import Columns, FileChoice, Rows, Selection
from pwer_core.errors import listed, quoted
from pwer_ui.content import text
from pwer_ui.controls.data import reading, rules
from pwer_ui.kit import show
from pwer_ui.kit.menus import Menus
from pwer_ui.session import source, state
from pwer_ui.session.source import Source

T = TypeVar("T")

NO_IDENTIFIER = "(none: each row is a patient)"
_OPEN_RULE = "Results appear here once the rule for the rows to keep is complete."


@dataclass(frozen=True, eq=False)
class Patients:
    """The rows to analyse, the choices that gave them, and the menus for the choices to come.

    `held` says why there can be no verdict yet. While `joining`, the columns are not final.
    """

    sources: tuple[Source, ...]
    titles: tuple[str, ...]
    files: tuple[FileChoice, ...]
    rows: Rows
    menus: Menus
    held: str | None = None
    joining: bool = False

    @property
    def key(self) -> Hashable:
        """What the rows depend on."""
        return self.sources, self.files


def patients(given: Source, defaults: Mapping[str, Any], missing: list[str]) -> Patients:
    """Draw the choices about rows. A file of one row a patient gets one line of checkboxes."""
    file = _File(given, defaults, missing, "first")
    with st.container(horizontal=True, gap="medium"):
        asked = not file.whole.settled or file.menus.tick(
            "Keep only some rows", "select", help="Such as one visit, or an analysis set."
        )
        join = file.menus.tick(
            "Join a second file", "join", help="Such as ADSL and a file with the outcome."
        )
    first = file.patients(shown=asked or join, asked=asked)
    if not join or (other := source.second()) is None:
        return first
    second = _File(other, defaults, missing, "second", first.rows.patient).patients(
        shown=True, asked=False
    )
    titles, files = first.titles + second.titles, first.files + second.files
    both = replace(first, sources=(given, other), titles=titles, files=files)
    if held := first.held or second.held:
        return replace(both, held=held, joining=True)
    joined = state.memo(
        "trial_joined", both.key, lambda: analysis.join_rows(first.rows, second.rows)
    )
    show.notes(
        [" ".join([f"{len(joined.frame):,} patients are in both files.", *joined.unmatched])],
        st.caption,
    )
    return replace(both, rows=joined)


class _File:
    """One file, read, with the identifier that it starts from."""

    def __init__(
        self,
        given: Source,
        defaults: Mapping[str, Any],
        missing: list[str],
        which: str,
        partner: str | None = None,
    ) -> None:
        self.source, self.slot = given, f"trial_{which}"
        menus = Menus(f"trial/{given.serial}/", defaults, missing=missing).about(
            defaults.get("generation")
        )
        self.frame, self.reading = reading.table(given, menus.under(which), self.slot)
        self.page_menus = menus.about(self.frame.attrs.get("sheet", ""))
        self.menus = self.page_menus.under(which)
        self.columns = self._memo("columns", None, lambda: Columns(self.frame))
        likely = self._memo("likely", None, lambda: analysis.likely_identifier(self.frame))
        known = self.menus.default("patient"), partner, likely
        self.usual = next((str(c) for c in known if c in self.columns.names), None)
        self.whole = self._select("whole", Selection(self.usual))

    def patients(self, *, shown: bool, asked: bool) -> Patients:
        """The rows that are kept; by the user's choices, if those are `shown`."""
        if not shown:
            return self._result(Selection(self.usual), self.whole, None)
        with st.container(border=True, gap="xsmall"):
            selection, complete = self._choose(asked)
            try:
                kept = self._select("kept", selection)
            except InputError as error:
                st.error(text.markdown(error))
                return self._result(Selection(self.usual), self.whole, _OPEN_RULE)
            if kept.repeats and not kept.settled:
                example = quoted(kept.repeats.example)
                st.warning(text.markdown(f"{kept.repeats} One that repeats is {example}."))
                return self._result(selection, kept, self._remedy(kept))
            if kept.left_out:
                st.caption(f"{len(kept.frame):,} of {len(self.frame):,} rows are kept.")
        return self._result(selection, kept, None if complete else _OPEN_RULE)

    def _choose(self, asked: bool) -> tuple[Selection, bool]:
        """The selection so far, and whether its rule is complete."""
        with st.container(horizontal=True):
            options = [NO_IDENTIFIER, *self.columns.names]
            # Another header row gives other columns, and so another likely identifier.
            own = self.menus.about(self.usual)
            patient = own.menu("Patient identifier", "patient", options, self.usual or options[0])
            patient = None if patient == NO_IDENTIFIER else patient or self.usual
            every = self._select("every", Selection(patient))
            found = None if every.settled else every.repeats
            keys = found.keys if found else ()
            usual = len(keys) or int(asked and self.whole.settled and not found)
            menus = self.menus.about((keys, usual)).under("keep")
            span = range(analysis.MOST_CONDITIONS + 1)
            count = menus.count("Conditions on rows", "count", usual, span)
        rule = (
            rules.rule(menus.of("the rows to keep"), self.columns, count, keys) if count else None
        )
        missing = rules.missing(menus, self.columns, rule.compared if rule else ())
        copies = bool(found and found.copies) and self.menus.tick(
            "Leave out rows that copy another exactly", "drop_copies"
        )
        return Selection(patient, rule, copies, missing), rule is not None or not count

    def _remedy(self, kept: Rows) -> str:
        keys = kept.repeats.keys if kept.repeats else ()
        by = f", such as one value of {listed(keys)}" if keys else ""
        return (
            f"No verdict yet: {quoted(kept.patient)} repeats in {quoted(self.source.name)}, and "
            f"the analysis needs one row a patient. Choose the rows to keep{by}. If "
            f"{quoted(kept.patient)} does not identify the patients, change the identifier."
        )

    def _result(self, selection: Selection, kept: Rows, held: str | None) -> Patients:
        files = (FileChoice(self.reading, selection),)
        part = self.frame.attrs.get("sheet")
        title = f"{self.source.name} ({part})" if part else self.source.name
        return Patients((self.source,), (title,), files, kept, self.page_menus, held)

    def _select(self, name: str, selection: Selection) -> Rows:
        if name != "whole" and selection == Selection(self.usual):
            return self.whole
        return self._memo(name, selection, lambda: analysis.select_rows(self.frame, selection))

    def _memo(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        return state.memo(f"{self.slot}/{name}", (self.source, self.reading, key), compute)
