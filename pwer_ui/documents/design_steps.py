"""A rule that passes α on, in the words of a protocol."""

from pwer_core.control import WANG_TSIATIS, Boundaries
from pwer_core.plans import Overview, Sizes, graph_of
from pwer_ui.content import references, text
from pwer_ui.content.design import steps
from pwer_ui.content.diagram import graph

_MOST_EDGES = 6  # all those of three populations; more make no sentence
_TABLE = "the table of bounds after each set of rejections"
_SHAPE = (
    "The shape holds exactly for a hypothesis that is tested alone; several together spend the "
    "level over the analyses as that one does."
)
_OURS = (
    "The bounds of each step are set so that the whole test from that step on keeps the criterion, "
    "and none rises after a rejection; the criterion then holds whichever hypotheses are true. "
    "This step-down rule for the population-wise criteria is the calculator's own, and has not "
    "been peer-reviewed."
)
_SEQUENCE = "This is the usual fixed-sequence test, which keeps the FWER and so every criterion."
_PARAMETRIC = (
    "This is the parametric step-down test: the bounds of each step keep the FWER among the "
    "hypotheses that are still open, and none rises after a rejection."
)


def rule_of(view: Overview, sizes: Sizes | None) -> Boundaries:
    """The bounds that the trial will use; a t test's depend on its size."""
    return (sizes and sizes.intended.size.boundaries) or view.bounds[view.plan.criterion]


def protocol(view: Overview, sizes: Sizes | None) -> list[str]:
    """Paragraphs on how α moves, whose rule that is, and when a single analysis rejects."""
    plan = view.plan
    whose = _PARAMETRIC if plan.criterion == "FWER" else _OURS
    paragraphs = [_passing(view), _SEQUENCE if plan.passing.kind == "fixed order" else whose]
    if view.interim:
        return paragraphs
    rule = steps.sentence(rule_of(view, sizes))
    return [*paragraphs, rule.replace("as in the table", f"as in {_TABLE}")]


def at_looks(view: Overview) -> str:
    """What steps add to the boundaries of interim looks."""
    shape = f" {_SHAPE}" * (view.plan.looks.spending == WANG_TSIATIS)
    return f"The later boundaries are in {_TABLE}.{shape}"


def _passing(view: Overview) -> str:
    plan, cited = view.plan, f"({references.GRAPHS})"
    if plan.passing.kind == "step down":
        return (
            "The populations start with equal shares of the level, and a rejected one passes its "
            f"share on equally to the others {cited}."
        )
    if plan.passing.kind == "fixed order":
        order = ", then ".join(plan.passing.ordered(view.design.tested))
        return (
            f"The order of testing is fixed: {order}. The first has the whole level, and each "
            f"passes it on to the next once it is rejected {cited}."
        )
    weights, edges = graph_of(plan, view.design).as_given()
    assumed = {(edge.source, edge.target) for edge in plan.passing.edges if edge.assumed}
    shares = [f"{graph.number(share)} for {name}" for name, share in weights.items()]

    def part(source: str, target: str, share: float) -> str:
        mark = " (assumed: not given in the trial's publication)" * ((source, target) in assumed)
        return f"{'all' if share == 1 else graph.number(share)} of its share to {target}{mark}"

    moves = [
        f"{source} passes {text.joined([part(source, *edge) for edge in targets.items()])}"
        for source, targets in edges.items()
        if targets
    ]
    moving = f"Once rejected, {'; '.join(moves)}." if moves else "The graph has no edges."
    if sum(map(len, edges.values())) > _MOST_EDGES:
        marked = ", where those that are assumed are dashed" * bool(assumed)
        moving = f"The edges are as in the figure of the graph{marked}."
    return (
        f"The level is passed on by a graph {cited}, with the first shares {text.joined(shares)}. "
        f"{moving} The shares set the ratio of the nominal levels, and the criterion their size."
    )
