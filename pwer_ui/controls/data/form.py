"""The menus that say what to analyse in a table."""

from typing import Any

import streamlit as st

from pwer_core.analysis import MOST_CONDITIONS, Columns, Request, Rule, check_arms
from pwer_core.model import strata
from pwer_ui.controls.data import outcome as outcomes
from pwer_ui.controls.data import rules
from pwer_ui.controls.data.selecting import Patients
from pwer_ui.kit import layout
from pwer_ui.session import state

_OUTCOME = "For a time to event, the time. If the file has a start and an end date, the end."
_CODES = "Such as -99, 999 or ND. A value counts as missing only once it is declared."


class Form:
    """Draws the menus. They keep their values through page changes, for as long as the file."""

    def __init__(self, patients: Patients) -> None:
        self.menus = patients.menus
        frame = patients.rows.frame
        self.columns = state.memo("trial_columns", patients.key, lambda: Columns(frame))

    def request(self) -> Request | None:
        """The request, or None while a choice is open."""
        menus, columns = self.menus, self.columns
        with st.container(horizontal=True):
            outcome = menus.menu("Outcome", "outcome", columns.names, help=_OUTCOME)
            arm = menus.menu("Arm", "arm", columns.names)
            control = menus.after("arm", arm).menu("Control", "control", columns.levels(arm))
        if arm is not None and not columns.levels(arm):
            with layout.refusals():
                check_arms(columns.frame[arm])
        measured = outcomes.kind(menus, columns, outcome, arm)
        marks = [measured.fields.get(name) for name in ("status", "start")]
        treated = [level for level in columns.levels(arm) if level != control]
        count = menus.count("Populations", "count", 2, range(1, strata.MAX_POPULATIONS + 1))
        names, treatments, defined = zip(
            *(self._population(index, treated, arm) for index in range(count)), strict=True
        )
        covariates = menus.under(measured.kind).value("covariates") or ()
        used = [outcome, *(name for name in covariates if name in columns.names)]
        used += [each.column for rule in defined if rule for each in rule.conditions]
        with st.container(gap="xsmall"):
            asked = menus.value("missing")
            missing = rules.missing(menus, columns, used, asked=asked, also=[arm, *marks])
            menus.tick("Declare missing codes in any column used", "missing", help=_CODES)
        test = outcomes.test(menus, columns, measured, [outcome, arm, *marks])
        if (
            menus.missing
            or test is None
            or not measured.complete
            or None in (outcome, arm, control, *treatments, *defined)
        ):
            return None
        return Request(
            outcome=outcome,
            arm=arm,
            control=control,
            names=names,
            treatments=treatments,
            rules=defined,
            missing=missing,
            **measured.fields,
            **test,
        )

    def _population(self, index: int, treated: list[str], arm: str | None) -> tuple[str, Any, Any]:
        menus = self.menus.under(str(index))
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True):
                usual = "All" if menus.value("all") else chr(ord("A") + index)
                name = menus.words("Name", "name", placeholder=usual) or usual
                menus = menus.of(name)
                only = treated[0] if len(treated) == 1 else None
                treatment = menus.about((arm, only)).menu("Treatment", "treatment", treated, only)
                span = range(1, MOST_CONDITIONS + 1)
                count = 0 if menus.value("all") else menus.count("Conditions", "count", 1, span)
            menus.tick("All patients", "all")
            return name, treatment, rules.rule(menus, self.columns, count) if count else Rule(())
