"""What the shortest-path classes share: relaxation, and reading a path from parents."""

from collections.abc import Mapping
from typing import TypeAlias

from graphstore._common.messages import no_such_node, quoted
from graphstore._common.values import Node, Weight
from graphstore.algorithms._weights import INFINITY, IntegerWeights
from graphstore.edges import Edge
from graphstore.errors import NoPathError, UsageError
from graphstore.graphs import ReadableGraph

Parents: TypeAlias = dict[Node, Node | None]


def require_nodes(graph: ReadableGraph, *nodes: Node) -> None:
    for node in nodes:
        if not graph.has_node(node):
            raise no_such_node(node)


def path_from_root(parent: Mapping[Node, Node | None], target: Node) -> list[Node]:
    """Follow parents from `target` until there is none; return those nodes, root first."""
    path = [target]
    while parent[path[-1]] is not None:
        path.append(parent[path[-1]])
    return path[::-1]


def no_path(source: Node, target: Node) -> NoPathError:
    return NoPathError(f"there is no path from {quoted(source)} to {quoted(target)}")


class PathTree:
    """The shortest paths found so far. At first the sources are at 0, and the rest out of reach."""

    def __init__(self, graph: ReadableGraph, sources: list[Node]) -> None:
        self.graph, self.sources = graph, sources
        self.distance: dict[Node, Weight] = dict.fromkeys(graph.iternodes(), INFINITY)
        self.parent: Parents = dict.fromkeys(self.distance)
        self.overflowed: set[Node] = set()  # Nodes with a path that is too long for a float.
        for source in sources:
            if source not in self.distance:
                raise no_such_node(source)
            self.distance[source] = 0

    def relax(self, edge: Edge) -> bool:
        """Take `edge`, whose source has been reached, if that shortens the path to its target."""
        start = self.distance[edge.source]
        through = start + edge.weight
        if through < start and edge.weight >= 0:  # Adding a float rounded a large integer down.
            through = start
        if through < self.distance[edge.target]:
            self.distance[edge.target] = through
            self.parent[edge.target] = edge.source
            return True
        if through == INFINITY:
            self.overflowed.add(edge.target)
        return False


class SingleSourceShortestPaths:
    """A search for the shortest paths from one source.

    After `run`, `distance[node]` is the length of the node's path, or infinity where there is
    none, and `parent[node]` is the node before it on that path, or None.
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.source: Node | None = None
        self.distance: dict[Node, Weight] = {}
        self.parent: Parents = {}

    def path(self, target: Node) -> list[Node]:
        """The nodes from the source to `target`. Raises `NoPathError` if it was not reached."""
        if not self.distance:
            raise UsageError("call run() before path()")
        if target not in self.distance:
            raise no_such_node(target)
        if self.distance[target] == INFINITY:
            raise no_path(self.source, target)
        return path_from_root(self.parent, target)

    def _keep(self, tree: PathTree, integers: IntegerWeights | None = None) -> None:
        """Make `tree` the result. If it was grown on `integers`, scale its distances back."""
        self.source, self.parent = tree.sources[-1] if tree.sources else None, tree.parent
        self.distance = integers.unscale_each(tree.distance) if integers else tree.distance
