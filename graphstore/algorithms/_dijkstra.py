"""Dijkstra's algorithm, with a heap and with a plain scan."""

from collections.abc import Collection
from heapq import heapify, heappop, heappush

from graphstore._common.values import Node, Weight, checked_sum, node_key
from graphstore.algorithms._paths import SingleSourceShortestPaths, require_nodes
from graphstore.algorithms._weights import INFINITY, refuse_negative

NEEDS_BELLMAN_FORD = "Dijkstra cannot take it: use Bellman-Ford (bellman-ford), or sssp to choose"


class Dijkstra(SingleSourceShortestPaths):
    """Shortest paths from one source, for weights of zero or more.

    Time O((V + E) log V). Space O(V), and a heap entry for each improvement not yet taken out.

    >>> from graphstore import Graph
    >>> graph = Graph(directed=True)
    >>> for edge in [("s", "a", 4), ("s", "b", 1), ("b", "a", 2)]:
    ...     graph.add_edge(edge)
    >>> algorithm = Dijkstra(graph)
    >>> algorithm.run("s")
    >>> algorithm.distance["a"], algorithm.path("a")
    (3, ['s', 'b', 'a'])
    """

    def run(self, source: Node, target: Node | None = None, cutoff: Weight | None = None) -> None:
        """Search from `source`, no farther than `target` or `cutoff`. The rest stays unreached."""
        self._run([source], target, cutoff)

    def _run(
        self, sources: Collection[Node], target: Node | None = None, cutoff: Weight | None = None
    ) -> None:
        refuse_negative(self.graph, NEEDS_BELLMAN_FORD)
        if target is not None:
            require_nodes(self.graph, target)
        self._start(sources)
        self._limits = target, cutoff
        settled = self._search(sources, target, INFINITY if cutoff is None else cutoff)
        if cutoff is None and target not in settled:
            self._refuse_float_overflow()
        for node in self.distance.keys() - settled:
            self.distance[node], self.parent[node] = INFINITY, None
        checked_sum(max((self.distance[node] for node in settled), default=0))

    def _search(self, sources: Collection[Node], target: Node | None, cutoff: Weight) -> set[Node]:
        """Settle nodes, nearest first, and return them."""
        settled: set[Node] = set()
        heap = [(self.distance[source], node_key(source), source) for source in sources]
        heapify(heap)
        while heap and heap[0][0] <= cutoff and target not in settled:
            _, _, node = heappop(heap)
            if node in settled:
                continue
            settled.add(node)
            for edge in self.graph.iteroutedges(node):
                if self._relax(edge):
                    heappush(heap, (self.distance[edge.target], node_key(edge.target), edge.target))
        return settled


class DijkstraMatrix(Dijkstra):
    """Dijkstra's algorithm without a heap: each step scans for the nearest node.

    Time O(V^2), which suits a dense graph. Space O(V).

    >>> from graphstore.generators import cycle
    >>> algorithm = DijkstraMatrix(cycle(5))
    >>> algorithm.run(0)
    >>> algorithm.path(3)
    [0, 4, 3]
    """

    def _search(self, sources: Collection[Node], target: Node | None, cutoff: Weight) -> set[Node]:
        settled: set[Node] = set()
        waiting = sorted(self.distance, key=node_key)
        while waiting and target not in settled:
            node = min(waiting, key=self.distance.__getitem__)
            if self.distance[node] == INFINITY or self.distance[node] > cutoff:
                break
            waiting.remove(node)
            settled.add(node)
            for edge in self.graph.iteroutedges(node):
                self._relax(edge)
        return settled
