"""Brandes's algorithm."""

from heapq import heappop, heappush

from graphstore._common.messages import quoted
from graphstore._common.seeded import sampled_places
from graphstore._common.values import Node, Weight, node_key, sorted_nodes
from graphstore.algorithms._weights import INFINITY, IntegerWeights
from graphstore.errors import UnsuitableGraphError
from graphstore.graphs import ReadableGraph


def not_positive(source: Node, target: Node, weight: Weight) -> UnsuitableGraphError:
    return UnsuitableGraphError(
        f"the edge {quoted(source)} -> {quoted(target)} has the weight {weight}, but betweenness "
        "needs lengths above zero; `weight='1'` in a view counts edges instead"
    )


class Betweenness:
    """`betweenness[node]` counts the shortest paths that pass through it, with no normalising.

    Where a pair has several shortest paths, each counts for its share. An undirected pair counts
    once. Time O(V (V + E) log V), space O(V + E).

    >>> from graphstore.generators import path
    >>> algorithm = Betweenness(path(4))
    >>> algorithm.run()
    >>> algorithm.betweenness
    {0: 0.0, 1: 2.0, 2: 2.0, 3: 0.0}
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.samples: int | None = None
        self.seed = 0
        self.betweenness: dict[Node, float] = {}

    def run(self, samples: int | None = None, seed: int = 0) -> None:
        """Search from every node, or estimate from so many `samples`, which the `seed` chooses."""
        if edge := next((edge for edge in self.graph.iteredges() if edge.weight <= 0), None):
            raise not_positive(edge.source, edge.target, edge.weight)
        self.samples, self.seed = samples, seed
        nodes, exact = sorted_nodes(self.graph.iternodes()), IntegerWeights(self.graph).graph
        sources = [nodes[place] for place in sampled_places(len(nodes), samples, seed)]
        self.betweenness = dict.fromkeys(nodes, 0.0)
        for source in sources:
            scale = len(nodes) / len(sources) / (1 if self.graph.is_directed() else 2)
            for node, share in _dependencies(exact, source).items():
                self.betweenness[node] += share * scale


def _dependencies(graph: ReadableGraph, source: Node) -> dict[Node, float]:
    """For each other node, how many of the paths from `source` pass through it."""
    distance: dict[Node, Weight] = {source: 0}
    paths, parents, order = {source: 1}, {source: list[Node]()}, []
    heap = [(distance[source], node_key(source), source)]
    while heap:
        so_far, _, node = heappop(heap)
        if so_far > distance[node]:
            continue
        order.append(node)
        for edge in graph.iteroutedges(node):
            head, through = edge.target, so_far + edge.weight
            if through < distance.get(head, INFINITY):
                distance[head], paths[head], parents[head] = through, 0, []
                heappush(heap, (through, node_key(head), head))
            if through == distance[head]:
                paths[head] += paths[node]
                parents[head].append(node)
    passing = dict.fromkeys(order, 0.0)
    for node in reversed(order):
        for parent in parents[node]:
            passing[parent] += paths[parent] / paths[node] * (1 + passing[node])
    del passing[source]
    return passing
