"""Changing course on the Sample size page: the rule, its cost, and the size that it needs."""

import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

from pwer_core import InputError
from pwer_core.plans import MAX_TOTAL, USUAL_CAP, Sizes
from pwer_ui.content import text
from pwer_ui.content.adapting import rule
from pwer_ui.controls import fields
from pwer_ui.kit import layout, show
from pwer_ui.server.size_study import SizeStudy
from pwer_ui.session import runner, state

JOB = "size_under_rule"
_HELP = {
    "select": "The populations that are still recruited after the last interim look: all that are "
    "undecided, the best one, those near it, or those that reach a cut-off.",
    "scale": "Populations are ranked by their test statistic z, which favours large ones, or by "
    "their estimated effect.",
    "within": "A population goes on if it is no further than this behind the best one.",
    "above": "A population goes on if it reaches this. If none does, the trial ends.",
    "resizes": "Keep the planned total, or raise it when the interim result is promising.",
    "power": "The chance of a rejection at the end, should the observed trend hold, that the "
    "raised total is to give.",
    "promising": "The total is raised only if the conditional power at the planned one is in this "
    "range.",
    "cap": "The most that the whole trial may take, both stages together.",
    "whom": "Whose power the search brings to its target, by simulating trials under the rule.",
}


def controls() -> DeltaGenerator | None:
    """One switch, and the rule behind it. Returns the place for a fault that takes the total to
    find, or None if there is no rule or it has a fault already."""
    plan = state.plan()
    if len(plan.looks.fractions) == 1:
        if plan.adapting.used:
            st.caption("The rule for changing course is set aside: it needs an interim look.")
        return None
    fields.bound(
        st.toggle,
        "Change course at the last interim look",
        "adapting.used",
        help="Drop populations, or raise the size. The final test combines both stages with "
        "weights that are fixed now, and so keeps its level whatever is decided.",
    )
    if not plan.adapts:
        return None
    with st.container(border=True, gap="xsmall"):
        _who()
        sound = _passes(resizes=False)
        _how_many()
        sound &= _passes(select="all")
        place = st.container()
    return place if sound else None


def _who() -> None:
    plan = state.plan()
    fields.choice("Who goes on", "adapting.select", rule.SELECTIONS, help=_HELP["select"])
    if (select := plan.adapting.select) == "all":
        return
    with st.container(horizontal=True):
        scales = {"z": "z", "effect": "The effect"}
        fields.choice("Judged by", "adapting.scale", scales, help=_HELP["scale"])
        if select == "best":
            return
        near = select == "within"
        if plan.adapting.scale == "z":
            fields.number(
                "Distance in z" if near else "Least z",
                "adapting.cutoff",
                help=_HELP[select],
                width=190,
            )
            return
        label = "Distance in the difference" if near else "Difference to reach"
        if plan.endpoint.is_time:
            label = "Ratio of hazard ratios" if near else "Hazard ratio to reach"
        fields.number(
            label, "adapting.effect_cutoff", blank="Needed", help=_HELP[select], width=190
        )


def _how_many() -> None:
    names = {False: "As planned", True: "Raised to a conditional power"}
    fields.choice("How many", "adapting.resizes", names, help=_HELP["resizes"])
    if not state.plan().adapting.resizes:
        return
    with st.container(horizontal=True):
        words = _HELP["promising"]
        fields.number("Conditional power", "adapting.power", help=_HELP["power"], width=150)
        fields.number("Promising from", "adapting.promising.0", help=words, width=135)
        fields.number("Promising up to", "adapting.promising.1", width=115)
        blank = f"{USUAL_CAP:g} × planned"
        fields.whole(
            "Cap on the total",
            "adapting.cap",
            "The cap",
            2,
            MAX_TOTAL,
            blank=blank,
            help=_HELP["cap"],
            width=135,
        )


def _passes(**alone: object) -> bool:
    """Whether one half of the rule is sound, with the other set aside. If not, say why."""
    plan = state.plan()
    with st.container(), layout.refusals():
        replace(plan.adapting, **alone).adaptation(plan.endpoint, MAX_TOTAL)
        return True
    return False


def outcome(sizes: Sizes, under_cap: DeltaGenerator | None) -> None:
    """What the rule is and takes, and that the other numbers know nothing of it."""
    if not sizes.plan.adapts:
        return
    if under_cap is not None:
        try:
            sizes.plan.adaptation(sizes.total)
        except InputError as error:
            under_cap.error(text.markdown(error))
        else:
            show.sentence(rule.summary(sizes.plan, sizes.total))
            table, words = state.memo("second stages", sizes.plan, lambda: rule.costs(sizes))
            show.table(table, "second_stage", words)
        # A cap under the size by formula may still be over the one that the rule needs.
        with layout.refusals():
            _search(sizes)
    st.info(text.markdown(rule.BY_FORMULA))


def _search(sizes: Sizes) -> None:
    names = sizes.design.tested
    with st.container(horizontal=True, vertical_alignment="bottom"):
        whom = None
        if len(names) > 1:
            options = ["", *names]
            whom = st.selectbox(
                "Power for",
                options,
                format_func=_whom,
                key="power_for",
                help=_HELP["whom"],
                width=220,
            )
        if st.button("Find the size under the rule"):
            with st.spinner("Preparing…"):
                runner.start(JOB, SizeStudy.of(state.sizes(), whom or None))
    job = runner.job_at(JOB)
    if job is not None and not job.study.answers(sizes.plan, whom or None):
        runner.discard(JOB)
    if job := runner.finished(JOB):
        st.success(text.markdown(rule.found_size(sizes.plan, job.study.population, job.result)))
        if sizes.plan.sizing.total != (total := job.result.total):
            st.button(
                f"Set the total to {total:,}", on_click=state.change, args=("sizing.total", total)
            )


def _whom(name: str) -> str:
    return name or "Any population"
