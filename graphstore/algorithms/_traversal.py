"""Breadth-first and depth-first search. Both take a node's neighbours in sorted order."""

from collections import deque
from collections.abc import Iterable, Iterator
from enum import Enum

from graphstore._common.messages import no_such_node
from graphstore._common.values import Node, sorted_nodes
from graphstore.algorithms._paths import no_path, path_from_root, require_nodes
from graphstore.algorithms._views import neighbours
from graphstore.graphs import ReadableGraph


class DepthFirstEvent(Enum):
    ENTER = "reached a node for the first time"
    MEET = "followed an edge to a node that was reached before"
    LEAVE = "finished with a node"


def depth_first(
    graph: ReadableGraph, roots: Iterable[Node]
) -> Iterator[tuple[DepthFirstEvent, Node, Node | None]]:
    """Walk from each root not yet seen. Yield each step, its node, and the node it came from."""
    seen: set[Node] = set()
    stack: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(roots))]
    while stack:
        node, untried = stack[-1]
        following = next(untried, None)
        if following is None:
            stack.pop()
            if stack:
                yield DepthFirstEvent.LEAVE, node, stack[-1][0]
        elif following not in seen:
            seen.add(following)
            yield DepthFirstEvent.ENTER, following, node
            stack.append((following, iter(neighbours(graph, following))))
        elif node is not None:
            yield DepthFirstEvent.MEET, following, node


class _Traversal:
    """After `run`: `order` lists the visited nodes; `parent` and `depth` place each in its tree."""

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.source: Node | None = None
        self.order: list[Node] = []
        self.parent: dict[Node, Node | None] = {}
        self.depth: dict[Node, int] = {}

    def path(self, target: Node) -> list[Node]:
        """The nodes from the root of its tree to `target`."""
        if target not in self.parent:
            known = self.graph.has_node(target)
            raise no_path(self.source, target) if known else no_such_node(target)
        return path_from_root(self.parent, target)

    def _roots(self, source: Node | None) -> list[Node]:
        """Start afresh, and list the nodes that a tree may grow from."""
        self.source, self.order, self.parent, self.depth = source, [], {}, {}
        if source is None:
            return sorted_nodes(self.graph.iternodes())
        require_nodes(self.graph, source)
        return [source]

    def _visit(self, node: Node, parent: Node | None) -> None:
        self.order.append(node)
        self.parent[node] = parent
        self.depth[node] = 0 if parent is None else self.depth[parent] + 1


class BFS(_Traversal):
    """Breadth-first search: `depth` is the fewest edges from the source.

    Time O(V + E), and the sorting of each node's neighbours. Space O(V).
    `target` and `cutoff` are None unless the last run was given them.

    >>> from graphstore.generators import cycle
    >>> algorithm = BFS(cycle(5))
    >>> algorithm.run(0)
    >>> algorithm.order, algorithm.depth[3]
    ([0, 1, 4, 2, 3], 2)
    """

    target: Node | None = None
    cutoff: float | None = None

    def run(
        self, source: Node | None = None, target: Node | None = None, cutoff: float | None = None
    ) -> None:
        """Search from `source`, or all over the graph. Stop at `target`, or at depth `cutoff`."""
        if target is not None:
            require_nodes(self.graph, target)
        self.target, self.cutoff = target, cutoff
        for root in self._roots(source):
            if root in self.parent or target in self.parent:
                continue
            self._visit(root, None)
            queue = deque([root])
            while queue and target not in self.parent:
                node = queue.popleft()
                if cutoff is not None and self.depth[node] + 1 > cutoff:
                    break
                for neighbour in neighbours(self.graph, node):
                    if neighbour not in self.parent:
                        self._visit(neighbour, node)
                        queue.append(neighbour)


class DFS(_Traversal):
    """Depth-first search.

    Time O(V + E), and the sorting of each node's neighbours. Space O(V + E).

    >>> from graphstore.generators import cycle
    >>> algorithm = DFS(cycle(5))
    >>> algorithm.run(0)
    >>> algorithm.order, algorithm.depth[4]
    ([0, 1, 2, 3, 4], 4)
    """

    def run(self, source: Node | None = None) -> None:
        """Search from `source`, or all over the graph."""
        for event, node, parent in depth_first(self.graph, self._roots(source)):
            if event is DepthFirstEvent.ENTER:
                self._visit(node, parent)
