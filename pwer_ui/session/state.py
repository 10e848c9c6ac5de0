"""One visitor's set-up, its history, and what has been computed for it.

Everything lives in the visitor's session. No cache is shared between visitors.
"""

from collections import deque
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st
from msgspec.structs import replace

import pwer_core as pw
from pwer_core.control import Progress
from pwer_core.model import strata
from pwer_core.plans import Overview, Plan, Setup, Sizes, TrialLog, overview_of, sizes_of
from pwer_ui.content.examples import presets
from pwer_ui.kit import progress

T = TypeVar("T")

_STRATUM = "stratum/"
_UNDO_STEPS = 50  # each keeps a whole set-up
_UNDO_STRATA = 20_000  # bounds the history's memory where designs are large


@dataclass
class _Store:
    """Changed without a look at the session, where a run could be stopped halfway."""

    setup: Setup
    history: deque[Setup] = field(default_factory=lambda: deque(maxlen=_UNDO_STEPS))


def _store() -> _Store:
    if "store" not in st.session_state:
        st.session_state["store"] = _Store(Setup(presets.TWO_OVERLAPPING))
    return st.session_state["store"]


def setup() -> Setup:
    """The present set-up. It has always passed its checks."""
    return _store().setup


def plan() -> Plan:
    """The present plan."""
    return setup().plan


def design() -> pw.Design:
    """The present design, with whatever has been computed for it."""
    return _design_of(plan())


def _design_of(chosen: Plan) -> pw.Design:
    entry = chosen.strata
    return memo("design", (entry.names, entry.convention, entry.sizes, chosen.model), chosen.design)


def overview(*, draft: bool = False) -> Overview:
    """Critical values and error rates of the present plan."""
    slot = "draft overview" if draft else "overview"
    return reporting(slot, plan(), lambda p: overview_of(plan(), design(), draft=draft, progress=p))


def sizes(*, draft: bool = False) -> Sizes:
    """Sample sizes of the present plan."""
    slot = "draft sizes" if draft else "sizes"
    return reporting(slot, plan(), lambda p: sizes_of(plan(), design(), draft=draft, progress=p))


def put(new: Setup, *, undoable: bool = True) -> None:
    """Make `new` the set-up. If it is refused, the present one stays."""
    store = _store()
    if new == store.setup:
        return
    new.plan.check()
    _design_of(new.plan)
    if undoable:
        history = store.history
        history.append(store.setup)
        while len(history) > 1 and sum(len(s.plan.strata.sizes) for s in history) > _UNDO_STRATA:
            history.popleft()
    store.setup = new


def put_plan(new: Plan, *, undoable: bool = True) -> None:
    """Replace the plan, and keep the pinned ones."""
    put(replace(setup(), plan=new), undoable=undoable)


def put_looks(log: TrialLog | None) -> None:
    """Replace the looks held. No step of undo is left that would take a look back unnoticed."""
    put(replace(setup(), monitoring=log), undoable=False)
    _store().history.clear()


def has_looks() -> bool:
    """Whether interim looks are planned, or were held."""
    return setup().monitoring is not None or plan().looks.interim() is not None


def note_arrival() -> None:
    """A link, a design file or a simulated trial has just been opened."""
    st.session_state["arrived"] = True


def take_arrival() -> bool:
    """Whether this is the first page run since `note_arrival`."""
    return bool(st.session_state.pop("arrived", False))


def change(path: str, value: Any, *, undoable: bool = True) -> None:
    """Set a field of the plan: "alpha", "model.df", "sizing.dropout" or "populations.0.sd".

    "stratum/3.median" is that of the stratum with this mask.
    """
    put_plan(_changed(plan(), path.split("."), value), undoable=undoable)


def read(path: str) -> Any:
    """The field of the plan that `change` would set."""
    node: Any = plan()
    for step in path.split("."):
        node = _part(node, step)
    return node


def _part(node: Any, step: str) -> Any:
    if step.startswith(_STRATUM):
        mask = int(step.removeprefix(_STRATUM))
        return node.each_stratum()[strata.members(mask, node.strata.names)]
    return node[int(step)] if step.isdigit() else getattr(node, step)


def _changed(node: Any, steps: list[str], value: Any) -> Any:
    if not steps:
        return value
    step, part = steps[0], _changed(_part(node, steps[0]), steps[1:], value)
    if step.startswith(_STRATUM):
        return node.with_settings([part])
    if step.isdigit():
        return (*node[: int(step)], part, *node[int(step) + 1 :])
    return replace(node, **{step: part})


def can_undo() -> bool:
    """Whether there is a step to take back."""
    return bool(_store().history)


def undo() -> None:
    """Take back the last change."""
    store = _store()
    if store.history:
        store.setup = store.history.pop()


def memo(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """The result of `compute`, kept until the slot is asked for with another key."""
    slots = st.session_state.setdefault("memo", {})
    if slot not in slots or slots[slot][0] != key:
        slots[slot] = key, compute()
    return slots[slot][1]


def reporting(
    slot: str, key: Hashable, compute: Callable[[Progress | None], T], *, slow: bool = False
) -> T:
    """`computed` for work that interim looks or steps make long: it then shows its progress."""
    if len(plan().looks.fractions) == 1 and not plan().passing.steps:
        return computed(slot, key, lambda: compute(None), slow=slow)
    with progress.bar() as told:
        return memo(slot, key, lambda: compute(told))


def remembers(slot: str, key: Hashable) -> bool:
    """Whether `memo` would answer without computing."""
    return st.session_state.get("memo", {}).get(slot, (None,))[0] == key


def forget(prefix: str) -> None:
    """Empty the slots that start with `prefix`, even if an interrupted run is filling one."""
    slots = st.session_state.pop("memo", {}).copy()  # assigning alone would keep the old value too
    st.session_state["memo"] = {s: kept for s, kept in slots.items() if not s.startswith(prefix)}


def computed(slot: str, key: Hashable, compute: Callable[[], T], *, slow: bool) -> T:
    """`memo`, with a spinner if it is `slow`. Call it where the result will be drawn."""
    if not slow:
        return memo(slot, key, compute)
    with st.container(), nullcontext() if remembers(slot, key) else st.spinner("Computing…"):
        return memo(slot, key, compute)
