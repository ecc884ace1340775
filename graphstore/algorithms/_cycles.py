"""Cycle detection."""

from graphstore._common.values import Node, sorted_nodes
from graphstore.algorithms._traversal import DepthFirstEvent, depth_first
from graphstore.graphs import ReadableGraph


class CycleDetection:
    """Find one cycle: `cycle` lists its nodes in order, each once, or is None.

    Going back along an undirected edge is no cycle. Time and space O(V + E).

    >>> from graphstore.generators import cycle, path
    >>> for graph in (cycle(3), path(3)):
    ...     algorithm = CycleDetection(graph)
    ...     algorithm.run()
    ...     print(algorithm.cycle)
    [0, 1, 2]
    None
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.cycle: list[Node] | None = None

    def run(self) -> None:
        """Search depth-first until an edge leads back into the current path."""
        self.cycle = None
        shortest = 2 if self.graph.is_directed() else 3
        on_path: dict[Node, int] = {}
        for event, node, _ in depth_first(self.graph, sorted_nodes(self.graph.iternodes())):
            if event is DepthFirstEvent.ENTER:
                on_path[node] = len(on_path)
            elif event is DepthFirstEvent.LEAVE:
                del on_path[node]
            elif node in on_path and len(on_path) - on_path[node] >= shortest:
                self.cycle = list(on_path)[on_path[node] :]
                return
