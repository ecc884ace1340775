"""The longest path in a directed acyclic graph, which in a schedule is the critical path."""

from graphstore._common.values import Node, Weight, node_key
from graphstore.algorithms._dag import TopologicalSort, require_directed
from graphstore.algorithms._paths import Parents, path_from_root, require_nodes
from graphstore.algorithms._weights import IntegerWeights
from graphstore.graphs import ReadableGraph


class LongestPath:
    """After `run`, `path` lists its nodes and `length` is its weight; both are None with no path.

    Raises `CycleError` if the graph has a cycle. Time O(V + E) after the sort, space O(V).

    >>> from graphstore import Graph
    >>> graph = Graph(directed=True)
    >>> for edge in [("dig", "build", 3), ("order", "build", 5), ("build", "paint", 2)]:
    ...     graph.add_edge(edge)
    >>> algorithm = LongestPath(graph)
    >>> algorithm.run()
    >>> algorithm.path, algorithm.length
    (['order', 'build', 'paint'], 7)
    """

    def __init__(self, graph: ReadableGraph) -> None:
        require_directed(graph)
        self.graph = graph
        self.source: Node | None = None
        self.target: Node | None = None
        self.path: list[Node] | None = None
        self.length: Weight | None = None

    def run(self, source: Node | None = None, target: Node | None = None) -> None:
        """The path starts at `source` and ends at `target`, or else wherever is best."""
        require_nodes(self.graph, *(end for end in (source, target) if end is not None))
        self.source, self.target, self.path, self.length = source, target, None, None
        order, integers = TopologicalSort(self.graph), IntegerWeights(self.graph)
        order.run()
        starts = order.sorted_nodes if source is None else [source]
        longest: dict[Node, Weight] = dict.fromkeys(starts, 0)
        parent: Parents = dict.fromkeys(starts)
        for node in filter(longest.__contains__, order.sorted_nodes):
            for edge in integers.graph.iteroutedges(node):
                through = longest[node] + edge.weight
                if edge.target not in longest or through > longest[edge.target]:
                    longest[edge.target], parent[edge.target] = through, node
        if target is None and longest:
            target = min(longest, key=lambda node: (-longest[node], node_key(node)))
        if target in longest:
            self.path = path_from_root(parent, target)
            self.length = integers.unscale(longest[target])
