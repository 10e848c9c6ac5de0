"""What the editor's browser side can ask for, and how each request changes the strata."""

import msgspec
from msgspec.structs import replace

from pwer_core.errors import InputError, quoted
from pwer_core.model import strata
from pwer_core.plans import Convention, Ellipse, Setup, StrataEntry
from pwer_ui.content.diagram import geometry
from pwer_ui.controls.editor import edits
from pwer_ui.kit.numbers import parse_number


class Action(msgspec.Struct):
    """One request. `field` names where a refusal is shown; equal `gesture`s undo as one."""

    id: int
    kind: str
    field: str = ""
    gesture: int | None = None
    index: int = 0
    target: int = 0
    mask: int = 1
    text: str = ""
    value: float = 0.0
    convention: Convention = "shares"
    shapes: tuple[Ellipse, ...] = ()
    # Cells refused earlier: a total and its overlap may only be consistent together.
    pending: dict[int, str] = {}


def changed(setup: Setup, action: Action) -> Setup:
    """The set-up after the action: what belongs to a population follows it."""
    before, naming = setup.plan.strata, setup.naming
    plan = setup.plan.with_strata(apply(before, action))
    if action.kind == "subgroup":  # a matrix of the user's own was about other populations
        plan = replace(plan, model=replace(plan.model, correlation=None))
    elif action.kind == "rename":
        naming = naming.renamed(before.names[action.index], plan.strata.names[action.index])
    return replace(setup, plan=plan, naming=naming)


def apply(entry: StrataEntry, action: Action) -> StrataEntry:
    """The entry after the action."""
    count = len(entry.names)
    if not (0 <= action.index < count and 0 < action.mask < 1 << count):
        raise InputError("The populations changed meanwhile. Try that again.")
    match action.kind:
        case "cell":
            return _set_cells(entry, action)
        case "region":
            return edits.set_stratum(entry, action.mask, _number(entry, action.mask, action.text))
        case "slide":
            return edits.slide(entry, action.mask, action.value)
        case "drag" if len(action.shapes) == count and geometry.plausible(action.shapes):
            areas = {mask: each.area for mask, each in geometry.regions(action.shapes).items()}
            return edits.draw(entry, areas, action.shapes)
        case "convention":
            return edits.convert(entry, action.convention)
        case "rescale":
            return StrataEntry.of(entry.names, "shares", entry.shares, entry.shapes)
        case "rename":
            return edits.rename(entry, action.index, action.text)
        case "add":
            return edits.add(entry)
        case "subgroup":
            return edits.ALL_AND_A_SUBGROUP
        case "remove":
            return edits.remove(entry, action.index)
    raise InputError("That change was not understood. Reload the page.")


def _set_cells(entry: StrataEntry, action: Action) -> StrataEntry:
    newest = {action.mask: _number(entry, action.mask, action.text)}
    known = {m: typed for m, typed in action.pending.items() if 0 < m < 1 << len(entry.names)}
    try:
        earlier = {m: _number(entry, m, typed) for m, typed in known.items() if m != action.mask}
        return edits.set_values(entry, earlier | newest)
    except InputError:
        return edits.set_values(entry, newest)


def _number(entry: StrataEntry, mask: int, typed: str) -> float:
    what = f"The entry for {quoted(strata.label(mask, entry.names))}"
    counts = entry.convention in ("counts", "totals")
    value = parse_number(typed or "0", what, counts=counts)
    if counts and entry.total > 1.5 and "%" in typed:
        raise InputError(
            f"{what} is {quoted(typed)}, but the other entries count patients. "
            "Type a count, or enter the design as shares."
        )
    return value
