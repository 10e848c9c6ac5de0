"""Plans that pass α on, of every kind."""

from msgspec.structs import replace

from pwer_core.plans import Edge, Node, Passing, Schedule
from pwer_ui.content.examples.presets import plan_of

TWO = plan_of({"A": 0.5, "B": 0.2, "A&B": 0.3})
THREE = plan_of({"A": 0.3, "B": 0.5, "C": 0.7}, "biomarkers", treatments="distinct")
DOWN, ORDER = Passing("step down"), Passing("fixed order", ("B", "A"))
FALLBACK = Passing("graph", (), (Node("A", 4), Node("B", 1)), (Edge("A", "B", 1, assumed=True),))
LEAKING = Passing(
    "graph",
    nodes=(Node("A", 3), Node("B", 1), Node("C", 0)),
    edges=(Edge("A", "B", 0.5), Edge("A", "C", 0.3), Edge("B", "C", 1), Edge("C", "A", 1)),
)
LOOKS = Schedule((0.5, 1.0))


def stepping(plan, passing, looks=None, **sizing):
    sized = replace(plan.sizing, **sizing)
    return replace(plan, passing=passing, looks=looks or plan.looks, sizing=sized)
