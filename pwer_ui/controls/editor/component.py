"""The strata editor's Python side: apply what the browser asks, and send it what to show."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pwer_core import InputError
from pwer_core.model import strata
from pwer_core.plans import StrataEntry
from pwer_ui.content import text
from pwer_ui.content.charts import OTHER_COLOURS
from pwer_ui.content.diagram import upset, venn
from pwer_ui.content.diagram.drawing import Subject
from pwer_ui.content.diagram.layout import MOST_PROPORTIONAL, MOST_VENN, layout_for
from pwer_ui.content.wording import CONVENTIONS
from pwer_ui.controls.editor import actions, channel
from pwer_ui.kit import show
from pwer_ui.session import state

_KEY = "editor"


def _perform(action: actions.Action, progress: channel.Progress) -> None:
    if action.kind == "undo":
        progress.refusals.clear()
        state.undo()
        return
    plan = state.plan()
    progress.refused_at = plan.strata
    try:
        state.put(actions.changed(state.setup(), action), undoable=progress.begins(action))
    except InputError as error:
        progress.refusals[action.field] = str(error)
        return
    if (entry := state.plan().strata) != plan.strata:
        progress.gesture, progress.refused_at = action.gesture, entry
    # A cell stays refused, with its text, until it is corrected or taken along by another.
    waiting = [
        f"cell{mask}"
        for mask in action.pending
        if mask != action.mask and entry.values.get(mask) == plan.strata.values.get(mask)
    ]
    progress.refusals = {key: why for key, why in progress.refusals.items() if key in waiting}


def editor(rates: Mapping[int, float] | None) -> None:
    """Draw the editor, shaded by the strata-wise error `rates`."""
    plan = state.plan()
    entry, count = plan.strata, len(plan.strata.names)
    progress = channel.settled(_KEY, _perform, entry)
    subject = Subject(entry, rates, plan.alpha, plan.criterion, editable=True)
    views, shapes = {}, None
    if count <= MOST_VENN:
        layout = state.memo("layout", entry, lambda: layout_for(entry))
        unit = " Numbers are percentages." * (count == MOST_VENN)
        views["Venn"] = {"svg": venn.venn(subject, layout), "note": venn.note(layout) + unit}
        shapes = layout.shapes if count <= MOST_PROPORTIONAL else None
    if count > MOST_PROPORTIONAL:
        views["UpSet"] = {"svg": upset.upset(subject), "note": upset.note(subject)}
    data = {
        "done": progress.done,
        "refusals": progress.refusals,
        "canUndo": state.can_undo(),
        "names": entry.names,
        "colours": OTHER_COLOURS[:count] if count <= MOST_VENN else [],
        "canAdd": count < strata.MAX_POPULATIONS,
        "views": views,
        "shapes": shapes,
        "convention": entry.convention,
        "conventions": CONVENTIONS,
        **_table(entry, rates or {}),
    }
    scripts = ("save.js", "channel.js", "diagram.js", "sizes.js")
    receive = partial(channel.receive, _KEY, _perform)
    show.component("editor", *scripts)(data=data, key=_KEY, on_queue_change=receive)


def _table(entry: StrataEntry, rates: Mapping[int, float]) -> dict[str, Any]:
    count, convention = len(entry.names), entry.convention
    singles = [1 << bit for bit in range(count)]
    masks = {*singles, *entry.values}
    if count <= MOST_VENN and convention != "biomarkers":
        masks = set(range(1, 1 << count))
    exclusive = convention in ("shares", "counts")
    sizes = entry.shares if convention == "biomarkers" else entry.exclusive
    rows = [
        {
            "mask": mask,
            "text": f"{entry.values.get(mask, 0):.{4 if convention == 'shares' else 9}g}",
            "slider": (entry.shares if convention == "shares" else entry.values).get(mask, 0),
            "share": text.percent(entry.shares.get(mask, 0)) if exclusive else "",
            "rate": text.rate(rates[mask]) if exclusive and mask in rates else "",
        }
        for mask in sorted(masks, key=strata.reading_order)
    ]
    in_patients = convention in ("counts", "totals") and entry.total > 1.5
    largest = sorted(sizes, key=lambda mask: -sizes[mask])[:64]
    rescaled = convention == "shares" and abs(entry.total - 1) > 1e-9
    return {
        "rows": rows,
        "sliderMax": round(2 * max(entry.values.values())) if in_patients else 1,
        "sliderStep": 1 if in_patients else 0.005,
        "regionSizes": {mask: f"{sizes[mask]:.6g}" for mask in largest},
        "regionUnit": "Patients in" if in_patients else "Share of",
        "rescaled": rescaled,
        "summary": _summary(entry, rescaled),
    }


def _summary(entry: StrataEntry, rescaled: bool) -> str:
    if rescaled:
        return f"The shares sum to {entry.total:.10g}, so they are rescaled to sum to 1."
    if entry.convention == "biomarkers":
        return f"{text.percent(entry.total)} of all patients are in some population."
    return "" if entry.convention == "shares" else f"{entry.total:,.10g} patients in all."
