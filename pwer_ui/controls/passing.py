"""Whether α is passed on, and the editor of the order and the graph."""

from functools import partial
from typing import Any

import streamlit as st

from pwer_core import InputError
from pwer_core.plans import Plan, check_steps
from pwer_ui.content import text
from pwer_ui.content.charts import OTHER_COLOURS
from pwer_ui.content.design.steps import KINDS
from pwer_ui.content.diagram import graph
from pwer_ui.controls import fields, graph_edits
from pwer_ui.controls.editor import channel
from pwer_ui.controls.editor.actions import Action
from pwer_ui.kit import show
from pwer_ui.session import state

_KEY = "graph"
_HELP = (
    "In one step, every bound is fixed. Otherwise a rejected population passes its share of α on, "
    "and the others' bounds fall. Step down: equal shares, passed on equally. In a fixed order: "
    "all of α goes to the first, and then to the next. By a graph: your own shares and edges. "
    "Shares set the ratio of the nominal levels; the criterion sets their size. Under the FWER "
    "this is the parametric step-down test; under the other criteria the rule is ours, and is not "
    "peer-reviewed."
)


def choice() -> None:
    """The one control that a test in one step meets."""
    fields.bound(
        st.selectbox,
        "Testing",
        "passing",
        key="passing_kind",
        show=lambda passing: passing.kind,
        parse=lambda kind: graph_edits.with_kind(state.plan(), kind),
        options=list(KINDS),
        format_func=KINDS.get,
        width=156,
        help=_HELP,
    )


def editor() -> bool:
    """The graph with its fields; nothing in one step. False if it shows a fault in the plan."""
    plan = state.plan()
    if not plan.passing.steps:
        return True
    progress, fault = channel.settled(_KEY, _perform, (plan.strata.names, plan.passing)), _fault()
    if len(plan.strata.names) > graph.MOST:
        st.error(text.markdown(fault or f"A graph is drawn for up to {graph.MOST} populations."))
        return not fault
    data = {"done": progress.done, "refusals": progress.refusals, "fault": fault, **_shown(plan)}
    receive = partial(channel.receive, _KEY, _perform)
    show.component("graph", "save.js", "channel.js")(data=data, key=_KEY, on_queue_change=receive)
    return not fault


def _fault() -> str:
    try:
        check_steps(state.plan(), state.design())
    except InputError as error:
        return str(error)
    return ""


def _shown(plan: Plan) -> dict[str, Any]:
    names, passing = plan.strata.names, plan.passing
    weights, edges = passing.graph(names)
    values = {f"share{at}": graph.number(weights[name], 10) for at, name in enumerate(names)}
    for source, targets in edges.items():
        for target, share in targets.items():
            values[f"edge{names.index(source)}-{names.index(target)}"] = graph.number(share, 10)
    svg, note = graph.picture(plan)
    return {
        "kind": passing.kind,
        "names": names,
        "colours": OTHER_COLOURS,
        "order": [names.index(name) for name in passing.ordered(names)],
        "values": values,
        "asLevels": passing.as_levels,
        "svg": svg,
        "note": note,
        "remarks": graph_edits.remarks(plan),
        "canUndo": state.can_undo(),
    }


def _perform(action: Action, progress: channel.Progress) -> None:
    if action.kind == "undo":
        progress.refusals.clear()
        state.undo()
        return
    try:
        state.change("passing", graph_edits.apply(state.plan(), action))
        progress.refusals.pop(action.field, None)
        progress.refusals.pop("", None)
    except InputError as error:
        progress.refusals[action.field] = str(error)
    progress.refused_at = state.plan().strata.names, state.plan().passing
