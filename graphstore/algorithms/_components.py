"""Weak and strong components."""

from graphstore._common.values import Node, node_key
from graphstore.algorithms._traversal import BFS, DepthFirstEvent, depth_first
from graphstore.algorithms._views import undirected
from graphstore.graphs import ReadableGraph


class _ComponentLabelling:
    """After `run`, `component[node]` is the smallest node of its component; there are `count`."""

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.component: dict[Node, Node] = {}
        self.count = 0


class ConnectedComponents(_ComponentLabelling):
    """The connected components; in a directed graph, the weak ones. Time O(V + E), space O(V).

    >>> from graphstore import Graph
    >>> graph = Graph()
    >>> for edge in [(1, 2), (4, 3)]:
    ...     graph.add_edge(edge)
    >>> algorithm = ConnectedComponents(graph)
    >>> algorithm.run()
    >>> algorithm.count, algorithm.component
    (2, {1: 1, 2: 1, 3: 3, 4: 3})
    """

    def run(self) -> None:
        """Label each node with the root of its search tree: roots are tried smallest first."""
        search = BFS(undirected(self.graph))
        search.run()
        self.component = {}
        for node, parent in search.parent.items():
            self.component[node] = node if parent is None else self.component[parent]
        self.count = len(set(self.component.values()))


class StronglyConnectedComponents(_ComponentLabelling):
    """Kosaraju's algorithm: the groups of nodes that all reach each other.

    Time and space O(V + E).

    >>> from graphstore import Graph
    >>> graph = Graph(directed=True)
    >>> for edge in [(1, 2), (2, 1), (2, 3)]:
    ...     graph.add_edge(edge)
    >>> algorithm = StronglyConnectedComponents(graph)
    >>> algorithm.run()
    >>> algorithm.count, algorithm.component
    (2, {1: 1, 2: 1, 3: 3})
    """

    def run(self) -> None:
        """The last node to be finished shares a component with all that still reach it."""
        walk = depth_first(self.graph, self.graph.iternodes())
        finished = [node for event, node, _ in walk if event is DepthFirstEvent.LEAVE]
        self.component, self.count = {}, 0
        for root in reversed(finished):
            if root in self.component:
                continue
            members = [root]
            self.component[root] = root
            for node in members:
                for edge in self.graph.iterinedges(node):
                    if edge.source not in self.component:
                        self.component[edge.source] = root
                        members.append(edge.source)
            self.component.update(dict.fromkeys(members, min(members, key=node_key)))
            self.count += 1
