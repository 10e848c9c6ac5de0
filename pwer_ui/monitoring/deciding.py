"""At the look that may change the trial: the advice, and the decision to record."""

import streamlit as st

from pwer_core import plans
from pwer_core.plans import MAX_TOTAL
from pwer_core.plans.monitoring import Verdict
from pwer_ui.content import text
from pwer_ui.content.adapting import rule
from pwer_ui.content.monitoring import adapting
from pwer_ui.kit import show
from pwer_ui.kit.menus import Menus
from pwer_ui.monitoring import log as logs
from pwer_ui.monitoring import solved
from pwer_ui.session import state


def tables(verdict: Verdict) -> None:
    """The stages once there are two, and the choices that the interim look had."""
    with st.container():
        for table, note in adapting.stages(verdict):
            show.table(table, "stages")
            st.caption(text.markdown(note))
        for table, note in adapting.choices(verdict):
            show.table(table, "choices", adapting.advice(verdict))
            st.caption(text.markdown(note))


def form(verdict: Verdict) -> bool:
    """Draw the decision, if it is the last thing recorded; whether a final look can follow."""
    log, adapted = state.setup().monitoring, verdict.found.adapted
    if log is None or adapted is None or adapted.stages is not None or not adapted.choices:
        return True
    first, plan = adapted.decided or adapted.recommended, log.plan
    menus = Menus(f"{logs.prefix()}decision/", {"going": first.going, "total": first.total})
    title = "Change the decision" if adapted.decided else f"The decision at look {len(log.looks)}"
    with st.expander(title, expanded=adapted.decided is None):
        going = menus.some(
            "Going on", "going", adapted.choices[0].going, placeholder="None: the trial ends"
        )
        label = f"{rule.unit(plan).capitalize()} in all"
        total = menus.count(
            label, "total", first.total, range(2, MAX_TOTAL + 1), disabled=not going
        )
        advised = adapted.recommended
        if (
            adapted.decided
            or set(going) != set(advised.going)
            or (going and total != advised.total)
        ):
            logs.ask("decision")

        def record() -> None:
            # From the widgets, since the click may have confirmed what was typed.
            chosen = menus.value("going"), menus.value("total"), logs.reason("decision")
            decided = plans.with_decision(verdict._replace(log=log), solved.target(plan), *chosen)
            logs.put(decided)

        st.button(
            "Record the decision", on_click=logs.attempt, args=("decide", record), type="primary"
        )
        logs.refusal("decide")
    return bool(adapted.decided and adapted.decided.going)
