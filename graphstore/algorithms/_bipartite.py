"""Two-colouring."""

from collections.abc import Mapping, Sequence

from graphstore._common.messages import cycle_text
from graphstore._common.values import Node
from graphstore.algorithms._traversal import BFS
from graphstore.algorithms._views import undirected
from graphstore.errors import NotBipartiteError
from graphstore.graphs import ReadableGraph


def not_bipartite(cycle: Sequence[Node]) -> NotBipartiteError:
    message = f"the graph is not bipartite; it has the odd cycle {cycle_text(cycle)}"
    return NotBipartiteError(message, cycle)


def cycle_through(parent: Mapping[Node, Node], one: Node, other: Node) -> list[Node]:
    """The cycle that an edge closes between two nodes at the same depth of a tree."""
    left, right = [one], [other]
    while left[-1] != right[-1]:
        left.append(parent[left[-1]])
        right.append(parent[right[-1]])
    return left[::-1] + right[:-1]


class Bipartite:
    """Split the nodes in two so that every edge crosses, direction ignored.

    After `run`, either `side[node]` is 0 or 1, with each component's smallest node on side 0, or
    `side` is empty and `odd_cycle` shows why. Time O(V + E), space O(V).

    >>> from graphstore.generators import cycle
    >>> for graph in (cycle(4), cycle(3)):
    ...     algorithm = Bipartite(graph)
    ...     algorithm.run()
    ...     print(algorithm.is_bipartite, algorithm.side, algorithm.odd_cycle)
    True {0: 0, 1: 1, 3: 1, 2: 0} None
    False {} [0, 1, 2]
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.side: dict[Node, int] = {}
        self.odd_cycle: list[Node] | None = None
        self.is_bipartite = False

    def run(self) -> None:
        """Colour by breadth-first depth, which fails just if an edge stays within one depth."""
        search = BFS(undirected(self.graph))
        search.run()
        for edge in self.graph.iteredges():
            if search.depth[edge.source] == search.depth[edge.target]:
                self.side, self.is_bipartite = {}, False
                self.odd_cycle = cycle_through(search.parent, edge.source, edge.target)
                return
        self.side = {node: depth % 2 for node, depth in search.depth.items()}
        self.odd_cycle, self.is_bipartite = None, True
