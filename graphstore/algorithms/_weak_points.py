"""The edges and the nodes that a graph would fall apart without."""

from collections import Counter

from graphstore._common.values import Node, node_key, precedes, sorted_nodes
from graphstore.algorithms._traversal import DepthFirstEvent, depth_first
from graphstore.algorithms._views import undirected
from graphstore.graphs import ReadableGraph


class _LowPoints:
    """A depth-first search, direction ignored. `low[node]` is the first node, by the order of
    `entered`, that one edge leads back to from the node or from below it."""

    def __init__(self, graph: ReadableGraph) -> None:
        self.entered: dict[Node, int] = {}
        self.low: dict[Node, int] = {}
        self.parent: dict[Node, Node | None] = {}
        for event, node, before in depth_first(undirected(graph), sorted_nodes(graph.iternodes())):
            if event is DepthFirstEvent.ENTER:
                self.entered[node] = self.low[node] = len(self.entered)
                self.parent[node] = before
            elif event is DepthFirstEvent.MEET and node != self.parent[before]:
                self.low[before] = min(self.low[before], self.entered[node])
            elif event is DepthFirstEvent.LEAVE and before is not None:
                self.low[before] = min(self.low[before], self.low[node])
        self.tree = [(above, node) for node, above in self.parent.items() if above is not None]


class Bridges:
    """`bridges` lists the edges that lie on no cycle, direction ignored, as sorted pairs.

    Time and space O(V + E).

    >>> from graphstore.generators import cycle
    >>> graph = cycle(3)
    >>> graph.add_edge((2, 3))
    >>> algorithm = Bridges(graph)
    >>> algorithm.run()
    >>> algorithm.bridges
    [(2, 3)]
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.bridges: list[tuple[Node, Node]] = []

    def run(self) -> None:
        """An edge of the search's tree is a bridge if nothing below it leads back over it."""
        search = _LowPoints(self.graph)
        found = [(u, v) for u, v in search.tree if search.low[v] > search.entered[u]]
        self.bridges = sorted(
            ((u, v) if precedes(u, v) else (v, u) for u, v in found), key=node_key
        )


class ArticulationPoints:
    """`points` lists the nodes whose removal would split a component, direction ignored.

    Time and space O(V + E).

    >>> from graphstore.generators import path
    >>> algorithm = ArticulationPoints(path(4))
    >>> algorithm.run()
    >>> algorithm.points
    [1, 2]
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.points: list[Node] = []

    def run(self) -> None:
        """A node cuts off each subtree that leads back no higher. A root must cut off two."""
        search = _LowPoints(self.graph)
        cut_off = Counter(u for u, v in search.tree if search.low[v] >= search.entered[u])
        needed = {node: 1 if search.parent[node] is not None else 2 for node in cut_off}
        self.points = sorted_nodes(node for node in cut_off if cut_off[node] >= needed[node])
