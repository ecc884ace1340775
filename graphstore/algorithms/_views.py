"""Other ways to look at a graph, without copying it."""

from collections.abc import Callable, Container, Iterator

from graphstore._common.values import EdgeLike, Node, Weight, edge_fields, precedes, sorted_nodes
from graphstore.edges import Edge
from graphstore.graphs import ReadableGraph

_Merge = Callable[[Weight, Weight], Weight]


def arcs(graph: ReadableGraph) -> Iterator[Edge]:
    """Every edge, and an undirected one in both directions."""
    directed = graph.is_directed()
    for edge in graph.iteredges():
        yield edge
        if not directed:
            yield ~edge


def arcs_out_of(graph: ReadableGraph, inside: Container[Node]) -> Iterator[Edge]:
    """The arcs that lead from a node of `inside` to any other."""
    return (edge for edge in arcs(graph) if edge.source in inside and edge.target not in inside)


def neighbours(graph: ReadableGraph, node: Node) -> list[Node]:
    """The targets of a node's outedges, sorted so that every kind of graph gives one answer."""
    return sorted_nodes(edge.target for edge in graph.iteroutedges(node))


def undirected(graph: ReadableGraph, merge: _Merge = min) -> ReadableGraph:
    """The graph with direction ignored. Of two opposite edges, by default the lighter counts."""
    return _Undirected(graph, merge) if graph.is_directed() else graph


def neighbour_sets(graph: ReadableGraph) -> dict[Node, set[Node]]:
    """Each node's neighbours, direction ignored."""
    around: dict[Node, set[Node]] = {node: set() for node in graph.iternodes()}
    for edge in graph.iteredges():
        around[edge.source].add(edge.target)
        around[edge.target].add(edge.source)
    return around


class _GraphView(ReadableGraph):
    """A view has the nodes of its graph, and shows the edges in its own way."""

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph

    def v(self) -> int:
        return self.graph.v()

    def has_node(self, node: Node) -> bool:
        return self.graph.has_node(node)

    def iternodes(self) -> Iterator[Node]:
        return self.graph.iternodes()

    def weight(self, edge: EdgeLike) -> Weight:
        source, target, _ = edge_fields(edge)
        return next((e.weight for e in self.iteroutedges(source) if e.target == target), 0)


class _Undirected(_GraphView):
    def __init__(self, graph: ReadableGraph, merge: _Merge) -> None:
        super().__init__(graph)
        self._merge = merge

    def is_directed(self) -> bool:
        return False

    def iteredges(self) -> Iterator[Edge]:
        for node in self.iternodes():
            yield from (edge for edge in self.iteroutedges(node) if precedes(node, edge.target))

    def iteroutedges(self, source: Node) -> Iterator[Edge]:
        return (Edge(source, other, weight) for other, weight in self._merged(source).items())

    def iterinedges(self, source: Node) -> Iterator[Edge]:
        return (~edge for edge in self.iteroutedges(source))

    def _merged(self, node: Node) -> dict[Node, Weight]:
        weights = {edge.target: edge.weight for edge in self.graph.iteroutedges(node)}
        for edge in self.graph.iterinedges(node):
            weights[edge.source] = self._merge(edge.weight, weights.get(edge.source, edge.weight))
        return weights


class Reweighted(_GraphView):
    """The graph with each edge's weight replaced by `weight_of(edge)`."""

    def __init__(self, graph: ReadableGraph, weight_of: Callable[[Edge], Weight]) -> None:
        super().__init__(graph)
        self._weight_of = weight_of

    def is_directed(self) -> bool:
        return self.graph.is_directed()

    def iteredges(self) -> Iterator[Edge]:
        return map(self._reweighted, self.graph.iteredges())

    def iteroutedges(self, source: Node) -> Iterator[Edge]:
        return map(self._reweighted, self.graph.iteroutedges(source))

    def iterinedges(self, source: Node) -> Iterator[Edge]:
        return map(self._reweighted, self.graph.iterinedges(source))

    def _reweighted(self, edge: Edge) -> Edge:
        return Edge(edge.source, edge.target, self._weight_of(edge))


class Filtered(_GraphView):
    """The graph's arcs for which `is_open(edge)` holds, as a directed graph."""

    def __init__(self, graph: ReadableGraph, is_open: Callable[[Edge], bool]) -> None:
        super().__init__(graph)
        self._is_open = is_open

    def is_directed(self) -> bool:
        return True

    def iteredges(self) -> Iterator[Edge]:
        return filter(self._is_open, arcs(self.graph))

    def iteroutedges(self, source: Node) -> Iterator[Edge]:
        return filter(self._is_open, self.graph.iteroutedges(source))

    def iterinedges(self, source: Node) -> Iterator[Edge]:
        return filter(self._is_open, self.graph.iterinedges(source))
