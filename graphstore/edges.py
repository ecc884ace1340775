"""The weighted, directed edge, and the rows of data that it is made of."""

from functools import total_ordering
from typing import Any, NamedTuple

from graphstore._common.values import Key, Node, Weight, node_key

__all__ = ["Edge", "EdgeRow"]


@total_ordering
class Edge:
    """An edge from `source` to `target`, ordered by (weight, source, target).

    It equals, and hashes like, any edge object with the same three fields.

    :param source: Its first node.
    :param target: Its second node.
    :param weight: An integer, or a finite float.

    >>> ~Edge("A", "B", 5)
    Edge('B', 'A', 5)
    >>> Edge("X", "Y") < Edge("A", "B", 5)
    True
    """

    __slots__ = ("source", "target", "weight")

    def __init__(self, source: Node, target: Node, weight: Weight = 1) -> None:
        self.source = source
        self.target = target
        self.weight = weight

    def __repr__(self) -> str:
        weight = "" if self.weight == 1 else f", {self.weight!r}"
        return f"Edge({self.source!r}, {self.target!r}{weight})"

    def __eq__(self, other: Any) -> bool:
        try:
            fields = other.source, other.target, other.weight
        except AttributeError:
            return NotImplemented
        return (self.source, self.target, self.weight) == fields

    def __lt__(self, other: Any) -> bool:
        try:
            if self.weight != other.weight:
                return bool(self.weight < other.weight)
            return node_key((self.source, self.target)) < node_key((other.source, other.target))
        except AttributeError:
            return NotImplemented

    def __hash__(self) -> int:
        return hash((self.source, self.target, self.weight))

    def __invert__(self) -> "Edge":
        return Edge(self.target, self.source, self.weight)


class EdgeRow(NamedTuple):
    """One row of the data. The rows between two nodes merge into one edge.

    `key` is None where the row has none, and `data` is a dictionary of its attributes.

    :param source: Its first node, as it was given.
    :param target: Its second node.
    :param key: What names it.
    :param weight: Its own weight, which need not be its edge's.
    :param data: Its attributes.
    """

    source: Node
    target: Node
    key: Key | None
    weight: Weight
    data: dict[str, Any]
