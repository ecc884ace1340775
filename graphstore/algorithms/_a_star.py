"""A* search."""

from collections.abc import Callable
from heapq import heappop, heappush

from graphstore._common.values import Node, Weight, node_key
from graphstore.algorithms._dijkstra import NEEDS_BELLMAN_FORD
from graphstore.algorithms._paths import PathTree, SingleSourceShortestPaths, require_nodes
from graphstore.algorithms._weights import refuse_negative


class AStar(SingleSourceShortestPaths):
    """A shortest path to one target, found sooner with an estimate of the distance that remains.

    Only the nodes on `path(target)` are sure to have their least `distance`. Time is at most that
    of Dijkstra if the estimate never drops by more than the weight of an edge. Space O(V).

    >>> from graphstore.generators import path
    >>> algorithm = AStar(path(9))
    >>> algorithm.run(4, 6, lambda node, target: abs(target - node))
    >>> algorithm.path(6), algorithm.distance[6]
    ([4, 5, 6], 2)
    """

    def run(self, source: Node, target: Node, heuristic: Callable[[Node, Node], Weight]) -> None:
        """`heuristic(node, target)` must never exceed the real distance."""
        refuse_negative(self.graph, NEEDS_BELLMAN_FORD)
        require_nodes(self.graph, target)
        tree = PathTree(self.graph, [source])
        self._keep(tree)
        heap = [(heuristic(source, target), node_key(source), tree.distance[source], source)]
        while heap and heap[0][-1] != target:
            *_, distance, node = heappop(heap)
            if distance == tree.distance[node]:
                for edge in filter(tree.relax, self.graph.iteroutedges(node)):
                    node, so_far = edge.target, tree.distance[edge.target]
                    heappush(heap, (so_far + heuristic(node, target), node_key(node), so_far, node))
