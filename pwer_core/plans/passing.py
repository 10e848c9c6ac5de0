"""The part of a plan that says where the α of a rejected population goes."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Literal

from msgspec.structs import replace

from pwer_core import errors
from pwer_core.errors import InputError, quoted
from pwer_core.plans.entry import Stored

Kind = Literal["one step", "step down", "fixed order", "graph"]
Weights = dict[str, float]
Edges = dict[str, dict[str, float]]


class Node(Stored, frozen=True):
    """A population's first share, as a weight."""

    population: str
    weight: float


class Edge(Stored, frozen=True):
    """The part of the source's α that goes to the target. An `assumed` one is in no source."""

    source: str
    target: str
    share: float
    assumed: bool = False


class Passing(Stored, frozen=True):
    """The order and the graph are both kept, so that neither is lost when another kind is tried.

    A population that the `order` leaves out comes last. Without `nodes` the graph is that of
    stepping down. `as_levels` shows the weights as parts of α, and changes no number.
    """

    kind: Kind = "one step"
    order: tuple[str, ...] = ()
    nodes: tuple[Node, ...] = ()
    edges: tuple[Edge, ...] = ()
    as_levels: bool = False

    @property
    def steps(self) -> bool:
        """Whether any α is passed on."""
        return self.kind != "one step"

    def ordered(self, names: Sequence[str]) -> list[str]:
        """All of these in the fixed order."""
        return list(dict.fromkeys(name for name in (*self.order, *names) if name in names))

    def graph(self, names: Sequence[str]) -> tuple[Weights, Edges]:
        """The weights and transitions of the present kind, written out."""
        if self.kind == "fixed order":
            order = self.ordered(names)
            return {n: float(n == order[0]) for n in names}, {
                a: {b: 1.0} for a, b in pairwise(order)
            }
        if self.kind != "graph" or not self.nodes:
            others = {a: {b: 1 / (len(names) - 1) for b in names if b != a} for a in names}
            return dict.fromkeys(names, 1 / len(names)), others
        weights, edges = {node.population: node.weight for node in self.nodes}, Edges()
        for edge in self.edges:
            edges.setdefault(edge.source, {})[edge.target] = edge.share
        return {name: weights.get(name, 0.0) for name in names}, edges

    def with_graph(
        self, weights: Mapping[str, float], edges: Mapping[str, Mapping[str, float]]
    ) -> "Passing":
        """By this graph. An edge that is as it was stays marked as assumed."""
        marked = {(e.source, e.target, e.share) for e in self.edges if e.assumed}
        each = [(a, b, x) for a, targets in edges.items() for b, x in targets.items() if x]
        return replace(
            self,
            kind="graph",
            nodes=tuple(Node(*pair) for pair in weights.items()),
            edges=tuple(Edge(*edge, edge in marked) for edge in each),
        )

    def renamed(self, names: Mapping[str, str]) -> "Passing":
        """For the populations that are left, from old name to new. A new one has no α yet."""
        return replace(
            self,
            order=tuple(names[name] for name in self.order if name in names),
            nodes=tuple(
                Node(names[n.population], n.weight) for n in self.nodes if n.population in names
            ),
            edges=tuple(
                replace(edge, source=names[edge.source], target=names[edge.target])
                for edge in self.edges
                if edge.source in names and edge.target in names
            ),
        )

    def check(self, names: Sequence[str]) -> None:
        """Refuse what no editor could show. A graph that is half edited is left to `Graph`."""
        nodes, pairs = (
            [n.population for n in self.nodes],
            [(e.source, e.target) for e in self.edges],
        )
        for name in (*self.order, *nodes, *(name for pair in pairs for name in pair)):
            if name not in names:
                raise InputError(f"α is passed to or from {quoted(name)}, which is no population.")
        if any(len(set(each)) < len(each) for each in (self.order, nodes, pairs)):
            raise InputError("The order or the graph has a population or an edge twice.")
        if pairs and not nodes:
            raise InputError("The graph has edges, but no first shares. Give a weight.")
        given = {f"The weight of {quoted(n.population)}": n.weight for n in self.nodes}
        given |= {
            f"The edge from {quoted(e.source)} to {quoted(e.target)}": e.share for e in self.edges
        }
        for what, value in given.items():
            if errors.number(value, what) < 0:
                raise InputError(f"{what} is {value:g}. Give 0 or more.")
        if loops := [source for source, target in pairs if source == target]:
            raise InputError(
                f"{quoted(loops[0])} has an edge to itself. Pass its α to another population."
            )
