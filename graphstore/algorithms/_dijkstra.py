"""Dijkstra's algorithm, with a heap and with a plain scan."""

from collections.abc import Iterable
from heapq import heappop, heappush

from graphstore._common.values import INT64_MAX, Node, Weight, node_key, overflow_error
from graphstore.algorithms._paths import PathTree, SingleSourceShortestPaths, require_nodes
from graphstore.algorithms._weights import INFINITY, refuse_negative

NEEDS_BELLMAN_FORD = "Dijkstra cannot take it: use Bellman-Ford (bellman-ford), or sssp to choose"


class _NearestFirstSearch(SingleSourceShortestPaths):
    """A search that settles the nearest node first, and so can stop early.

    `target` and `cutoff` are None unless the last run was given them.
    """

    target: Node | None = None
    cutoff: Weight | None = None

    def _start(self, sources: list[Node], target: Node | None, cutoff: Weight | None) -> PathTree:
        refuse_negative(self.graph, NEEDS_BELLMAN_FORD)
        if target is not None:
            require_nodes(self.graph, target)
        tree = PathTree(self.graph, sources)
        self.target, self.cutoff = target, cutoff
        self._keep(tree)
        return tree

    def _finish(self, tree: PathTree, settled: set[Node]) -> None:
        """Put the unsettled nodes out of reach again, and raise if a distance overflowed."""
        exhausted = self.cutoff is None and self.target not in settled
        floats_overflowed = exhausted and any(tree.distance[n] == INFINITY for n in tree.overflowed)
        for node in tree.distance.keys() - settled:
            tree.distance[node], tree.parent[node] = INFINITY, None
        farthest = max((tree.distance[node] for node in settled), default=0)
        if floats_overflowed or (isinstance(farthest, int) and farthest > INT64_MAX):
            raise overflow_error()


class Dijkstra(_NearestFirstSearch):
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
        tree = self._start([source], target, cutoff)
        self._finish(tree, settle_nearest_first(tree, target, cutoff))

    def run_from_many(
        self, sources: Iterable[Node], target: Node | None = None, cutoff: Weight | None = None
    ) -> None:
        """Search from all `sources` at once: each node gets its path from the nearest of them.

        `path(node)` starts at that nearest source, and `source` is the last one given. `target`
        and `cutoff` stop the search as they do in `run`.
        """
        tree = self._start(list(sources), target, cutoff)
        self._finish(tree, settle_nearest_first(tree, target, cutoff))


def settle_nearest_first(tree: PathTree, target: Node | None, cutoff: Weight | None) -> set[Node]:
    """Take the nearest node from a heap and relax its edges, over and over. Return those nodes."""
    settled: set[Node] = set()
    heap = sorted((tree.distance[source], node_key(source), source) for source in tree.sources)
    while heap and (cutoff is None or heap[0][0] <= cutoff) and target not in settled:
        _, _, node = heappop(heap)
        if node not in settled:
            settled.add(node)
            for edge in tree.graph.iteroutedges(node):
                if tree.relax(edge):
                    heappush(heap, (tree.distance[edge.target], node_key(edge.target), edge.target))
    return settled


class DijkstraMatrix(_NearestFirstSearch):
    """Dijkstra's algorithm without a heap: each step scans for the nearest node.

    Time O(V^2), which suits a dense graph. Space O(V).

    >>> from graphstore.generators import cycle
    >>> algorithm = DijkstraMatrix(cycle(5))
    >>> algorithm.run(0)
    >>> algorithm.path(3)
    [0, 4, 3]
    """

    def run(self, source: Node, target: Node | None = None, cutoff: Weight | None = None) -> None:
        """Search from `source`, no farther than `target` or `cutoff`. The rest stays unreached."""
        tree = self._start([source], target, cutoff)
        settled: set[Node] = set()
        waiting = sorted(tree.distance, key=node_key)
        while waiting and target not in settled:
            node = min(waiting, key=tree.distance.__getitem__)
            distance = tree.distance[node]
            if distance == INFINITY or (cutoff is not None and distance > cutoff):
                break
            waiting.remove(node)
            settled.add(node)
            for edge in self.graph.iteroutedges(node):
                tree.relax(edge)
        self._finish(tree, settled)
