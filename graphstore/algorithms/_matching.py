"""Maximum matching in a bipartite graph."""

from collections.abc import Callable

from graphstore._common.values import Node, sorted_nodes
from graphstore.algorithms._bipartite import Bipartite, not_bipartite
from graphstore.algorithms._views import neighbours, undirected
from graphstore.graphs import ReadableGraph


class _BipartiteMatching:
    """After `run`, `mate[node]` is its partner or None, and `cardinality` counts the pairs.

    Direction and weights are ignored. `run` raises `NotBipartiteError` if there is an odd cycle.
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.mate: dict[Node, Node | None] = {}
        self.cardinality = 0
        self._choices: dict[Node, list[Node]] = {}

    def _start(self) -> None:
        """Find the two sides and the choices of each left node, and leave all nodes free."""
        sides = Bipartite(self.graph)
        sides.run()
        if sides.odd_cycle:
            raise not_bipartite(sides.odd_cycle)
        graph = undirected(self.graph)
        left = sorted_nodes(node for node, side in sides.side.items() if side == 0)
        self._choices = {node: neighbours(graph, node) for node in left}
        self.mate, self.cardinality = dict.fromkeys(sides.side), 0

    def _augment(self, root: Node, seen: set[Node], may_step: Callable[[Node, Node], bool]) -> None:
        """Search depth-first for an alternating path from `root` to a free node, and flip it."""
        stack = [(root, iter(self._choices[root]))]
        while stack:
            node, untried = stack[-1]
            right = next((r for r in untried if r not in seen and may_step(node, r)), None)
            if right is None:
                stack.pop()
                continue
            seen.add(right)
            if (rival := self.mate[right]) is not None:
                stack.append((rival, iter(self._choices[rival])))
                continue
            for left, _ in reversed(stack):
                self.mate[right] = left
                self.mate[left], right = right, self.mate[left]
            self.cardinality += 1
            return


class AugmentingPathMatching(_BipartiteMatching):
    """A maximum matching, by one search for an augmenting path from each left node.

    Time O(VE), space O(V + E).

    >>> from graphstore.generators import path
    >>> algorithm = AugmentingPathMatching(path(4))
    >>> algorithm.run()
    >>> algorithm.cardinality, algorithm.mate
    (2, {0: 1, 1: 0, 2: 3, 3: 2})
    """

    def run(self) -> None:
        """Match as many nodes as can be."""
        self._start()
        for root in self._choices:
            # A free neighbour is the shortest augmenting path, so look for one first.
            self._augment(root, set(), may_step=lambda _, right: self.mate[right] is None)
            if self.mate[root] is None:
                self._augment(root, set(), may_step=lambda _, right: True)


class HopcroftKarp(_BipartiteMatching):
    """A maximum matching, by many disjoint shortest augmenting paths in each phase.

    Time O(E sqrt(V)), space O(V + E).

    >>> from graphstore.generators import grid
    >>> algorithm = HopcroftKarp(grid(3, 3))
    >>> algorithm.run()
    >>> algorithm.cardinality
    4
    """

    def run(self) -> None:
        """Match as many nodes as can be."""
        self._start()
        while free := [node for node in self._choices if self.mate[node] is None]:
            goes_deeper = self._layer_from(free)
            seen: set[Node] = set()
            for root in free:
                self._augment(root, seen, may_step=goes_deeper)
            if all(self.mate[root] is None for root in free):
                break

    def _layer_from(self, free: list[Node]) -> Callable[[Node, Node], bool]:
        """Layer the left nodes breadth-first. Return the test of whether a step goes one deeper."""
        layer = dict.fromkeys(free, 0)
        queue = list(free)
        for node in queue:
            for right in self._choices[node]:
                rival = self.mate[right]
                if rival is not None and rival not in layer:
                    layer[rival] = layer[node] + 1
                    queue.append(rival)

        def goes_deeper(left: Node, right: Node) -> bool:
            rival = self.mate[right]
            return rival is None or layer.get(rival) == layer[left] + 1

        return goes_deeper
