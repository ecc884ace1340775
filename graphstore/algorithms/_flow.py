"""Maximum flow and minimum cut, by three ways of choosing augmenting paths."""

from collections import deque
from itertools import pairwise

from graphstore._common.messages import quoted
from graphstore._common.values import Node, Weight
from graphstore.algorithms._paths import Parents, path_from_root, require_nodes
from graphstore.algorithms._views import arcs, arcs_out_of
from graphstore.algorithms._weights import IntegerWeights, refuse_negative
from graphstore.edges import Edge
from graphstore.errors import UsageError
from graphstore.graphs import ReadableGraph


def require_network(graph: ReadableGraph, source: Node, target: Node) -> None:
    require_nodes(graph, source, target)
    if source == target:
        raise UsageError(f"a flow needs two nodes, but {quoted(source)} is both source and target")
    refuse_negative(graph, "a capacity cannot be negative")


class ResidualNetwork:
    """`spare[u][v]` is how much more can go from u to v; `sent` has reached the target so far.

    Both count in the units of `integers`, so that no subtraction rounds.
    """

    def __init__(self, graph: ReadableGraph, source: Node, target: Node) -> None:
        require_network(graph, source, target)
        self.source, self.target = source, target
        self.integers = IntegerWeights(graph)
        self.sent: Weight = 0
        self.spare: dict[Node, dict[Node, Weight]] = {node: {} for node in graph.iternodes()}
        for edge in arcs(self.integers.graph):
            self.spare[edge.source][edge.target] = edge.weight
            self.spare[edge.target].setdefault(edge.source, 0)

    def search(self, breadth_first: bool) -> Parents:
        """The parents of what the source reaches over spare capacity, up to the target."""
        parent: Parents = {self.source: None}
        waiting = deque([self.source])
        while waiting and self.target not in parent:
            node = waiting.popleft() if breadth_first else waiting.pop()
            for neighbour, spare in self.spare[node].items():
                if spare > 0 and neighbour not in parent:
                    parent[neighbour] = node
                    waiting.append(neighbour)
        return parent

    def augment(self, path: list[Node]) -> None:
        """Send as much along `path` as its narrowest edge allows."""
        amount = min(self.spare[u][v] for u, v in pairwise(path))
        for u, v in pairwise(path):
            self.spare[u][v] -= amount
            self.spare[v][u] += amount
        self.sent += amount


class _MaxFlow:
    """Weights are capacities, and an undirected edge carries flow either way.

    After `run`, `flow[u][v]` is the flow along the edge from u to v, and `max_flow` the total.
    `source_side` holds the nodes on the source's side of a minimum cut, and `min_cut` its edges.
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.source: Node | None = None
        self.target: Node | None = None
        self.flow: dict[Node, dict[Node, Weight]] = {}
        self.max_flow: Weight = 0
        self.source_side: set[Node] = set()
        self.min_cut: list[Edge] = []

    def _finish(self, network: ResidualNetwork) -> None:
        """Read the flow and the cut from a network that has no augmenting path left."""
        self.source, self.target = network.source, network.target
        self.max_flow = network.integers.unscale(network.sent)
        self.flow = {node: {} for node in network.spare}
        for edge in arcs(network.integers.graph):
            used = edge.weight - network.spare[edge.source][edge.target]
            self.flow[edge.source][edge.target] = network.integers.unscale(max(used, 0))
        self.source_side = set(network.search(breadth_first=True))
        self.min_cut = list(arcs_out_of(self.graph, self.source_side))


class FordFulkerson(_MaxFlow):
    """A maximum flow, along whatever path a depth-first search finds.

    Time O(E F) for integer capacities and a flow of F. Space O(V + E).

    >>> from graphstore.generators import cycle
    >>> algorithm = FordFulkerson(cycle(4))
    >>> algorithm.run(0, 2)
    >>> algorithm.max_flow, algorithm.flow[0]
    (2, {1: 1, 3: 1})
    """

    def run(self, source: Node, target: Node) -> None:
        """Send as much as the edges allow from `source` to `target`."""
        network = ResidualNetwork(self.graph, source, target)
        while target in (parents := network.search(breadth_first=False)):
            network.augment(path_from_root(parents, target))
        self._finish(network)


class EdmondsKarp(_MaxFlow):
    """A maximum flow, always along a path with the fewest edges. Time O(V E^2), space O(V + E).

    >>> from graphstore import Graph
    >>> graph = Graph(directed=True)
    >>> for edge in [("s", "a", 5), ("a", "t", 3)]:
    ...     graph.add_edge(edge)
    >>> algorithm = EdmondsKarp(graph)
    >>> algorithm.run("s", "t")
    >>> algorithm.max_flow, algorithm.min_cut
    (3, [Edge('a', 't', 3)])
    """

    def run(self, source: Node, target: Node) -> None:
        """Send as much as the edges allow from `source` to `target`."""
        network = ResidualNetwork(self.graph, source, target)
        while target in (parents := network.search(breadth_first=True)):
            network.augment(path_from_root(parents, target))
        self._finish(network)


class Dinic(_MaxFlow):
    """A maximum flow, blocking all the shortest paths in each phase.

    Time O(V^2 E), space O(V + E).

    >>> from graphstore.generators import complete
    >>> algorithm = Dinic(complete(5))
    >>> algorithm.run(0, 4)
    >>> algorithm.max_flow, algorithm.source_side
    (4, {0})
    """

    def run(self, source: Node, target: Node) -> None:
        """Send as much as the edges allow from `source` to `target`."""
        network = ResidualNetwork(self.graph, source, target)
        while target in (parents := network.search(breadth_first=True)):
            level: dict[Node, int] = {}
            for node, parent in parents.items():
                level[node] = 0 if parent is None else level[parent] + 1
            _send_blocking_flow(network, level)
        self._finish(network)


def _send_blocking_flow(network: ResidualNetwork, level: dict[Node, int]) -> None:
    """Augment along paths that go down one level a step, until none is left."""
    onward = {u: [v for v in network.spare[u] if level.get(v) == level[u] + 1] for u in level}
    path = [network.source]
    while path:
        node = path[-1]
        if node == network.target:
            network.augment(path)
            path = [network.source]
        elif not onward[node]:
            path.pop()
            if path:
                onward[path[-1]].pop()
        elif network.spare[node][onward[node][-1]] > 0:
            path.append(onward[node][-1])
        else:
            onward[node].pop()
