"""The small interface that algorithms ask of a graph."""

from collections.abc import Iterator
from typing import Protocol, runtime_checkable

from graphstore._common.values import EdgeLike, Node, Weight
from graphstore.edges import Edge


@runtime_checkable
class ReadableGraph(Protocol):
    """All that an algorithm may ask of its input."""

    def is_directed(self) -> bool:
        """Whether edges are one-way."""

    def v(self) -> int:
        """The number of nodes."""

    def has_node(self, node: Node) -> bool:
        """Whether the node is in the graph."""

    def weight(self, edge: EdgeLike) -> Weight:
        """The weight of the edge between these ends, or 0 where there is none."""

    def iternodes(self) -> Iterator[Node]:
        """Every node, in no promised order."""

    def iteredges(self) -> Iterator[Edge]:
        """Every edge. An undirected edge comes once, with `source < target`."""

    def iteroutedges(self, source: Node) -> Iterator[Edge]:
        """The edges that leave a node; it is the source of each."""

    def iterinedges(self, source: Node) -> Iterator[Edge]:
        """The edges that reach a node; it is the target of each."""


class GraphProtocol(ReadableGraph, Protocol):
    """A graph that can also be built and changed."""

    def e(self) -> int:
        """The number of edges."""

    def has_edge(self, edge: EdgeLike) -> bool:
        """Whether an edge joins these ends, whatever its weight."""

    def add_node(self, node: Node) -> None:
        """Add a node. Adding it again is harmless."""

    def del_node(self, node: Node) -> None:
        """Remove a node and its edges."""

    def add_edge(self, edge: EdgeLike) -> None:
        """Add an edge or a tuple, and any missing end. Loops and parallel edges are refused."""

    def del_edge(self, edge: EdgeLike) -> None:
        """Remove the edge between these ends. The nodes stay."""
