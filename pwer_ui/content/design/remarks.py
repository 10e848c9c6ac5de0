"""Plain words on designs where a criterion behaves specially."""

from pwer_core import Design
from pwer_core.errors import listed, quoted
from pwer_core.plans import Plan
from pwer_core.studies import apart_and_nested

_PASSING = {
    "step down": "by stepping down",
    "fixed order": "in a fixed order",
    "graph": "by a graph",
}


def remarks(design: Design, steps: bool = False) -> list[str]:
    """Sentences that apply to this design, in one step or where α is passed on in `steps`."""
    notes = []
    if empty := [name for name in design.populations if name not in design.tested]:
        notes.append(f"No patients in {listed(empty)}: no test, and no part in any criterion.")
    names, (alone, inner) = design.tested, apart_and_nested(design)
    if len(names) == 1:
        notes.append("One population, one test: no criterion adjusts.")
    elif len(alone) == len(names) and steps:
        notes.append(
            "The populations are disjoint, so PWER, PWER-P and PWER-U can test each at α in one "
            "step. Passing α on helps only the FWER; an order or unequal shares cost the others."
        )
    elif len(alone) == len(names):
        notes.append(
            "The populations are disjoint. Each patient meets one test, so PWER, PWER-P and "
            "PWER-U need no adjustment; only the FWER adjusts."
        )
    elif len(inner) == len(names):
        notes.append("The populations are identical, so all four criteria are the FWER.")
    elif inner:
        notes.append(
            f"{quoted(inner[0])} is nested in every other population. Its patients meet every "
            "test, so PWER-P and PWER-U are the FWER; only the PWER adjusts less."
        )
    elif alone and steps:
        notes.append(
            f"No other population overlaps {listed(alone)}. That can lower the PWER's bounds for "
            "the others, but not PWER-P's or PWER-U's."
        )
    elif alone:
        notes.append(
            f"No other population overlaps {listed(alone)}. That lowers the PWER's critical value "
            "for the others, but not PWER-P's or PWER-U's, whose blockwise method tests a "
            "disjoint population at α."
        )
    return notes


def in_force(plan: Plan) -> str:
    """The folded options that differ from their defaults, so that none acts unseen."""
    model = plan.model
    changed = {
        "pooled estimator": model.estimator == "pooled",
        "proportional allocation": model.allocation == "proportional",
        f"control ratio {model.control_ratio:g}": model.control_ratio != 1,
        f"t statistics with {model.df or 0:g} df": model.df is not None,
        f"minimal prevalence {model.min_prevalence:g}": model.min_prevalence > 0,
        "your own correlation matrix": model.correlation is not None,
        f"{plan.method} critical values where they apply": plan.method != "common"
        and not plan.passing.steps,
        f"α passed on {_PASSING.get(plan.passing.kind)}": plan.passing.steps,
    }
    active = [words for words, differs in changed.items() if differs]
    return f"In force: {', '.join(active)}." if active else ""
