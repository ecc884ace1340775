"""Questions about a graph's weights, and arithmetic on them that never rounds.

In floats, (0.3 + 2.5) - 2.5 is less than 0.3, which looks like a negative cycle. So whatever
subtracts weights works on `IntegerWeights`: the same graph with every weight scaled to an integer.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias, TypeVar

from graphstore._common.messages import cycle_text, quoted
from graphstore._common.values import Node, Weight, checked_sum, overflow_error
from graphstore.algorithms._views import Reweighted
from graphstore.edges import Edge
from graphstore.errors import NegativeCycleError, NegativeWeightError
from graphstore.graphs import ReadableGraph

INFINITY = math.inf
T = TypeVar("T")
SearchFunction: TypeAlias = Callable[[ReadableGraph, list[Node]], T]


def weight_counts(graph: ReadableGraph) -> tuple[int, int]:
    """How many weights are negative and how many are floats. Our own graphs know in O(1)."""
    if hasattr(graph, "weight_counts"):
        counts: tuple[int, int] = graph.weight_counts()
        return counts
    weights = [edge.weight for edge in graph.iteredges()]
    return sum(w < 0 for w in weights), sum(isinstance(w, float) for w in weights)


def refuse_negative(graph: ReadableGraph, why: str) -> None:
    """Raise, showing an edge, if the graph has a negative weight."""
    if weight_counts(graph)[0]:
        edge = next(edge for edge in graph.iteredges() if edge.weight < 0)
        raise NegativeWeightError(
            f"the edge {quoted(edge.source)} -> {quoted(edge.target)} has the negative weight "
            f"{edge.weight}; {why}"
        )


def negative_cycle(cycle: Sequence[Node]) -> NegativeCycleError:
    message = f"a negative cycle leaves no shortest path: {cycle_text(cycle)}"
    if len(cycle) == 2:
        message += " (in an undirected graph, one negative edge is such a cycle)"
    return NegativeCycleError(message, cycle)


def as_written(weight: Weight) -> Fraction:
    """The shortest decimal that reads as this float: 0.1 is exactly a tenth."""
    return Fraction(str(weight))


class IntegerWeights:
    """`graph` is the given one with integer weights; `unscale` scales a sum of them back."""

    def __init__(
        self, graph: ReadableGraph, value_of: Callable[[Weight], Fraction] = as_written
    ) -> None:
        self.graph = graph
        self._scale: int | None = None
        if weight_counts(graph)[1]:
            values = {w: value_of(w) for w in {edge.weight for edge in graph.iteredges()}}
            self._scale = math.lcm(*{value.denominator for value in values.values()})
            scaled = {weight: int(value * self._scale) for weight, value in values.items()}
            self.graph = Reweighted(graph, lambda edge: scaled[edge.weight])

    def unscale(self, value: Weight) -> Weight:
        """A sum of the integers in the original units. Raises if it overflows 64 bits."""
        if value == INFINITY:
            return value
        try:
            return checked_sum(value if self._scale is None else value / self._scale)
        except OverflowError:
            raise overflow_error() from None

    def unscale_each(self, distance: dict[Node, Weight]) -> dict[Node, Weight]:
        return {node: self.unscale(length) for node, length in distance.items()}


def on_integer_weights(search: SearchFunction[T]) -> SearchFunction[tuple[T, IntegerWeights]]:
    """Make `search` see integer weights, and return its result with the scaling that was used.

    A cycle is negative only if it is so both as written and in binary. If the search finds one
    that is negative only as written, it is repeated with the binary values.
    """

    def exact_search(graph: ReadableGraph, sources: list[Node]) -> tuple[T, IntegerWeights]:
        integers = IntegerWeights(graph)
        try:
            return search(integers.graph, sources), integers
        except NegativeCycleError as error:
            ends = zip(error.cycle, error.cycle[1:] + error.cycle[:1], strict=True)
            if sum(Fraction(graph.weight(Edge(*pair))) for pair in ends) < 0:
                raise
        integers = IntegerWeights(graph, Fraction)
        return search(integers.graph, sources), integers

    return exact_search
